"""What users bring: blocks, mass operators, their own solvers, arrays, constraints and sequences."""

import subprocess
import sys
import tracemalloc
import weakref
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, splu

import pyf2p
from problems import (
    Counted,
    as_operator,
    assert_close,
    assert_pairs,
    chain,
    chain_values,
    spectrum,
    with_spectrum,
)

N = 600  # beyond the operators that are turned into matrices
LEVELS = 1 / np.arange(1.0, N + 1)
DECAYING = with_spectrum(LEVELS)


def string(n):
    """Linear elements on a string with fixed ends: stiffness, mass and eigenvalues."""
    values = chain_values(n)
    return chain(n), sparse.csr_array(sparse.identity(n) - chain(n) / 6), values / (1 - values / 6)


def solver_of(matrix):
    return splu(sparse.csc_matrix(matrix)).solve


class Blocked(Counted):
    def _matmat(self, X):
        self.widths.append(X.shape[1])
        return self.matrix @ X


def with_blocks(kind, matrix):
    inner = Blocked(matrix)
    methods = {"shape": matrix.shape, "matvec": inner.matvec, "matmat": inner.matmat}
    return inner.widths, {
        "subclass": inner,
        "functions": LinearOperator(dtype=float, **methods),
        "duck": SimpleNamespace(dtype=float, **methods),
        "composite": 0.5 * (inner + aslinearoperator(matrix)),
    }[kind]


@pytest.mark.parametrize("kind", ["subclass", "functions", "duck", "composite"])
def test_blocks_go_to_a_matmat_that_the_user_wrote(kind):
    widths, operator = with_blocks(kind, chain(N))
    values = chain_values(N)
    solution = pyf2p.solve(operator, (1.0, 1.05), engine="chebyshev")
    assert_close(solution.eigenvalues, values[(values > 1.0) & (values < 1.05)])
    assert np.mean(widths) > 2


def test_blocks_never_reach_a_matvec_through_a_composite():
    levels = np.arange(1.0, N + 1)
    broadcasts = LinearOperator((N, N), lambda x: levels * x, dtype=float)
    operator = broadcasts + Blocked(sparse.identity(N))
    assert_close(pyf2p.solve(operator, (2.5, 5.5), engine="chebyshev").eigenvalues, [3, 4, 5])


def test_a_decaying_spectrum_takes_few_products_and_fewer_without_the_check():
    costs = {}
    for check in (True, False):
        operator = Counted(DECAYING)
        solution = pyf2p.solve(operator, highest=4, check_for_misses=check)
        assert_close(solution.eigenvalues, LEVELS[3::-1])
        assert (solution.checked, solution.engine) == (check, "lanczos")
        costs[check] = sum(operator.widths)
        again = Counted(DECAYING)
        assert_close(pyf2p.eigsh(again, 4, check_for_misses=check)[0], LEVELS[3::-1])
        costs[check, "eigsh"] = sum(again.widths)
    assert costs[False] < costs[True] < 80
    assert costs[False, "eigsh"] < costs[True, "eigsh"] < 80


def test_a_small_operator_is_certified_unless_products_are_to_be_spared():
    A = sparse.diags(LEVELS[:200])
    stored, spared = Counted(A), Counted(A)
    solution = pyf2p.solve(stored, highest=2)
    assert solution.certified
    assert_close(solution.eigenvalues, LEVELS[1::-1])
    assert_close(pyf2p.solve(spared, highest=2, check_for_misses=False).eigenvalues, LEVELS[1::-1])
    assert sum(spared.widths) < 50 and sum(stored.widths) >= 200


def test_an_owner_can_say_that_products_are_cheap():
    values, engines = chain_values(N), []
    for operations in (6 * N, 1e12):
        solution = pyf2p.solve(Blocked(chain(N)), lowest=60, operations=operations)
        assert_close(solution.eigenvalues, values[:60])
        engines.append(solution.engine)
    assert engines == ["chebyshev", "lanczos"]


