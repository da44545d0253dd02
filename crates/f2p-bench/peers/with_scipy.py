"""SciPy's eigsh: ARPACK on a SuperLU factorization."""

import scipy
from scipy.sparse import csc_matrix, csr_matrix
from scipy.sparse.linalg import eigsh

from meter import Meter
from pencil import Pairs, Peer, Pencil

# A few more pairs than wanted, so that the search of an interval does not end inside a cluster.
SPARE_PAIRS = 4


def by_columns(matrix: csr_matrix) -> csc_matrix:
    """A real symmetric matrix needs no copy for this."""
    return matrix.tocsc() if matrix.dtype.kind == "c" else matrix.T


def solve(pencil: Pencil, meter: Meter) -> Pairs:
    matrix, mass = pencil.matrices
    with meter.running():
        values, vectors = eigsh(
            by_columns(matrix),
            k=pencil.count + (SPARE_PAIRS if pencil.question == "interval" else 0),
            M=None if mass is None else by_columns(mass),
            sigma=pencil.shift,
            tol=pencil.tolerance,
        )
    return values, vectors


def load() -> Peer:
    return Peer(f"SciPy {scipy.__version__}", solve)
