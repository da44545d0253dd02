// F2P: eigenpairs of a sparse symmetric or Hermitian matrix. See docs/c.md.
//
// A function that returns an int returns a status, unless it says otherwise: 0 for success, and a
// negative number for an error, which f2p_message explains. A failed call changes no handle.
// Threads may share a handle while none of them changes or frees it.

#ifndef F2P_H
#define F2P_H

// Generated from crates/f2p-c/src by `F2P_WRITE_HEADER=1 cargo test --workspace --test header`.

#include <stdint.h>

// Status: done, and any answer is complete.
#define F2P_OK 0

// Status: there is a solution, but pairs may be missing from it. The message says why.
#define F2P_PARTIAL 1

// Status: a null pointer, an unknown constant, or a number out of range.
#define F2P_BAD_ARGUMENT -1

// Status: bad indices, entries that are not finite, or matrices with no real eigenvalues.
#define F2P_BAD_MATRIX -2

// Status: the engine or an option does not apply to this problem.
#define F2P_UNSUPPORTED -3

// Status: the work would not fit in the memory limit.
#define F2P_NO_MEMORY -4

// Status: a callback returned something other than 0.
#define F2P_CALLBACK_FAILED -5

// Status: the solver broke down, or reached its time limit before it had any answer.
#define F2P_FAILED -6

// Scalar: an entry is a double.
#define F2P_REAL 101

// Scalar: an entry is two doubles, the real part first.
#define F2P_COMPLEX 102

// Role: A, in A x = lambda B x.
#define F2P_MATRIX 201

// Role: B, which is the identity unless it is given.
#define F2P_MASS 202

// Role: a positive definite approximate inverse of A, for the lowest pairs. It must be a callback.
#define F2P_PRECONDITIONER 203

// Part: both triangles are stored.
#define F2P_FULL 301

// Part: the diagonal and the entries above it.
#define F2P_UPPER 302

// Part: the diagonal and the entries below it.
#define F2P_LOWER 303

// Question: every pair of the interval. This is the default.
#define F2P_ALL 401

// Question: its k lowest.
#define F2P_LOWEST 402

// Question: its k highest.
#define F2P_HIGHEST 403

// Question: its k nearest to a target.
#define F2P_NEAREST 404

// Question: its k farthest from zero.
#define F2P_LARGEST_MAGNITUDE 405

// Option: the largest residual, relative to the size of a row of A; 1e-12 by default.
#define F2P_TOLERANCE 501

// Option: bounds each value's error by this share of the value instead.
#define F2P_RELATIVE_TOLERANCE 502

// Option: 1 includes the eigenvalues on the ends of the interval.
#define F2P_CLOSED 503

// Option: 1 proves the count by a factorization, even where that costs more.
#define F2P_CERTIFY 504

// Option: the seed of the random vectors; 0 by default.
#define F2P_SEED 505

// Option: in bytes; by default 80% of what is free.
#define F2P_MEMORY_LIMIT 506

// Option: in seconds.
#define F2P_TIME_LIMIT 507

// Option: the most filter passes.
#define F2P_MAX_ITERATIONS 508

// Option: the number of threads; 0, the default, leaves it to the environment.
#define F2P_THREADS 509

// Option: the floating-point operations of A's callback for one vector. Without it, the solver
// spares products at the cost of other work.
#define F2P_OPERATIONS 510

// Vectors: guesses at eigenvectors.
#define F2P_START 601

// Vectors: only eigenvectors that are orthogonal to these are sought.
#define F2P_ORTHOGONAL_TO 602

// Vectors: up to eight that A sends to nearly zero, such as rigid motions, for multigrid.
#define F2P_NEAR_NULL 603

// Array: the eigenvalues, ascending.
#define F2P_VALUES 701

// Array: n entries for each value, one vector after another. Only this array can be complex.
#define F2P_VECTORS 702

// Array: how far each value can be from a true eigenvalue.
#define F2P_ERROR_BOUNDS 703

// Array: each pair's residual, as the tolerance measures it.
#define F2P_RESIDUALS 704

// Array: the eigenvalues left out because they lie on an end of an open interval.
#define F2P_ON_BOUNDARY 705

