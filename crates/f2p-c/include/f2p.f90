! F2P for Fortran 2018. f2p.h describes each constant and function.
!
! Compile this file with your program, since a compiled module suits only the compiler that made it.
! FEAST's routines need no module.
module f2p
  use, intrinsic :: iso_c_binding
  implicit none
  private :: text_of

  integer(c_int), parameter :: F2P_OK = 0
  integer(c_int), parameter :: F2P_PARTIAL = 1
  integer(c_int), parameter :: F2P_BAD_ARGUMENT = -1
  integer(c_int), parameter :: F2P_BAD_MATRIX = -2
  integer(c_int), parameter :: F2P_UNSUPPORTED = -3
  integer(c_int), parameter :: F2P_NO_MEMORY = -4
  integer(c_int), parameter :: F2P_CALLBACK_FAILED = -5
  integer(c_int), parameter :: F2P_FAILED = -6

  integer(c_int), parameter :: F2P_REAL = 101
  integer(c_int), parameter :: F2P_COMPLEX = 102

  integer(c_int), parameter :: F2P_MATRIX = 201
  integer(c_int), parameter :: F2P_MASS = 202
  integer(c_int), parameter :: F2P_PRECONDITIONER = 203

  integer(c_int), parameter :: F2P_FULL = 301
  integer(c_int), parameter :: F2P_UPPER = 302
  integer(c_int), parameter :: F2P_LOWER = 303

  integer(c_int), parameter :: F2P_ALL = 401
  integer(c_int), parameter :: F2P_LOWEST = 402
  integer(c_int), parameter :: F2P_HIGHEST = 403
  integer(c_int), parameter :: F2P_NEAREST = 404
  integer(c_int), parameter :: F2P_LARGEST_MAGNITUDE = 405

  integer(c_int), parameter :: F2P_TOLERANCE = 501
  integer(c_int), parameter :: F2P_RELATIVE_TOLERANCE = 502
  integer(c_int), parameter :: F2P_CLOSED = 503
  integer(c_int), parameter :: F2P_CERTIFY = 504
  integer(c_int), parameter :: F2P_SEED = 505
  integer(c_int), parameter :: F2P_MEMORY_LIMIT = 506
  integer(c_int), parameter :: F2P_TIME_LIMIT = 507
  integer(c_int), parameter :: F2P_MAX_ITERATIONS = 508
  integer(c_int), parameter :: F2P_THREADS = 509
  integer(c_int), parameter :: F2P_OPERATIONS = 510

  integer(c_int), parameter :: F2P_START = 601
  integer(c_int), parameter :: F2P_ORTHOGONAL_TO = 602
  integer(c_int), parameter :: F2P_NEAR_NULL = 603

  integer(c_int), parameter :: F2P_VALUES = 701
  integer(c_int), parameter :: F2P_VECTORS = 702
  integer(c_int), parameter :: F2P_ERROR_BOUNDS = 703
  integer(c_int), parameter :: F2P_RESIDUALS = 704
  integer(c_int), parameter :: F2P_ON_BOUNDARY = 705
  integer(c_int), parameter :: F2P_INFINITE_BEYOND = 706

  integer(c_int), parameter :: F2P_CERTIFIED = 801
  integer(c_int), parameter :: F2P_SPLITS_MULTIPLE = 802
  integer(c_int), parameter :: F2P_NORMALIZED_BY_MATRIX = 803
  integer(c_int), parameter :: F2P_SHARES_NULL_VECTORS = 804

  interface
    integer(c_int) function f2p_problem_new(n, scalar, problem) bind(c, name="f2p_problem_new")
      import
      integer(c_int), value :: n, scalar
      type(c_ptr), intent(out) :: problem
    end function

    subroutine f2p_problem_free(problem) bind(c, name="f2p_problem_free")
      import
      type(c_ptr), value :: problem
    end subroutine

    integer(c_int) function f2p_set_csr(problem, role, part, base, entries, starts, columns, values) &
        bind(c, name="f2p_set_csr")
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: role, part, base, entries
      integer(c_int), intent(in) :: starts(*), columns(*)
      type(*), intent(in) :: values(*)
    end function

    integer(c_int) function f2p_set_operator(problem, role, apply, context) &
        bind(c, name="f2p_set_operator")
      import
      type(c_ptr), value :: problem, context
      integer(c_int), value :: role
      type(c_funptr), value :: apply
    end function

    integer(c_int) function f2p_set_vectors(problem, kind, count, vectors) &
        bind(c, name="f2p_set_vectors")
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: kind, count
      type(*), intent(in) :: vectors(*)
    end function

    integer(c_int) function f2p_set_interval(problem, lower, upper) bind(c, name="f2p_set_interval")
      import
      type(c_ptr), value :: problem
      real(c_double), value :: lower, upper
    end function

    integer(c_int) function f2p_set_question(problem, question, k, target) &
        bind(c, name="f2p_set_question")
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: question, k
      real(c_double), value :: target
    end function

    integer(c_int) function f2p_set_option(problem, option, value) bind(c, name="f2p_set_option")
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: option
      real(c_double), value :: value
    end function

    integer(c_int) function f2p_solve(problem, solution) bind(c, name="f2p_solve")
      import
      type(c_ptr), value :: problem
      type(c_ptr), intent(out) :: solution
    end function

    integer(c_int) function f2p_count(problem, count, standard_error) bind(c, name="f2p_count")
      import
      type(c_ptr), value :: problem
      real(c_double), intent(out) :: count, standard_error
    end function

    integer(c_int) function f2p_density(problem, bins, edges, counts, exact) &
        bind(c, name="f2p_density")
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: bins
      real(c_double), intent(out) :: edges(*), counts(*)
      integer(c_int), intent(out) :: exact
    end function

    integer(c_int64_t) function f2p_length(solution, array) bind(c, name="f2p_length")
      import
      type(c_ptr), value :: solution
      integer(c_int), value :: array
    end function

    integer(c_int) function f2p_copy(solution, array, room, out) bind(c, name="f2p_copy")
      import
      type(c_ptr), value :: solution
      integer(c_int), value :: array
      integer(c_int64_t), value :: room
      type(*), intent(inout) :: out(*)
    end function

    integer(c_int) function f2p_has(solution, property) bind(c, name="f2p_has")
      import
      type(c_ptr), value :: solution
      integer(c_int), value :: property
    end function

    subroutine f2p_solution_free(solution) bind(c, name="f2p_solution_free")
      import
      type(c_ptr), value :: solution
    end subroutine
  end interface

contains

  function f2p_version() result(text)
    character(:), allocatable :: text
    interface
      type(c_ptr) function c_version() bind(c, name="f2p_version")
        import
      end function
    end interface
    text = text_of(c_version())
  end function

  function f2p_message() result(text)
    character(:), allocatable :: text
    interface
      type(c_ptr) function c_message() bind(c, name="f2p_message")
        import
      end function
    end interface
    text = text_of(c_message())
  end function

  integer(c_int) function f2p_set_engine(problem, name)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: name
    interface
      integer(c_int) function c_set_engine(problem, name) bind(c, name="f2p_set_engine")
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: name(*)
      end function
    end interface
    f2p_set_engine = c_set_engine(problem, trim(name) // c_null_char)
  end function

  function text_of(string) result(text)
    type(c_ptr), intent(in) :: string
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(text) bind(c, name="strlen")
        import
        type(c_ptr), value :: text
      end function
    end interface
    call c_f_pointer(string, letters, [strlen(string)])
    text = transfer(letters, repeat(" ", size(letters)))
  end function
end module
