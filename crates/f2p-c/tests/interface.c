// The functions of f2p.h, against closed forms.
#include <pthread.h>

#include "support.h"

// Too many rows for a dense solve, or for storing an operator.
enum { SMALL = 30, LARGE = 1200 };

#define OK(call) EXPECT((call) == F2P_OK)

static void store(f2p_problem *problem, int role, band matrix, int n, int is_complex, char uplo,
                  int base) {
  int starts[n + 1], columns[3 * n];
  double complex values[3 * n];
  double reals[3 * n];
  int entries = compress(matrix, n, uplo, base, starts, columns, values);
  for (int k = 0; k < entries; k++) reals[k] = creal(values[k]);
  int part = uplo == 'F' ? F2P_FULL : uplo == 'U' ? F2P_UPPER : F2P_LOWER;
  OK(f2p_set_csr(problem, role, part, base, entries, starts, columns,
                 is_complex ? (void *)values : reals));
}

static f2p_problem *string(int n) {
  f2p_problem *problem;
  OK(f2p_problem_new(n, F2P_REAL, &problem));
  store(problem, F2P_MATRIX, stiffness(0), n, 0, 'U', 0);
  return problem;
}

// Solves, and expects `count` pairs from the `first` on.
static void expect_pairs(f2p_problem *problem, int n, int is_complex, int has_mass, int first,
                         int count) {
  f2p_solution *solution;
  double values[count], bounds[count], residuals[count], reals[2 * n * count];
  OK(f2p_solve(problem, &solution));
  EXPECT(f2p_length(solution, F2P_VALUES) == count);
  EXPECT(f2p_length(solution, F2P_VECTORS) == n * count);
  OK(f2p_copy(solution, F2P_VALUES, count, values));
  OK(f2p_copy(solution, F2P_ERROR_BOUNDS, count, bounds));
  OK(f2p_copy(solution, F2P_RESIDUALS, count, residuals));
  OK(f2p_copy(solution, F2P_VECTORS, n * count, reals));
  f2p_solution_free(solution);
  for (int k = 0; k < count; k++) {
    double complex x[n];
    for (int i = 0, at = k * n; i < n; i++, at++) {
      x[i] = is_complex ? CMPLX(reals[2 * at], reals[2 * at + 1]) : reals[at];
    }
    EXPECT(fabs(values[k] - eigenvalue(n, first + k, has_mass)) <= bounds[k] + 1e-15);
    EXPECT(bounds[k] < 1e-10 && residuals[k] <= 1e-12);
    band b = has_mass ? mass(is_complex) : identity;
    EXPECT(is_pair(stiffness(is_complex), b, n, values[k], x, 1e-10));
  }
}

static void every_storage(void) {
  for (int variant = 0; variant < 12; variant++) {
    int is_complex = variant % 2, has_mass = variant / 2 % 2, base = variant % 3 % 2;
    char uplo = "FUL"[variant / 4];
    f2p_problem *problem;
    OK(f2p_problem_new(SMALL, is_complex ? F2P_COMPLEX : F2P_REAL, &problem));
    store(problem, F2P_MATRIX, stiffness(is_complex), SMALL, is_complex, uplo, base);
    if (has_mass) store(problem, F2P_MASS, mass(is_complex), SMALL, is_complex, uplo, base);
    OK(f2p_set_interval(problem, eigenvalue(SMALL, 4, has_mass) - 1e-6,
                        eigenvalue(SMALL, 9, has_mass) + 1e-6));
    expect_pairs(problem, SMALL, is_complex, has_mass, 4, 6);
    f2p_problem_free(problem);
  }
}

