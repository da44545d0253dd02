"""SciPy's eigsh: ARPACK on a SuperLU factorization at the interval's middle."""

import scipy
from scipy.sparse.linalg import eigsh

from pencil import TOLERANCE, Pairs, Peer, Pencil

# A few more pairs than wanted, so that the search does not end inside a cluster.
SPARE_PAIRS = 4


def solve(pencil: Pencil) -> Pairs:
    # The transpose of a symmetric CSR matrix is the same matrix as CSC, with no copy.
    values, vectors = eigsh(
        pencil.matrix.T,
        k=pencil.count + SPARE_PAIRS,
        M=None if pencil.mass is None else pencil.mass.T,
        sigma=(pencil.lower + pencil.upper) / 2,
        tol=TOLERANCE,
    )
    return values, vectors


def load() -> Peer:
    return Peer(f"SciPy {scipy.__version__}", solve)