@pytest.mark.parametrize("inverse", ["Minv", "OPinv", "neither"])
@pytest.mark.parametrize("stored", ["A", "M", "neither"])
def test_a_pencil_of_operators_is_not_turned_into_matrices(inverse, stored):
    n = 30_000
    # With a congruence, the eigenvalues are those of the diagonal.
    levels, factor = 1 / np.arange(1.0, n + 1), sparse.diags([1, 0.2], [0, 1], shape=(n, n))
    A, M = factor.T @ sparse.diags(levels) @ factor, factor.T @ factor
    first, second = Counted(A), Counted(M)
    given = {
        "Minv": {"Minv": LinearOperator(M.shape, solver_of(M), dtype=float)},
        "OPinv": {"sigma": 1.1, "OPinv": solver_of(A - 1.1 * M)},
        "neither": {},
    }[inverse]
    values, vectors = pyf2p.eigsh(
        A if stored == "A" else first, 3, M if stored == "M" else second, **given
    )
    assert_close(values, levels[2::-1])
    assert_pairs(A, values, vectors, M)
    assert sum(first.widths) < 200 and sum(second.widths) < n / 10


@pytest.mark.parametrize("form", [lambda A: A, as_operator], ids=["stored", "operator"])
@pytest.mark.parametrize("has_inertia", [False, True])
def test_the_users_own_solver(form, has_inertia):
    (K, M, values), solves, counts = string(2000), [], []
    shift = values[40] * (1 + 1e-9)
    inverse = solver_of(K - shift * M)
    mine = pyf2p.ShiftedSolver(
        shift,
        lambda b: solves.append(1) or inverse(b),
        (lambda x: counts.append(1) or np.searchsorted(values, x)) if has_inertia else None,
    )
    solution = pyf2p.solve(form(K), M=form(M), nearest=5, target=shift, shifted_solver=mine)
    assert_close(solution.eigenvalues, values[38:43], 1e-12)
    assert_pairs(K, solution.eigenvalues, solution.eigenvectors, M)
    assert 5 < len(solves) < 150
    # The user's counts are the only factorizations.
    assert solution.work.factorizations == len(counts)
    assert solution.certified == has_inertia


def test_an_inertia_that_disagrees_is_not_a_certificate():
    A, values = chain(N), chain_values(N)
    with_one_more = np.r_[values[0] / 2, values]
    mine = pyf2p.ShiftedSolver(0, solver_of(A), lambda x: np.searchsorted(with_one_more, x))
    with pytest.warns(pyf2p.IncompleteWarning):
        assert not pyf2p.solve(as_operator(A), lowest=3, shifted_solver=mine).certified


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"shifted_solver": abs}, TypeError, "must be a pyf2p.ShiftedSolver"),
        ({"shifted_solver": (np.inf, abs)}, ValueError, "shift must be finite"),
        ({"shifted_solver": (0, np.eye(3))}, ValueError, "must agree"),
        ({"shifted_solver": (0, lambda b: b[1:])}, ValueError, "returned shape"),
        ({"shifted_solver": (0, lambda b: 1 / 0)}, ZeroDivisionError, "division"),
        ({"shifted_solver": (0.5, solver_of(chain(N)))}, ValueError, "inverse"),
        ({"shifted_solver": (0, solver_of(chain(N)), 3)}, TypeError, "must be a function"),
        ({"shifted_solver": (0, solver_of(chain(N)), lambda x: -1)}, ValueError, "at least 0"),
        ({"Minv": np.eye(N)}, ValueError, "give M"),
        ({"operations": 0}, ValueError, "operations must be positive"),
        ({"sequence": []}, TypeError, "must be a pyf2p.Sequence"),
        ({"orthogonal_to": np.ones(3)}, ValueError, f"must have {N} rows"),
    ],
)
def test_bad_options(options, error, cause):
    if isinstance(options.get("shifted_solver"), tuple):
        options = {"shifted_solver": pyf2p.ShiftedSolver(*options["shifted_solver"])}
    with pytest.raises(error, match=cause):
        pyf2p.solve(as_operator(chain(N)), nearest=2, **options)


