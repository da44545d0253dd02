// The lowest modes of a vibrating string, from the upper triangle of its matrix.
//
//     cc string.c $(pkg-config --cflags --libs f2p) -lm
#include <f2p.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 400, MODES = 4 };

static void check(int status) {
  if (status != F2P_OK) {
    fprintf(stderr, "f2p: %s\n", f2p_message());
    exit(EXIT_FAILURE);
  }
}

int main(void) {
  int starts[N + 1], columns[2 * N], entries = 0;
  double values[2 * N];
  for (int row = 0; row < N; row++) {
    starts[row] = entries;
    for (int column = row; column <= row + 1 && column < N; column++) {
      columns[entries] = column;
      values[entries++] = column == row ? 2 : -1;
    }
  }
  starts[N] = entries;

  f2p_problem *problem;
  f2p_solution *solution;
  check(f2p_problem_new(N, F2P_REAL, &problem));
  check(f2p_set_csr(problem, F2P_MATRIX, F2P_UPPER, 0, entries, starts, columns, values));
  check(f2p_set_question(problem, F2P_LOWEST, MODES, 0));
  check(f2p_solve(problem, &solution));

  double eigenvalues[MODES], bounds[MODES];
  check(f2p_copy(solution, F2P_VALUES, MODES, eigenvalues));
  check(f2p_copy(solution, F2P_ERROR_BOUNDS, MODES, bounds));
  f2p_solution_free(solution);
  f2p_problem_free(problem);

  int wrong = 0;
  for (int k = 0; k < MODES; k++) {
    double exact = pow(2 * sin((k + 1) * acos(0) / (N + 1)), 2);
    printf("%.15f +- %.1e, and exactly %.15f\n", eigenvalues[k], bounds[k], exact);
    wrong += !(fabs(eigenvalues[k] - exact) <= bounds[k]);
  }
  return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
