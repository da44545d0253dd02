// FEAST's and MKL's routines, against closed forms. Every array is on the heap, with its exact size,
// so that valgrind sees any access past it.
#include <f2p_feast.h>

#include "support.h"

typedef struct {
  char type, uplo;  // The type is the first letter of the routine.
  int n, m0, is_dense, has_mass;
  band a, b;
  double emin, emax, epsout;
  int fpm[64], m;
  double *e, *res;
  double complex *x;
} call;

static int is_complex(char type) { return type == 'c' || type == 'z'; }
static int is_single(char type) { return type == 's' || type == 'c'; }
static size_t size_of(char type) { return (is_single(type) ? 4 : 8) * (1 + is_complex(type)); }

static void put(char type, void *array, int k, double complex value) {
  switch (type) {
    case 's': ((float *)array)[k] = creal(value); break;
    case 'd': ((double *)array)[k] = creal(value); break;
    case 'c': ((float complex *)array)[k] = value; break;
    default: ((double complex *)array)[k] = value;
  }
}

static double complex get(char type, const void *array, int k) {
  switch (type) {
    case 's': return ((const float *)array)[k];
    case 'd': return ((const double *)array)[k];
    case 'c': return ((const float complex *)array)[k];
    default: return ((const double complex *)array)[k];
  }
}

static void *allocated[16];
static int allocations;

static void *allocate(size_t bytes) { return allocated[allocations++] = malloc(bytes); }

static void *copy(const void *source, size_t bytes) { return memcpy(allocate(bytes), source, bytes); }

typedef struct {
  void *values;
  int *starts, *columns, stride;
} operand;

// A dense matrix has a spare row, and NaN wherever it must not be read.
static operand lay_out(const call *c, band matrix) {
  int n = c->n, starts[n + 1], columns[3 * n];
  double complex values[3 * n];
  int entries = compress(matrix, n, c->uplo, 1, starts, columns, values);
  int length = c->is_dense ? (n + 1) * n - 1 : entries;
  operand out = {allocate(length * size_of(c->type)), copy(starts, sizeof starts),
                 copy(columns, entries * sizeof(int)), n + 1};
  for (int k = 0; k < length; k++) {
    int i = k % out.stride, j = k / out.stride;
    double complex dense = i < n && is_stored(c->uplo, i, j) ? entry(matrix, i, j) : NAN;
    put(c->type, out.values, k, c->is_dense ? dense : values[k]);
  }
  return out;
}

#define TAIL fpm, epsout, &loop, emin, emax, &c->m0, e, x, &c->m, res, &info
#define A_SPARSE &c->uplo, &c->n, a.values, a.starts, a.columns
#define A_DENSE &c->uplo, &c->n, a.values, &a.stride
#define DISPATCH(letter, csrev, csrgv, ev, gv)                                          \
  if (c->type == letter) {                                                              \
    if (!c->is_dense && !c->has_mass) csrev(A_SPARSE, TAIL);                            \
    if (!c->is_dense && c->has_mass) csrgv(A_SPARSE, b.values, b.starts, b.columns, TAIL); \
    if (c->is_dense && !c->has_mass) ev(A_DENSE, TAIL);                                 \
    if (c->is_dense && c->has_mass) gv(A_DENSE, b.values, &b.stride, TAIL);             \
  }

// Calls the routine in its own precision, and returns info.
static int run(call *c) {
  char real = is_single(c->type) ? 's' : 'd';
  operand a = lay_out(c, c->a), b = lay_out(c, c->b);
  void *emin = allocate(size_of(real)), *emax = allocate(size_of(real));
  void *epsout = allocate(size_of(real)), *x = allocate(c->n * c->m0 * size_of(c->type));
  void *e = allocate(c->m0 * size_of(real)), *res = allocate(c->m0 * size_of(real));
  int *fpm = copy(c->fpm, sizeof c->fpm), loop, info;
  put(real, emin, 0, c->emin);
  put(real, emax, 0, c->emax);
  for (int k = 0; c->fpm[4] == 1 && k < c->n * c->m0; k++) put(c->type, x, k, c->x[k]);
  DISPATCH('s', sfeast_scsrev, sfeast_scsrgv, sfeast_syev, sfeast_sygv)
  DISPATCH('d', dfeast_scsrev, dfeast_scsrgv, dfeast_syev, dfeast_sygv)
  DISPATCH('c', cfeast_hcsrev, cfeast_hcsrgv, cfeast_heev, cfeast_hegv)
  DISPATCH('z', zfeast_hcsrev, zfeast_hcsrgv, zfeast_heev, zfeast_hegv)
  c->emin = creal(get(real, emin, 0));
  c->emax = creal(get(real, emax, 0));
  c->epsout = creal(get(real, epsout, 0));
  for (int k = 0; 0 <= info && info < 5 && k < c->m0; k++) {
    c->e[k] = creal(get(real, e, k));
    c->res[k] = creal(get(real, res, k));
    for (int at = k * c->n; at < (k + 1) * c->n; at++) c->x[at] = get(c->type, x, at);
  }
  while (allocations) free(allocated[--allocations]);
  return info;
}

