// What the tests share: a check, and tridiagonal pencils with known eigenvalues.
#include <complex.h>
#include <f2p.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition)                                                            \
  do {                                                                               \
    if (!(condition)) {                                                              \
      fprintf(stderr, "%s:%d: %s fails (%s)\n", __FILE__, __LINE__, #condition,      \
              f2p_message());                                                        \
      exit(EXIT_FAILURE);                                                            \
    }                                                                                \
  } while (0)

#define SAYS(text) (strstr(f2p_message(), text) != NULL)

// Its entries above the diagonal are `beside`, and those below are their conjugates.
typedef struct {
  double diagonal;
  double complex beside;
} band;

static inline band stiffness(int is_complex) { return (band){2, is_complex ? -I : -1}; }
static inline band mass(int is_complex) { return (band){4, is_complex ? I : 1}; }
static const band identity = {1, 0};

// The k-th from 0, for n rows. A diagonal of phases turns the complex pencil into the real one.
static inline double eigenvalue(int n, int k, int has_mass) {
  double cosine = cos((k + 1) * acos(-1) / (n + 1));
  return (2 - 2 * cosine) / (has_mass ? 4 + 2 * cosine : 1);
}

static inline double complex entry(band matrix, int i, int j) {
  return i == j ? matrix.diagonal : j == i + 1 ? matrix.beside : i == j + 1 ? conj(matrix.beside) : 0;
}

static inline int is_stored(char uplo, int i, int j) {
  return uplo == 'F' || (uplo == 'U' ? i <= j : i >= j);
}

// Each row's columns descend, which the library must allow. Returns the number of entries.
static inline int compress(band matrix, int n, char uplo, int base, int *starts, int *columns,
                           double complex *values) {
  int entries = 0;
  for (int i = 0; i < n; i++) {
    starts[i] = entries + base;
    for (int j = i + 1; j >= i - 1; j--) {
      if (0 <= j && j < n && is_stored(uplo, i, j)) {
        columns[entries] = j + base;
        values[entries++] = entry(matrix, i, j);
      }
    }
  }
  starts[n] = entries + base;
  return entries;
}

static inline double complex row_times(band matrix, int n, int i, const double complex *x) {
  return matrix.diagonal * x[i] + (i + 1 < n ? matrix.beside * x[i + 1] : 0) +
         (i > 0 ? conj(matrix.beside) * x[i - 1] : 0);
}

// Whether A x = value B x and x'Bx = 1, to within the tolerance.
static inline int is_pair(band a, band b, int n, double value, const double complex *x,
                          double tolerance) {
  double residual = 0, length = 0;
  for (int i = 0; i < n; i++) {
    residual = hypot(residual, cabs(row_times(a, n, i, x) - value * row_times(b, n, i, x)));
    length += creal(conj(x[i]) * row_times(b, n, i, x));
  }
  return residual < tolerance && fabs(length - 1) < tolerance;
}
