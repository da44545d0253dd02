// A caller of FEAST that knows nothing of the library behind it.
//
//     caller EMIN EMAX M0 DIGITS A [B]
//
// A file holds an upper triangle as raw arrays: n, ia, ja and a. It prints info, the seconds that the
// routine took, and the eigenvalues.
#define _POSIX_C_SOURCE 199309L
#include <f2p_feast.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
  int n, *ia, *ja;
  double *a;
} matrix;

static void *required(void *pointer) {
  if (!pointer) {
    perror("caller");
    exit(EXIT_FAILURE);
  }
  return pointer;
}

static void *read_array(FILE *file, size_t size, size_t length) {
  void *array = required(calloc(length, size));
  return required(fread(array, size, length, file) == length ? array : NULL);
}

static matrix read_matrix(const char *path) {
  FILE *file = required(fopen(path, "rb"));
  matrix read = {.n = *(int *)read_array(file, sizeof(int), 1)};
  read.ia = read_array(file, sizeof(int), read.n + 1);
  read.ja = read_array(file, sizeof(int), read.ia[read.n] - 1);
  read.a = read_array(file, sizeof(double), read.ia[read.n] - 1);
  fclose(file);
  return read;
}

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

int main(int argc, char **argv) {
  if (argc != 6 && argc != 7) return EXIT_FAILURE;
  double emin = atof(argv[1]), emax = atof(argv[2]), epsout;
  int m0 = atoi(argv[3]), fpm[128] = {0}, loop, m = 0, info;
  matrix a = read_matrix(argv[5]), b = argc == 7 ? read_matrix(argv[6]) : (matrix){0};
  double *e = required(calloc(m0, sizeof *e)), *res = required(calloc(m0, sizeof *res));
  double *x = required(calloc((size_t)a.n * m0, sizeof *x));
  feastinit(fpm);
  fpm[2] = atoi(argv[4]);

  double start = seconds();
  if (b.n) {
    dfeast_scsrgv("U", &a.n, a.a, a.ia, a.ja, b.a, b.ia, b.ja, fpm, &epsout, &loop, &emin, &emax,
                  &m0, e, x, &m, res, &info);
  } else {
    dfeast_scsrev("U", &a.n, a.a, a.ia, a.ja, fpm, &epsout, &loop, &emin, &emax, &m0, e, x, &m, res,
                  &info);
  }
  printf("%d %f\n", info, seconds() - start);
  for (int k = 0; k < m; k++) printf("%.17g\n", e[k]);
}