// Too many rows for a dense solve. Under valgrind it is set lower.
#ifndef LARGE
#define LARGE 1200
#endif

enum { SMALL = 24, ROOM = 8 };

// Asks for the five pairs from the third on.
static call usual(char type, int n, int has_mass) {
  static double e[ROOM], res[ROOM];
  static double complex x[LARGE * ROOM];
  call c = {.type = type, .uplo = 'U', .n = n, .m0 = ROOM, .has_mass = has_mass,
            .a = stiffness(is_complex(type)), .b = has_mass ? mass(is_complex(type)) : identity,
            .emin = 0.9 * eigenvalue(n, 2, has_mass), .emax = 1.1 * eigenvalue(n, 6, has_mass),
            .e = e, .res = res, .x = x};
  feastinit(c.fpm);
  return c;
}

static void expect_pairs(const call *c, int first, int count) {
  double tolerance = is_single(c->type) ? 1e-5 : 1e-10;
  EXPECT(c->m == count && 0 < c->epsout && c->epsout < 100 * tolerance);
  for (int k = 0; k < count; k++) {
    EXPECT(fabs(c->e[k] / eigenvalue(c->n, first + k, c->has_mass) - 1) < tolerance);
    EXPECT(is_pair(c->a, c->b, c->n, c->e[k], c->x + k * c->n, tolerance));
    EXPECT(0 < c->res[k] && c->res[k] < 100 * tolerance);
  }
}

static void every_routine(void) {
  for (int variant = 0; variant < 48; variant++) {
    call c = usual("sdcz"[variant % 4], SMALL, variant / 4 % 2);
    c.is_dense = variant / 8 % 2;
    c.uplo = "FUL"[variant / 16];
    EXPECT(run(&c) == 0);
    expect_pairs(&c, 2, 5);
  }
}

static void room(void) {
  for (int n = SMALL; n <= LARGE; n += LARGE - SMALL) {
    call c = usual('d', n, 0);
    c.m0 = 5;
    EXPECT(run(&c) == 0);
    expect_pairs(&c, 2, 5);
    c.m0 = 4;
    EXPECT(run(&c) == 3 && SAYS("raise m0"));
    expect_pairs(&c, 2, 4);
    c.emax = 5;
    EXPECT(run(&c) == 3);
    expect_pairs(&c, 2, 4);
    c.emin = 4.5;
    EXPECT(run(&c) == 1 && c.m == 0);
  }
}

static void degenerate(void) {
  for (int n = 1; n <= ROOM; n += ROOM - 1) {
    call c = usual('d', n, 0);
    c.a = (band){0, 0};
    c.m0 = n;
    c.emin = 0;
    c.emax = 1;
    EXPECT(run(&c) == 0 && c.m == n && c.e[n - 1] == 0 && c.res[n - 1] == 0);
  }
}

static void parameters(void) {
  call c = usual('d', LARGE, 1);
  EXPECT(c.fpm[1] == 8 && c.fpm[2] == 12 && c.fpm[3] == 20 && c.fpm[6] == 5);
  for (int k = 0; k < 64; k++) c.fpm[k] = -111;
  EXPECT(run(&c) == 0);
  expect_pairs(&c, 2, 5);

  // Only a start from x can give back the signs that x had. A dense solve needs no start.
  double before = creal(c.x[0]);
  for (int k = 0; k < LARGE * ROOM; k++) c.x[k] *= -1;
  c.fpm[4] = 1;
  EXPECT(run(&c) == 0 && (creal(c.x[0]) * before < 0 || LARGE < 100));
  expect_pairs(&c, 2, 5);
  c.x[7] = NAN;
  EXPECT(run(&c) == -116 && c.m == 0);

  // Five digits are those of the eigenvalues, which are tiny beside the entries.
  c = usual('s', LARGE, 0);
  EXPECT(run(&c) == 0);
  expect_pairs(&c, 2, 5);

  c = usual('d', SMALL, 1);
  c.fpm[2] = 16;
  c.fpm[13] = 1;
  c.fpm[27] = 1;
  EXPECT(run(&c) == 4);
  expect_pairs(&c, 2, 5);
  c.fpm[13] = 2;
  c.m0 = 1;
  EXPECT(run(&c) == 5 && c.m == 5);
  c.b.diagonal = 1;
  EXPECT(run(&c) == -4);
  c.fpm[13] = c.fpm[27] = 0;
  c.a.diagonal = 1;
  EXPECT(run(&c) == -4);

  for (int end = -1; end <= 1; end += 2) {
    c = usual(end < 0 ? 'c' : 'd', SMALL, 1);
    c.emin = c.emax = 0;
    c.fpm[39] = end;
    EXPECT(run(&c) == 0);
    expect_pairs(&c, end < 0 ? 0 : SMALL - ROOM / 2, ROOM / 2);
    EXPECT(c.emin <= c.e[0] && c.e[c.m - 1] <= c.emax && c.emax < 1.01 * c.e[c.m - 1]);
  }

  int bad[][2] = {{1, 2}, {2, 0}, {3, 17}, {4, -1}, {5, 2}, {6, 2}, {14, 3}, {28, 2}, {40, 2}};
  for (size_t k = 0; k < sizeof bad / sizeof *bad; k++) {
    c = usual('d', SMALL, 0);
    c.fpm[bad[k][0] - 1] = bad[k][1];
    EXPECT(run(&c) == 100 + bad[k][0]);
  }
}