static void every_question(void) {
  f2p_problem *problem = string(SMALL);
  OK(f2p_set_question(problem, F2P_LOWEST, 3, 0));
  expect_pairs(problem, SMALL, 0, 0, 0, 3);
  OK(f2p_set_question(problem, F2P_HIGHEST, 2, 0));
  expect_pairs(problem, SMALL, 0, 0, SMALL - 2, 2);
  OK(f2p_set_question(problem, F2P_LARGEST_MAGNITUDE, 1, 0));
  expect_pairs(problem, SMALL, 0, 0, SMALL - 1, 1);
  OK(f2p_set_question(problem, F2P_NEAREST, 3, eigenvalue(SMALL, 10, 0)));
  expect_pairs(problem, SMALL, 0, 0, 9, 3);
  OK(f2p_set_question(problem, F2P_ALL, 0, 0));
  expect_pairs(problem, SMALL, 0, 0, 0, SMALL);

  double lowest[SMALL];
  for (int i = 0; i < SMALL; i++) lowest[i] = sin((i + 1) * acos(-1) / (SMALL + 1));
  OK(f2p_set_question(problem, F2P_LOWEST, 2, 0));
  OK(f2p_set_vectors(problem, F2P_ORTHOGONAL_TO, 1, lowest));
  expect_pairs(problem, SMALL, 0, 0, 1, 2);
  OK(f2p_set_vectors(problem, F2P_ORTHOGONAL_TO, 0, NULL));
  expect_pairs(problem, SMALL, 0, 0, 0, 2);

  double count, error, edges[3], counts[2];
  int exact;
  OK(f2p_set_interval(problem, -INFINITY, 2));
  OK(f2p_count(problem, &count, &error));
  EXPECT(count == SMALL / 2 && error == 0);
  OK(f2p_set_interval(problem, 1, 3));
  OK(f2p_density(problem, 2, edges, counts, &exact));
  EXPECT(exact && edges[0] == 1 && edges[1] == 2 && edges[2] == 3);
  EXPECT(counts[0] == 5 && counts[1] == 5);
  f2p_problem_free(problem);
}

static void ends_and_repeats(void) {
  // diag(1, 2, 2), with its first entry given in two halves.
  int starts[] = {0, 2, 3, 4}, columns[] = {0, 0, 1, 2};
  double values[] = {0.5, 0.5, 2, 2};
  f2p_problem *problem;
  f2p_solution *open, *closed;
  OK(f2p_problem_new(3, F2P_REAL, &problem));
  OK(f2p_set_csr(problem, F2P_MATRIX, F2P_FULL, 0, 4, starts, columns, values));
  OK(f2p_set_interval(problem, 1, 3));
  OK(f2p_solve(problem, &open));
  OK(f2p_set_option(problem, F2P_CLOSED, 1));
  OK(f2p_set_question(problem, F2P_LOWEST, 2, 0));
  OK(f2p_solve(problem, &closed));
  f2p_problem_free(problem);
  EXPECT(f2p_length(open, F2P_VALUES) == 2 && f2p_length(open, F2P_ON_BOUNDARY) == 1);
  EXPECT(f2p_has(open, F2P_CERTIFIED) == 1 && f2p_has(open, F2P_SPLITS_MULTIPLE) == 0);
  EXPECT(f2p_length(closed, F2P_ON_BOUNDARY) == 0 && f2p_has(closed, F2P_SPLITS_MULTIPLE) == 1);

  double out[2] = {-1, -1};
  EXPECT(f2p_copy(open, F2P_VALUES, 1, out) == F2P_BAD_ARGUMENT && out[0] == -1 && out[1] == -1);
  EXPECT(f2p_copy(open, F2P_VALUES, 2, NULL) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_length(open, F2P_CERTIFIED) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_has(NULL, F2P_CERTIFIED) == F2P_BAD_ARGUMENT);
  f2p_solution_free(open);
  f2p_solution_free(closed);
}

typedef struct {
  band matrix;
  int is_complex, calls, last_call;
  pthread_t thread;
} product;

static int multiply(void *context, int n, int columns, const void *in, void *out) {
  product *self = context;
  EXPECT(pthread_equal(self->thread, pthread_self()));
  for (int at = 0; at < n * columns; at += n) {
    double complex x[n];
    for (int i = 0; i < n; i++) {
      x[i] = self->is_complex ? ((const double complex *)in)[at + i] : ((const double *)in)[at + i];
    }
    for (int i = 0; i < n; i++) {
      double complex y = row_times(self->matrix, n, i, x);
      if (self->is_complex) {
        ((double complex *)out)[at + i] = y;
      } else {
        ((double *)out)[at + i] = creal(y);
      }
    }
  }
  return ++self->calls == self->last_call ? 42 : 0;
}

