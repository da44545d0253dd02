! The eigenvalues of diag(1, ..., 100) in [10, 20]: by FEAST's routine, and then from a callback.
!
!     gfortran $(pkg-config --variable=fortran_module f2p) levels.f90 $(pkg-config --libs f2p)
module diagonal
  use, intrinsic :: iso_c_binding
  implicit none
contains
  integer(c_int) function multiply(context, n, columns, x, y) bind(c)
    type(c_ptr), value :: context
    integer(c_int), value :: n, columns
    real(c_double), intent(in) :: x(n, columns)
    real(c_double), intent(out) :: y(n, columns)
    real(c_double), pointer :: entries(:)
    call c_f_pointer(context, entries, [n])
    y = spread(entries, 2, columns) * x
    multiply = 0
  end function
end module

program levels
  use diagonal
  use f2p
  implicit none
  integer, parameter :: n = 100
  real(c_double), target :: a(n)
  integer :: i

  a = [(i, i = 1, n)]
  call by_feast()
  call by_callback()

contains

  subroutine by_feast()
    external :: feastinit, dfeast_scsrev
    integer :: fpm(64), loop, m0, m, info
    real(c_double) :: epsout, e(20), x(n, 20), res(20)
    m0 = 20
    call feastinit(fpm)
    call dfeast_scsrev("U", n, a, [(i, i = 1, n + 1)], [(i, i = 1, n)], &
                       fpm, epsout, loop, 10d0, 20d0, m0, e, x, m, res, info)
    call check(info)
    call show(e(:m))
  end subroutine

  subroutine by_callback()
    type(c_ptr) :: problem, solution
    real(c_double), allocatable :: values(:)
    call check(f2p_problem_new(n, F2P_REAL, problem))
    call check(f2p_set_operator(problem, F2P_MATRIX, c_funloc(multiply), c_loc(a)))
    call check(f2p_set_interval(problem, 10d0, 20d0))
    call check(f2p_set_option(problem, F2P_CLOSED, 1d0))
    call check(f2p_solve(problem, solution))
    allocate(values(f2p_length(solution, F2P_VALUES)))
    call check(f2p_copy(solution, F2P_VALUES, size(values, kind=c_int64_t), values))
    call f2p_solution_free(solution)
    call f2p_problem_free(problem)
    call show(values)
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= 0) error stop f2p_message()
  end subroutine

  subroutine show(values)
    real(c_double), intent(in) :: values(:)
    print "(*(f7.3))", values
    if (size(values) /= 11) error stop "there should be 11 eigenvalues"
    if (.not. all(abs(values - a(10:20)) < 1d-10)) error stop "they should be 10 to 20"
  end subroutine
end program
