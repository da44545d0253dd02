"""eigsh beside SciPy's, and beside dense solves."""

import inspect
import pickle

import numpy as np
import pytest
import scipy.sparse.linalg
from scipy import sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, aslinearoperator

from problems import (
    WHICH,
    as_operator,
    assert_close,
    assert_pairs,
    chain,
    chain_values,
    definite,
    indefinite,
    ring,
    spectrum,
    wanted,
    with_spectrum,
)
from pyf2p import eigsh

# Inside the spectrum on both sides of zero, with few eigenvalues beyond, and outside it.
SHIFTS = [2.6, -3.3, 9.2, -30.0]
TRANSFORMS = [(None, "normal")] + [(s, mode) for s in SHIFTS for mode in ("normal", "cayley")]


def arpack(A, k, **arguments):
    """A basis of full size makes ARPACK itself reliable."""
    n = A.shape[0]
    start = np.random.default_rng(0).normal(size=n)
    return scipy.sparse.linalg.eigsh(A, k, ncv=n, v0=start, **arguments)


def test_the_signature_is_scipys():
    def parameters(function):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()
        ]

    theirs = parameters(scipy.sparse.linalg.eigsh)
    assert parameters(eigsh)[: len(theirs)] == theirs


@pytest.mark.parametrize("which", WHICH)
@pytest.mark.parametrize(("sigma", "mode"), TRANSFORMS)
@pytest.mark.parametrize("M", [None, definite()], ids=["standard", "mass"])
def test_real_problems(which, sigma, mode, M):
    A, arguments = indefinite(), {"M": M, "which": which, "sigma": sigma, "mode": mode}
    for k in (1, 4, 5, 39):
        values, vectors = eigsh(A, k, **arguments)
        assert_close(values, wanted(spectrum(A, M), k, which, sigma, mode))
        assert_pairs(A, values, vectors, M)
    assert_close(eigsh(A, 5, **arguments)[0], arpack(A, 5, **arguments)[0], 1e-8)
    arguments["return_eigenvectors"] = False
    assert_close(eigsh(A, 5, **arguments), arpack(A, 5, **arguments), 1e-8)


@pytest.mark.parametrize("which", WHICH)
@pytest.mark.parametrize("sigma", [0.4, -0.21, 50.0])
@pytest.mark.parametrize(
    "M", [None, definite(seed=3), indefinite()], ids=["none", "mass", "signed"]
)
def test_buckling(which, sigma, M):
    A, arguments = definite(), {"M": M, "which": which, "sigma": sigma, "mode": "buckling"}
    truth = spectrum(A) if M is None else 1 / spectrum(M, A)
    values, vectors = eigsh(A, 5, **arguments)
    assert_close(values, wanted(truth, 5, which, sigma, "buckling"))
    assert_pairs(A, values, vectors, M, metric=A)
    their_values, their_vectors = arpack(A, 5, **arguments)
    assert_close(values, their_values, 1e-8)
    assert_close(abs(vectors), abs(their_vectors), 1e-6)


@pytest.mark.parametrize("which", WHICH)
@pytest.mark.parametrize("sigma", [None, 2.6, 9.2])
@pytest.mark.parametrize(
    "M", [None, definite(), definite(complex)], ids=["none", "real", "complex"]
)
def test_complex_problems(which, sigma, M):
    A = indefinite(complex)
    values, vectors = eigsh(A, 5, M, sigma, which)
    assert_close(values, wanted(spectrum(A, M), 5, which, sigma))
    assert_pairs(A, values, vectors, M)
    if which != "BE" and M is None:
        theirs = arpack(A, 5, sigma=sigma, which=which, return_eigenvectors=False)
        assert_close(eigsh(A, 5, M, sigma, which, return_eigenvectors=False), theirs, 1e-8)


@pytest.mark.parametrize("which", WHICH)
@pytest.mark.parametrize(("sigma", "mode"), [(None, "normal"), (2.6, "normal"), (-3.3, "cayley")])
@pytest.mark.parametrize("dtype", [float, complex])
def test_operators_and_their_inverses(which, sigma, mode, dtype):
    A, arguments = indefinite(dtype), {"which": which, "sigma": sigma, "mode": mode}
    for M in (None, definite()):
        if sigma is not None:
            inverses = {"OPinv": np.linalg.inv(A - sigma * (np.eye(40) if M is None else M))}
        else:
            inverses = {} if M is None else {"Minv": np.linalg.inv(M)}
        mass = None if M is None else as_operator(M)
        for given in ({}, {name: as_operator(inverse) for name, inverse in inverses.items()}):
            values, vectors = eigsh(as_operator(A), 4, mass, **arguments, **given)
            assert_close(values, wanted(spectrum(A, M), 4, which, sigma, mode))
            assert_pairs(A, values, vectors, M)


@pytest.mark.parametrize("level", [0.0, 1.0])
def test_a_small_operator_with_one_eigenvalue(level):
    A = level * np.eye(200)
    values, vectors = eigsh(as_operator(A))
    assert_close(values, np.full(6, level))
    assert_pairs(A, values, vectors)


