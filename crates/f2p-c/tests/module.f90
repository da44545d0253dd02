! The bindings that the example leaves out, on [[2, i], [-i, 2]], whose eigenvalues are 1 and 3.
program bindings
  use f2p
  implicit none
  complex(c_double_complex), parameter :: upper(3) = [(2, 0), (0, 1), (2, 0)]
  complex(c_double_complex) :: x(2, 1)
  real(c_double) :: count, error, edges(3), counts(2)
  type(c_ptr) :: problem, solution
  integer(c_int) :: exact

  if (index(f2p_version(), ".") == 0) error stop "version"
  if (f2p_problem_new(0, F2P_COMPLEX, problem) /= F2P_BAD_ARGUMENT) error stop "no rows"
  if (f2p_message() /= "n is 0: it must be at least 1") error stop "message"
  call check(f2p_problem_new(2, F2P_COMPLEX, problem))
  if (len(f2p_message()) /= 0) error stop "old message"
  call check(f2p_set_csr(problem, F2P_MATRIX, F2P_UPPER, 1, 3, [1, 3, 4], [1, 2, 2], upper))
  call check(f2p_set_engine(problem, "direct  "))
  call check(f2p_set_interval(problem, 0d0, 4d0))
  call check(f2p_count(problem, count, error))
  if (nint(count) /= 2 .or. error > 0) error stop "count"
  call check(f2p_density(problem, 2, edges, counts, exact))
  if (any(nint(counts) /= 1) .or. exact /= 1) error stop "density"

  x = 1
  call check(f2p_set_vectors(problem, F2P_START, 1, x))
  call check(f2p_set_question(problem, F2P_NEAREST, 1, 2.9d0))
  call check(f2p_solve(problem, solution))
  call check(f2p_copy(solution, F2P_VECTORS, size(x, kind=c_int64_t), x))
  if (.not. abs(x(1, 1) / x(2, 1) - (0, 1)) < 1d-10) error stop "vector"
  if (f2p_has(solution, F2P_CERTIFIED) /= 1) error stop "certificate"
  call f2p_solution_free(solution)
  call f2p_problem_free(problem)

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= F2P_OK) error stop f2p_message()
  end subroutine
end program
