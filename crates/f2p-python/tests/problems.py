"""Seeded problems, and checks against dense solves."""

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

WHICH = ["LM", "SM", "LA", "SA", "BE"]


def with_spectrum(values, seed=0, dtype=float):
    """A dense matrix, which rounding leaves not quite Hermitian."""
    rng, shape = np.random.default_rng(seed), (len(values), len(values))
    noise = rng.normal(size=shape) + (1j * rng.normal(size=shape) if dtype is complex else 0)
    basis = np.linalg.qr(noise)[0]
    return (basis * values) @ basis.conj().T


def indefinite(dtype=float, n=40, seed=1):
    jitter = np.random.default_rng(seed).uniform(-0.15, 0.15, n)
    return with_spectrum(np.linspace(-9, 10, n) + jitter, seed, dtype)


def definite(dtype=float, n=40, seed=2):
    return with_spectrum(np.linspace(0.7, 1.9, n), seed, dtype)


def chain(n):
    return sparse.csr_array(sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n)))


def chain_values(n):
    return 4 * np.sin(np.pi * np.arange(1, n + 1) / (2 * n + 2)) ** 2


def ring(n):
    """The Laplacian of a cycle: 0 once, and most of its other eigenvalues twice."""
    step = np.roll(np.eye(n), 1, axis=0)
    return 2 * np.eye(n) - step - step.T


def as_operator(matrix):
    """It gives no access to the matrix, and accepts only the vectors that SciPy's eigsh passes."""

    def matvec(x):
        assert x.ndim == 1
        return matrix @ x

    return LinearOperator(matrix.shape, matvec, dtype=matrix.dtype)


class Counted(LinearOperator):
    """An operator that records how many vectors each call is given."""

    def __init__(self, matrix):
        super().__init__(matrix.dtype, matrix.shape)
        self.matrix, self.widths = matrix, []

    def _matvec(self, x):
        assert x.ndim == 1
        self.widths.append(1)
        return self.matrix @ x


def spectrum(A, M=None):
    return scipy.linalg.eigh(A, M, eigvals_only=True)


def wanted(values, k, which, sigma=None, mode="normal"):
    """The definition in SciPy's documentation, applied to a whole spectrum."""
    keys = values
    if sigma is not None:
        keys = {"normal": 1, "cayley": values + sigma, "buckling": values}[mode] / (values - sigma)
    order = np.argsort(abs(keys) if which in ("LM", "SM") else keys)
    low = {"LM": 0, "LA": 0, "SM": k, "SA": k, "BE": k // 2}[which]
    return np.sort(values[[*order[:low], *order[len(order) - (k - low) :]]])


def assert_close(found, expected, accuracy=1e-10):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=accuracy, atol=accuracy)


def assert_pairs(A, values, vectors, M=None, metric=None, accuracy=1e-9):
    """They are eigenpairs, orthonormal in the metric, which is M by default."""
    weighted = vectors if M is None else M @ vectors
    assert_close(A @ vectors, weighted * values, accuracy)
    weighted = weighted if metric is None else metric @ vectors
    assert_close(vectors.conj().T @ weighted, np.eye(len(values)), accuracy)