def test_an_operators_inverse_does_the_work():
    A, products = chain(3000), []
    counted = LinearOperator(A.shape, lambda x: products.append(1) or A @ x, dtype=float)
    factor = scipy.sparse.linalg.splu(sparse.csc_matrix(A))
    values, vectors = eigsh(
        counted, 3, sigma=0, OPinv=LinearOperator(A.shape, factor.solve, dtype=float)
    )
    np.testing.assert_allclose(values, chain_values(3000)[:3], rtol=1e-8)
    assert_pairs(A, values, vectors)
    assert len(products) < 10


def test_an_inverse_by_an_iterative_solve():
    A = chain(300) + sparse.diags(np.linspace(0.1, 30, 300))

    def roughly(b):
        return scipy.sparse.linalg.cg(A, b, atol=1e-5 * np.linalg.norm(b))[0]

    values = eigsh(as_operator(A), 3, sigma=0, OPinv=LinearOperator(A.shape, roughly, dtype=float))[
        0
    ]
    assert_close(values, spectrum(A.toarray())[:3], 1e-4)


def test_an_inverse_of_something_else_is_refused():
    A, M = indefinite(), definite()
    with pytest.raises(ValueError, match="not the inverse of A"):
        eigsh(A, sigma=1.0, OPinv=np.linalg.inv(A - 2 * np.eye(40)))
    A, M = as_operator(chain(500)), sparse.diags(np.linspace(1, 2, 500))
    with pytest.raises(ValueError, match="not the inverse of the mass"):
        eigsh(A, M=as_operator(M), Minv=M)


def test_a_wrapped_matrix_is_factored():
    A, M = chain(30_000), 2 * sparse.identity(30_000)
    values = eigsh(A, 1, aslinearoperator(M), sigma=0)[0]
    np.testing.assert_allclose(values, chain_values(30_000)[:1] / 2, rtol=1e-6)


@pytest.mark.parametrize("which", WHICH)
@pytest.mark.parametrize(("sigma", "mode"), [(None, "normal"), (0.9, "normal"), (-2.0, "cayley")])
@pytest.mark.parametrize("A", [np.eye(12), ring(12), with_spectrum([1.0] + [2.0] * 10 + [3.5])])
def test_searches_that_meet_in_a_multiple_eigenvalue(which, sigma, mode, A):
    # The Cayley transform gives the ring's 1 and 4 one magnitude, so no k may fall between them.
    for k in (2, 3, 9, 11):
        values, vectors = eigsh(A, k, sigma=sigma, which=which, mode=mode)
        assert_close(values, wanted(spectrum(A), k, which, sigma, mode))
        assert_pairs(A, values, vectors)


@pytest.mark.parametrize("gap", [1e-15, 1e-13, 1e-11, 1e-9])
def test_close_eigenvalues_from_two_searches_have_orthogonal_vectors(gap):
    A = with_spectrum([-7, -5, -3, 1 - gap, 1 + gap, 4, 6, 8, 9])
    values, vectors = eigsh(A, 4, sigma=1.0, which="BE")
    assert np.count_nonzero(abs(values - 1) < 1e-8) == 2
    assert_pairs(A, values, vectors)


@pytest.mark.parametrize(
    ("which", "expected"),
    [("LM", [1, 2, 2]), ("LA", [2, 2, 3]), ("SA", [1, 2, 2]), ("BE", [1, 2, 2]), ("SM", [5, 6, 7])],
)
def test_a_shift_on_an_eigenvalue(which, expected):
    A = with_spectrum([0.0, 1, 2, 2, 3, 5, 6, 7])
    values, vectors = eigsh(A, 3, sigma=2.0 - 1e-16, which=which)
    assert_close(np.sort(abs(values - 2)), np.sort(abs(np.array(expected) - 2)))
    # These two may take either of the neighbours, which are equally near.
    assert which in ("LM", "BE") or np.allclose(values, expected)
    assert_pairs(A, values, vectors)


def test_a_penalty_in_a_small_array_leaves_the_low_eigenvalues_accurate():
    A = chain(41).toarray()
    A[20, 20] = 1e30
    assert_close(eigsh(A, 4, which="SA")[0], np.repeat(chain_values(20)[:2], 2))


def test_a_singular_mass_matrix():
    A, M = chain(20).toarray(), np.diag([1.0, 0.0] * 10)
    finite = np.sort(1 / spectrum(M, A)[10:])
    values, vectors = eigsh(A, 3, M, sigma=0)
    assert_close(values, finite[:3])
    assert_pairs(A, values, vectors, M)
    with pytest.raises(ArpackNoConvergence, match="no more finite eigenvalues") as caught:
        eigsh(A, 12, M, sigma=0)
    assert_close(caught.value.eigenvalues, finite)