// Array: empty, or the size beyond which a singular mass's eigenvalues were taken as infinite.
#define F2P_INFINITE_BEYOND 706

// Property: a factorization or a dense solve proves that no eigenvalue is missing.
#define F2P_CERTIFIED 801

// Property: k cuts through a multiple eigenvalue.
#define F2P_SPLITS_MULTIPLE 802

// Property: B is indefinite, so the vectors are normalized by A instead.
#define F2P_NORMALIZED_BY_MATRIX 803

// Property: A and B share null vectors, which may be added to any eigenvector.
#define F2P_SHARES_NULL_VECTORS 804

// Matrices, a question and options.
typedef struct f2p_problem f2p_problem;

// Eigenpairs, with what is known of them. It does not depend on its problem.
typedef struct f2p_solution f2p_solution;

// Sets Y = A X and returns 0; anything else ends the solve. X and Y hold `columns` vectors of n
// entries, one after another, and Y arrives zeroed. It runs on the thread that called the solver, and
// must return: no exception and no longjmp.
typedef int (*f2p_apply)(void *context, int n, int columns, const void *x, void *y);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.2.0".
const char *f2p_version(void);

// Why this thread's last status, or FEAST's `info`, was not 0, in UTF-8; otherwise empty. The text
// lasts until the thread's next call that can fail.
const char *f2p_message(void);

// Makes a problem with n rows, whose `scalar` is F2P_REAL or F2P_COMPLEX.
int f2p_problem_new(int n, int scalar, f2p_problem **problem);

// Frees a problem, unless it is null.
void f2p_problem_free(f2p_problem *problem);

// Copies F2P_MATRIX or F2P_MASS from compressed sparse rows: n + 1 `starts`, and so many `entries` in
// `columns` and `values`. Indices count from `base`, 0 or 1. A row may be in any order, and repeats
// add up. `part` is F2P_FULL, F2P_UPPER or F2P_LOWER.
int f2p_set_csr(f2p_problem *problem,
                int role,
                int part,
                int base,
                int entries,
                const int *starts,
                const int *columns,
                const void *values);

// Gives the matrix with this `role` as a function, which gets `context` back at each call.
int f2p_set_operator(f2p_problem *problem, int role, f2p_apply apply, void *context);

// Copies `count` vectors of n entries, of a `kind` such as F2P_START. A count of 0 removes them.
int f2p_set_vectors(f2p_problem *problem, int kind, int count, const void *vectors);

// Keeps to the open interval (lower, upper), whose ends may be infinite, as both are by default.
int f2p_set_interval(f2p_problem *problem, double lower, double upper);

// Asks a question, such as F2P_LOWEST. F2P_ALL ignores k, and only F2P_NEAREST reads `target`.
int f2p_set_question(f2p_problem *problem, int question, int k, double target);

// Sets an option, such as F2P_TOLERANCE. None needs setting.
int f2p_set_option(f2p_problem *problem, int option, double value);

// Forces an engine by the name that `f2p solve --engine` takes, such as "direct" or "auto".
int f2p_set_engine(f2p_problem *problem, const char *name);

// Finds the pairs. With F2P_OK or F2P_PARTIAL there is a solution to free; otherwise it is null.
int f2p_solve(const f2p_problem *problem, f2p_solution **solution);

// Counts the interval's eigenvalues. The standard error is 0 if factorizations gave the count.
int f2p_count(const f2p_problem *problem, double *count, double *standard_error);

// A histogram of the interval's eigenvalues: `bins` + 1 edges and `bins` counts. `exact` becomes 1
// if they were counted, and 0 if they were estimated.
int f2p_density(const f2p_problem *problem, int bins, double *edges, double *counts, int *exact);

// The number of entries in an array of the solution, such as F2P_VALUES, or a negative status.
int64_t f2p_length(const f2p_solution *solution, int array);

// Copies an array of the solution to `out`, which has `room` for so many entries. If that is too
// few, nothing is copied.
int f2p_copy(const f2p_solution *solution, int array, int64_t room, void *out);

// 1 if the solution has a property, such as F2P_CERTIFIED, 0 if not, or a negative status.
int f2p_has(const f2p_solution *solution, int property);

// Frees a solution, unless it is null.
void f2p_solution_free(f2p_solution *solution);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* F2P_H */