static void callbacks(void) {
  for (int is_complex = 0; is_complex < 2; is_complex++) {
    product a = {stiffness(is_complex), is_complex, 0, 0, pthread_self()}, b = a;
    b.matrix = mass(is_complex);
    f2p_problem *problem;
    f2p_solution *solution;
    OK(f2p_problem_new(SMALL, is_complex ? F2P_COMPLEX : F2P_REAL, &problem));
    OK(f2p_set_operator(problem, F2P_MATRIX, multiply, &a));
    OK(f2p_set_question(problem, F2P_HIGHEST, 2, 0));
    OK(f2p_set_engine(problem, "lanczos"));
    expect_pairs(problem, SMALL, is_complex, 0, SMALL - 2, 2);
    OK(f2p_set_engine(problem, "auto"));
    OK(f2p_set_operator(problem, F2P_MASS, multiply, &b));
    expect_pairs(problem, SMALL, is_complex, 1, SMALL - 2, 2);

    a.last_call = a.calls + 2;
    EXPECT(f2p_solve(problem, &solution) == F2P_CALLBACK_FAILED && !solution && SAYS("42"));
    EXPECT(a.calls == a.last_call);
    a.matrix.diagonal = NAN;
    EXPECT(f2p_solve(problem, &solution) == F2P_BAD_MATRIX && SAYS("NaN"));
    f2p_problem_free(problem);
  }
}

// The string's inverse, by elimination: its pivots are (i + 2)/(i + 1).
static int invert(void *calls, int n, int columns, const void *in, void *out) {
  for (int at = 0; at < n * columns; at += n) {
    const double *x = (const double *)in + at;
    double *y = (double *)out + at;
    for (int i = 0; i < n; i++) y[i] = (x[i] + (i > 0 ? y[i - 1] : 0)) * (i + 1) / (i + 2);
    for (int i = n - 2; i >= 0; i--) y[i] += y[i + 1] * (i + 1) / (i + 2);
  }
  ++*(int *)calls;
  return 0;
}

static void preconditioners(void) {
  f2p_problem *problem = string(LARGE);
  f2p_solution *solution;
  static double ones[9 * LARGE];
  int calls = 0;
  for (int i = 0; i < 9 * LARGE; i++) ones[i] = 1;
  OK(f2p_set_question(problem, F2P_LOWEST, 3, 0));
  OK(f2p_set_engine(problem, "lobpcg"));
  OK(f2p_set_vectors(problem, F2P_NEAR_NULL, 9, ones));
  EXPECT(f2p_solve(problem, &solution) == F2P_BAD_ARGUMENT && SAYS("near-null"));
  OK(f2p_set_vectors(problem, F2P_NEAR_NULL, 1, ones));
  expect_pairs(problem, LARGE, 0, 0, 0, 3);

  product a = {stiffness(0), 0, 0, 0, pthread_self()};
  OK(f2p_set_engine(problem, "auto"));
  OK(f2p_set_vectors(problem, F2P_NEAR_NULL, 0, NULL));
  OK(f2p_set_option(problem, F2P_TOLERANCE, 1e-12));
  OK(f2p_set_operator(problem, F2P_MATRIX, multiply, &a));
  OK(f2p_set_operator(problem, F2P_PRECONDITIONER, invert, &calls));
  expect_pairs(problem, LARGE, 0, 0, 0, 3);
  // Without it, the products would be about as many as the rows.
  EXPECT(calls > 0 && a.calls < LARGE / 2);
  f2p_problem_free(problem);
}

static void limits(void) {
  f2p_problem *problem = string(LARGE);
  f2p_solution *solution;
  OK(f2p_set_interval(problem, 1, 1.05));
  OK(f2p_set_engine(problem, "chebyshev"));
  OK(f2p_set_option(problem, F2P_MAX_ITERATIONS, 1));
  EXPECT(f2p_solve(problem, &solution) == F2P_PARTIAL && SAYS("iteration limit"));
  EXPECT(f2p_has(solution, F2P_CERTIFIED) == 0);
  f2p_solution_free(solution);
  OK(f2p_set_option(problem, F2P_MEMORY_LIMIT, 1000));
  EXPECT(f2p_solve(problem, &solution) == F2P_NO_MEMORY && !solution);
  store(problem, F2P_MASS, mass(0), LARGE, 0, 'L', 1);
  EXPECT(f2p_solve(problem, &solution) == F2P_UNSUPPORTED);
  f2p_problem_free(problem);
}

