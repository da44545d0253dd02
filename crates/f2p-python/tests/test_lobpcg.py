"""`lobpcg`, and what a user can give the preconditioned search."""

import inspect

import numpy as np
import pytest
from scipy import linalg, sparse
from scipy.sparse import linalg as sparse_linalg

import pyf2p

N = 800
STIFFNESS = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(N, N), format="csc")
MASS = sparse.diags([1 / 6, 4 / 6, 1 / 6], [-1, 0, 1], shape=(N, N), format="csc")
COSINES = np.cos(np.arange(1, N + 1) * np.pi / (N + 1))
EXACT = 6 * (1 - COSINES) / (2 + COSINES)
GUESSES = np.random.default_rng(1).standard_normal((N, 4))


def test_the_signature_is_scipys():
    ours = inspect.signature(pyf2p.lobpcg).parameters
    theirs = inspect.signature(sparse_linalg.lobpcg).parameters
    assert list(ours)[: len(theirs)] == list(theirs)
    assert all(ours[name].default == theirs[name].default for name in theirs)


@pytest.mark.parametrize("as_functions", [False, True])
def test_a_preconditioner_is_used(as_functions):
    factor, calls = sparse_linalg.splu(STIFFNESS), []

    def inverse(block):
        calls.append(block.shape)
        return factor.solve(block)

    A, B = (STIFFNESS.__matmul__, MASS.__matmul__) if as_functions else (STIFFNESS, MASS)
    w, v, values, norms = pyf2p.lobpcg(A, GUESSES, B, inverse, None, 1e-10, 5, False, 0, True, True)
    assert 3 < len(calls) < 60 and all(len(shape) == 2 for shape in calls)
    np.testing.assert_allclose(w, EXACT[:4], rtol=1e-9)
    np.testing.assert_allclose(v.T @ MASS @ v, np.eye(4), atol=1e-10)
    true_norms = np.linalg.norm(STIFFNESS @ v - MASS @ v * w, axis=0)
    assert true_norms.max() <= 1e-10
    np.testing.assert_allclose(norms[-1], true_norms, atol=1e-15)
    np.testing.assert_array_equal(values[-1], w)


def test_the_largest_come_first_and_constraints_hold():
    w, _ = pyf2p.lobpcg(STIFFNESS, GUESSES, MASS)
    np.testing.assert_allclose(w, EXACT[::-1][:4], rtol=1e-9)
    Y = np.random.default_rng(2).standard_normal((N, 2))
    inverse = sparse_linalg.splu(STIFFNESS).solve
    w, v = pyf2p.lobpcg(STIFFNESS, GUESSES, M=inverse, Y=Y, largest=False, tol=1e-9)
    free = linalg.null_space(Y.T)
    np.testing.assert_allclose(w, linalg.eigvalsh(free.T @ STIFFNESS @ free)[:4], rtol=1e-8)
    assert abs(Y.T @ v).max() < 1e-9


def test_a_useless_or_failing_preconditioner_gives_no_wrong_answer():
    solution = pyf2p.solve(STIFFNESS, M=MASS, lowest=3, preconditioner=lambda x: 0 * x)
    assert solution.complete and solution.engine != "lobpcg"
    np.testing.assert_allclose(solution.eigenvalues, EXACT[:3], rtol=1e-9)
    with pytest.raises(ZeroDivisionError):
        pyf2p.solve(STIFFNESS, lowest=3, preconditioner=lambda x: 1 / 0)


def test_near_null_vectors_serve_a_rescaled_mesh():
    A = pyf2p.load("laplace:60x60")
    units = np.random.default_rng(3).choice([-1.0, 1.0], A.shape[0])
    A = sparse.diags(units) @ A @ sparse.diags(units)
    solution = pyf2p.solve(A, lowest=1, engine="lobpcg", near_null=units)
    assert solution.complete and solution.work.solves < 150
    np.testing.assert_allclose(solution.eigenvalues, 4 - 4 * np.cos(np.pi / 61), rtol=1e-10)
    with pytest.raises(ValueError, match="from 1 to 8"):
        pyf2p.solve(A, lowest=1, near_null=np.ones((A.shape[0], 9)))


def test_single_precision_gives_single_results():
    w, v = pyf2p.lobpcg(STIFFNESS.astype("f"), GUESSES.astype("f"))
    assert w.dtype == v.dtype == np.float32
    np.testing.assert_allclose(w, (2 - 2 * COSINES)[::-1][:4], rtol=1e-6)