@pytest.mark.parametrize("code", "?bBhilLefdFD")
def test_the_types_of_the_results_are_scipys(code):
    A = (np.eye(30, k=1) + np.eye(30, k=-1)).astype(code)
    ours, theirs = eigsh(A, 2, which="LA"), arpack(A, 2, which="LA")
    assert [part.dtype for part in ours] == [part.dtype for part in theirs]
    assert eigsh(A, 2, return_eigenvectors=False).dtype == theirs[0].dtype
    assert_close(ours[0], 2 - chain_values(30)[1::-1], 1e-6)


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
@pytest.mark.parametrize("which", ["LM", "SA", "SM"])
def test_an_operator_in_single_precision(dtype, which):
    exact = indefinite(complex if dtype is np.complex64 else float, n=200)
    A = exact.astype(dtype)

    def matvec(x):
        assert x.dtype == dtype
        return A @ x

    values, vectors = eigsh(LinearOperator(A.shape, matvec, dtype=dtype), 3, which=which)
    assert (values.dtype, vectors.dtype) == (np.float32, dtype)
    assert_close(values, wanted(spectrum(exact), 3, which), 1e-5)
    assert_pairs(exact, values, vectors, accuracy=1e-4)


def test_a_search_can_be_watched_and_stopped():
    A, seen = as_operator(chain(500)), []
    assert_close(eigsh(A, 1, progress=seen.append)[0], chain_values(500)[-1:])
    assert seen[-1].work.products > seen[0].work.products

    def stop(_):
        raise StopIteration

    for limit, cause in [({"time_limit": 0}, "time limit"), ({"progress": stop}, "stopped")]:
        with pytest.raises(ArpackNoConvergence, match=cause):
            eigsh(A, 1, **limit)


@pytest.mark.parametrize("tol", [0.5, 1e-2, 1e-6])
@pytest.mark.parametrize("form", [sparse.csr_array, as_operator])
def test_tol_is_relative_to_each_eigenvalue(tol, form):
    values = eigsh(form(chain(400)), 3, which="SA", tol=tol, return_eigenvectors=False)
    np.testing.assert_allclose(values, chain_values(400)[2::-1], rtol=tol)


@pytest.mark.parametrize("return_eigenvectors", [True, False])
def test_an_incomplete_answer_raises_scipys_error(return_eigenvectors):
    A = chain(1000)
    known = np.sin(np.pi * np.arange(1, 1001) / 1001)
    with pytest.raises(ArpackNoConvergence, match="iteration limit") as caught:
        eigsh(as_operator(A), 2, None, None, "SA", known, None, 1, 0, return_eigenvectors)
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == str(caught.value)
    assert_close(error.eigenvalues, chain_values(1000)[:1])
    assert_pairs(A, error.eigenvalues, error.eigenvectors)


def test_hints_and_seeds_leave_the_eigenvalues_alone():
    A = indefinite()
    expected = wanted(spectrum(A), 6, "LM")
    A, other_eigenvector = sparse.csr_array(A), np.linalg.eigh(A)[1][:, 20]
    for hint in ({"ncv": 7}, {"rng": 5}, {"maxiter": 100.0}, {"v0": other_eigenvector}):
        assert_close(eigsh(A, **hint)[0], expected)
    A = as_operator(sparse.diags(1 / np.arange(1, 501)))
    assert np.array_equal(eigsh(A, rng=np.random.default_rng(1))[1], eigsh(A, rng=1)[1])
    assert not np.array_equal(eigsh(A, rng=1)[1], eigsh(A, rng=2)[1])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, as_operator])
def test_too_large_a_k_gives_every_pair(form):
    with pytest.warns(RuntimeWarning, match="k >= N"):
        values = eigsh(form(chain(4).toarray()), sigma=1, return_eigenvectors=False)
    assert_close(values, chain_values(4))


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"k": 0}, ValueError, "k must be at least 1"),
        ({"k": 2.5}, TypeError, "k must be an integer"),
        ({"which": "XX"}, ValueError, "which must be"),
        ({"mode": "other", "sigma": 1}, ValueError, "mode must be"),
        ({"mode": "cayley", "sigma": 0}, ValueError, "move sigma"),
        ({"sigma": 1j}, TypeError, "sigma must be a real number"),
        ({"sigma": np.inf}, ValueError, "sigma must be finite"),
        ({"tol": np.nan}, ValueError, "tol must be a number"),
        ({"maxiter": 0}, ValueError, "maxiter must be at least 1"),
        ({"v0": np.ones(3)}, ValueError, "v0 must have 40 rows"),
        ({"v0": np.zeros(40)}, ValueError, "not zero"),
        ({"v0": np.full(40, 1j)}, TypeError, "v0 is complex"),
        ({"M": np.eye(3)}, ValueError, "must agree"),
        ({"M": indefinite(seed=4)}, ValueError, "not positive definite"),
        ({"OPinv": np.eye(40)}, ValueError, "give sigma"),
        ({"OPinv": np.eye(3), "sigma": 1}, ValueError, "must agree"),
        ({"Minv": np.eye(40)}, ValueError, "give M"),
        ({"Minv": np.eye(40), "M": np.eye(40), "sigma": 1}, ValueError, "no use with sigma"),
    ],
)
def test_bad_arguments(arguments, error, cause):
    with pytest.raises(error, match=cause):
        eigsh(indefinite(), **arguments)