static void refusals(void) {
  f2p_problem *problem;
  f2p_solution *solution;
  EXPECT(f2p_problem_new(-1, F2P_REAL, &problem) == F2P_BAD_ARGUMENT && !problem);
  EXPECT(f2p_problem_new(2, F2P_MASS, &problem) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_problem_new(2, F2P_REAL, NULL) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_solve(NULL, &solution) == F2P_BAD_ARGUMENT && !solution);
  EXPECT(f2p_set_interval(NULL, 0, 1) == F2P_BAD_ARGUMENT);
  f2p_problem_free(NULL);
  f2p_solution_free(NULL);

  OK(f2p_problem_new(2, F2P_REAL, &problem));
  EXPECT(f2p_solve(problem, &solution) == F2P_BAD_ARGUMENT && SAYS("no matrix"));
  EXPECT(f2p_set_interval(problem, 1, NAN) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_set_question(problem, F2P_LOWEST, -1, 0) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_set_option(problem, F2P_TIME_LIMIT, NAN) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_set_option(problem, F2P_THREADS, 1.5) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_set_option(problem, F2P_LOWEST, 1) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_set_engine(problem, "steam") == F2P_BAD_ARGUMENT && SAYS("direct"));
  EXPECT(f2p_set_engine(problem, NULL) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_set_operator(problem, F2P_MATRIX, NULL, NULL) == F2P_BAD_ARGUMENT);
  EXPECT(f2p_set_vectors(problem, F2P_START, 1, NULL) == F2P_BAD_ARGUMENT);

  int starts[] = {0, 2, 3}, columns[] = {0, 1, 1};
  double values[] = {2, 1, 2};
#define SET(part, base, entries, starts, columns) \
  f2p_set_csr(problem, F2P_MATRIX, part, base, entries, starts, columns, values)
  EXPECT(SET(F2P_UPPER, 1, 3, starts, columns) == F2P_BAD_MATRIX && SAYS("count from 1"));
  EXPECT(SET(F2P_UPPER, 2, 3, starts, columns) == F2P_BAD_ARGUMENT);
  EXPECT(SET(F2P_UPPER, 0, 3, ((int[]){0, 2, 1000000}), columns) == F2P_BAD_MATRIX);
  EXPECT(SET(F2P_UPPER, 0, 3, ((int[]){0, 4, 3}), columns) == F2P_BAD_MATRIX);
  EXPECT(SET(F2P_UPPER, 0, 3, starts, ((int[]){0, 2, 1})) == F2P_BAD_MATRIX);
  EXPECT(SET(F2P_UPPER, 0, 3, starts, ((int[]){0, -1, 1})) == F2P_BAD_MATRIX);
  EXPECT(SET(F2P_UPPER, 0, 3, starts, NULL) == F2P_BAD_ARGUMENT);
  OK(SET(F2P_LOWER, 0, 3, starts, columns));
  EXPECT(f2p_solve(problem, &solution) == F2P_BAD_MATRIX && SAYS("not symmetric"));
  values[1] = NAN;
  OK(SET(F2P_UPPER, 0, 3, starts, columns));
  EXPECT(f2p_solve(problem, &solution) == F2P_BAD_MATRIX && SAYS("NaN"));
  f2p_problem_free(problem);
}

static void *solve_shared(void *problem) {
  EXPECT(f2p_solve(problem, NULL) == F2P_BAD_ARGUMENT && SAYS("solution"));
  expect_pairs(problem, LARGE, 0, 0, 0, 2);
  return NULL;
}

static void several_threads(void) {
  f2p_problem *problem = string(LARGE);
  pthread_t threads[3];
  OK(f2p_set_question(problem, F2P_LOWEST, 2, 0));
  EXPECT(f2p_set_engine(problem, "steam") == F2P_BAD_ARGUMENT);
  for (int k = 0; k < 3; k++) EXPECT(!pthread_create(&threads[k], NULL, solve_shared, problem));
  for (int k = 0; k < 3; k++) EXPECT(!pthread_join(threads[k], NULL));
  EXPECT(SAYS("steam"));
  f2p_problem_free(problem);
}

int main(void) {
  every_storage();
  every_question();
  ends_and_repeats();
  callbacks();
  preconditioners();
  limits();
  refusals();
  several_threads();
}