def test_what_needs_entries_gets_them_by_probing():
    K, M, values = string(N)
    inside = values[(values > 1) & (values < 1.1)]
    operators = as_operator(K), (1, 1.1), as_operator(M)
    count = pyf2p.count(*operators)
    assert count.exact and count == len(inside)
    assert pyf2p.density(*operators, bins=2).counts.sum() == len(inside)
    for option in ({"certify": True}, {"engine": "direct"}):
        solution = pyf2p.solve(*operators, **option)
        assert solution.certified
        assert_close(solution.eigenvalues, inside)

    singular = sparse.diags(np.tile([1.0, 0.0], N // 2))
    finite = np.sort(1 / spectrum(singular.toarray(), K.toarray())[N // 2 :])
    assert_close(pyf2p.eigsh(as_operator(K), 3, as_operator(singular), sigma=0)[0], finite[:3])
    large = Counted(chain(30_000))
    with pytest.raises(ValueError, match="pass A as a sparse matrix"):
        pyf2p.solve(large, lowest=1, engine="direct")
    assert sum(large.widths) < 10


@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_an_operator_is_solved_to_the_accuracy_that_it_has(dtype):
    def rounded(x):
        return (DECAYING @ x.astype(dtype)).astype(dtype)

    solution = pyf2p.solve(LinearOperator((N, N), rounded, dtype=dtype), highest=3)
    assert np.all(abs(solution.eigenvalues - LEVELS[2::-1]) <= solution.error_bounds)
    assert solution.error_bounds.max() < 100 * np.finfo(dtype).eps


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory in Linux's unit")
@pytest.mark.parametrize(("code", "order"), [("d", "C"), ("D", "F"), ("f", "C")])
def test_a_large_array_is_not_copied(code, order):
    script = f"""if True:
        import resource, numpy as np, pyf2p
        def array(n):
            A = np.empty((n, n), "{code}", "{order}")
            A[:] = 1 / n
            A[0, 0] += 1
            return A
        peak = lambda: 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        pyf2p.eigsh(array(1100), 2)
        A = array(4000)
        before = peak()
        print(*pyf2p.eigsh(A, 2)[0], (peak() - before) / A.nbytes)
    """
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    *values, growth = map(float, output.split())
    assert_close(values, 1 + np.array([-1, 1]) / 4000**0.5, 1e-5 if code == "f" else 1e-12)
    assert growth < 0.25


def test_a_large_single_array_is_widened_only_where_that_is_needed():
    A, values = chain(1200).toarray().astype(np.float32), chain_values(1200)
    assert_close(pyf2p.eigsh(A, 2, sigma=0)[0] / values[:2], [1, 1], 1e-6)
    assert_close(pyf2p.solve(A, highest=2, tol=1e-12).eigenvalues, values[-2:])
    A[5, 900] = 1
    with pytest.raises(ValueError, match=r"entry \(6, 901\)|entry \(901, 6\)"):
        pyf2p.eigsh(A, 2)
    A[5, 900], A[0, 0] = 0, 100
    tracemalloc.start()
    try:
        assert_close(pyf2p.solve(A, highest=1).eigenvalues, [100 + 1 / 98], 1e-6)
        assert tracemalloc.get_traced_memory()[1] < A.nbytes / 4
    finally:
        tracemalloc.stop()


def test_nothing_keeps_the_users_matrix_after_the_call():
    for form in (np.copy, Counted):
        matrix = form(DECAYING)
        pyf2p.eigsh(matrix, 1)
        watch = weakref.ref(matrix)
        del matrix
        assert watch() is None


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, as_operator])
def test_known_eigenvectors_are_left_out(form):
    known = pyf2p.solve(DECAYING, highest=2).eigenvectors
    solution = pyf2p.solve(form(DECAYING), highest=3, orthogonal_to=known @ [[1, 2], [3, 4]])
    assert_close(solution.eigenvalues, LEVELS[4:1:-1])
    assert_pairs(DECAYING, solution.eigenvalues, solution.eigenvectors)
    assert abs(known.T @ solution.eigenvectors).max() < 1e-12


def test_a_constraint_that_is_no_eigenvector():
    constraint = np.random.default_rng(0).normal(size=N)
    basis = scipy.linalg.null_space(constraint[None])
    solution = pyf2p.solve(as_operator(DECAYING), highest=3, orthogonal_to=constraint)
    assert_close(solution.eigenvalues, spectrum(basis.T @ DECAYING @ basis)[-3:])
    assert abs(constraint @ solution.eigenvectors).max() < 1e-11


def test_a_sequence_starts_from_the_last_answer():
    base, costs = np.diag(np.linspace(0, 1, N) ** 0.5), []
    for sequence in (None, pyf2p.Sequence()):
        costs.append(0)
        for step in range(4):
            operator = Counted(base + (1 + 1e-6 * step) * 0.01 * DECAYING)
            options = {"tol": 1e-8, "check_for_misses": False, "sequence": sequence}
            solution = pyf2p.solve(operator, lowest=1, **options)
            assert_close(solution.eigenvalues, spectrum(operator.matrix)[:1], 1e-9)
            costs[-1] += sum(operator.widths)
    assert costs[1] < 0.7 * costs[0]


def test_a_sequence_survives_errors_and_other_problems():
    sequence = pyf2p.Sequence()
    for A, values in [(chain(n), chain_values(n)) for n in (900, 900, 700)] + [
        (chain(700).astype(complex) * 2, 2 * chain_values(700))
    ]:
        assert_close(pyf2p.solve(A, lowest=3, sequence=sequence).eigenvalues, values[:3])
        with pytest.raises(MemoryError):
            pyf2p.solve(A, lowest=3, sequence=sequence, memory_limit=10)


@pytest.mark.parametrize("code", "fF")
def test_a_dominant_eigenvalue_does_not_hide_the_others_of_a_single_precision_array(code):
    levels = np.r_[LEVELS[::-1], -LEVELS[:500], 1e7].astype("f")
    A, truth = np.diag(levels).astype(code), np.sort(levels)[-4:]
    assert_close(pyf2p.eigsh(A, 4, which="LA")[0], truth, 1e-6)
    solution = pyf2p.solve(A, highest=4)
    assert_close(solution.eigenvalues, truth, 1e-6)
    assert (solution.error_bounds < 1e-3 * truth).all()


def test_a_tight_tol_in_eigsh_rules_out_single_precision():
    A = np.diag(1 / np.arange(1, 1101, dtype="f"))
    vectors = pyf2p.eigsh(A, 2, tol=1e-12)[1]
    # The eigenvectors are unit vectors, and single precision can hold any small error in them.
    assert abs(vectors[2:]).max() < 1e-10


@pytest.mark.parametrize("scale", [1e-200, 1e-162, 1e200])
def test_an_operator_of_any_scale(scale):
    A = as_operator(sparse.diags(scale * LEVELS).tocsr())
    assert_close(pyf2p.solve(A, highest=3).eigenvalues / scale, LEVELS[2::-1])
    assert_close(pyf2p.eigsh(A, 3)[0] / scale, LEVELS[2::-1])


@pytest.mark.parametrize(("unit", "scale"), [(1, 1), (1j, 1), (1, 1e-30)])
def test_a_shift_needs_no_inverse_of_an_ill_conditioned_mass_operator(unit, scale):
    masses, levels = np.logspace(0, -6, N), np.linspace(1, 50, N)
    turn = sparse.block_diag([np.array([[0.6, 0.8 * unit], [-0.8, 0.6 * unit]])] * (N // 2))
    A, M = (turn @ sparse.diags(scale * d) @ turn.conj().T for d in (levels, masses))
    mass = Counted(M)
    values, vectors = pyf2p.eigsh(as_operator(A), 4, mass, sigma=0.5)
    assert_close(values, (levels / masses)[:4])
    assert_pairs(A / scale, values, vectors * scale**0.5, M / scale)
    assert len(mass.widths) < 20_000


@pytest.mark.parametrize("form", [as_operator, sparse.csr_array])
@pytest.mark.parametrize("place", [0.0, 1.0])
def test_a_shift_with_a_mass_operator_on_a_finite_element_string(form, place):
    """The second shift is an eigenvalue."""
    K, n = chain(420), 420
    truth = (chain_values(n) / (6 - chain_values(n)))[:3]
    M = as_operator(6 * sparse.identity(n) - K)
    values = pyf2p.eigsh(form(K), 3, M, sigma=place * truth[0])[0]
    np.testing.assert_allclose(values, truth, rtol=1e-9)