// The arguments of dfeast_scsrev or dfeast_syev for [[2, 1], [1, 2]], with one replaced.
static int with_argument(int is_dense, int place, void *argument) {
  int n = 2, ia[] = {1, 3, 4}, ja[] = {1, 2, 2}, fpm[64], loop, m0 = 2, m, info = 999;
  double a[] = {2, 1, 2}, dense[] = {2, 1, 1, 2}, epsout, emin = 0, emax = 4, e[2], x[4], res[2];
  void *p[] = {NULL, "u", &n, a, ia, ja, fpm, &epsout, &loop, &emin, &emax, &m0, e, x, &m, res, &info};
  feastinit(fpm);
  if (is_dense) {
    p[3] = dense;
    p[4] = &n;
  }
  p[place] = argument;
#define REST p[6], p[7], p[8], p[9], p[10], p[11], p[12], p[13], p[14], p[15], p[16]
  if (is_dense) {
    dfeast_syev(p[1], p[2], p[3], p[4], REST);
  } else {
    dfeast_scsrev(p[1], p[2], p[3], p[4], p[5], REST);
  }
  return info;
}

static void refusals(void) {
  feastinit(NULL);
  EXPECT(with_argument(0, 0, NULL) == 0 && with_argument(1, 0, NULL) == 0);
  for (int place = 1; place <= 15; place++) EXPECT(with_argument(0, place, NULL) == -100 - place);
  EXPECT(with_argument(0, 16, NULL) == 999);
  EXPECT(with_argument(0, 1, "X") == -101);
  EXPECT(with_argument(0, 1, "L") == -103 && SAYS("not symmetric"));
  EXPECT(with_argument(0, 2, &(int){0}) == 202);
  EXPECT(with_argument(0, 3, (double[]){2, NAN, 2}) == -103);
  EXPECT(with_argument(0, 4, (int[]){0, 2, 3}) == -104);
  EXPECT(with_argument(0, 4, (int[]){1, 5, 4}) == -104);
  EXPECT(with_argument(0, 5, (int[]){1, 3, 2}) == -105);
  EXPECT(with_argument(0, 5, (int[]){0, 1, 1}) == -105);
  EXPECT(with_argument(0, 9, &(double){4}) == 200 && with_argument(0, 9, &(double){NAN}) == 200);
  EXPECT(with_argument(0, 11, &(int){0}) == 201 && with_argument(0, 11, &(int){3}) == 201);
  EXPECT(with_argument(1, 3, NULL) == -103 && with_argument(1, 4, &(int){1}) == -104);

  call c = usual('z', SMALL, 1);
  c.b.diagonal = INFINITY;
  EXPECT(run(&c) == -106);
}

static void rounding_of_single_precision(void) {
  int n = 2, m0 = 2, fpm[64], loop, m, info;
  float a[] = {2, 1, nextafterf(1, 2), 2}, epsout, emin = 0, emax = 4, e[2], x[4], res[2];
  feastinit(fpm);
  sfeast_sygv("F", &n, a, &n, a, &n, fpm, &epsout, &loop, &emin, &emax, &m0, e, x, &m, res, &info);
  EXPECT(info == 0 && m == 2 && fabs(e[0] - 1) < 1e-6);
  a[2] = 1.001;
  sfeast_syev("F", &n, a, &n, fpm, &epsout, &loop, &emin, &emax, &m0, e, x, &m, res, &info);
  EXPECT(info == -103);
}

int main(void) {
  every_routine();
  room();
  degenerate();
  parameters();
  refusals();
  rounding_of_single_precision();
}
