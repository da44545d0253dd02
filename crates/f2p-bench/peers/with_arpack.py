"""SciPy's eigsh on the matrix itself: ARPACK's restarted Lanczos method."""

import scipy
from scipy.sparse.linalg import eigsh

from meter import Meter
from pencil import Pairs, Peer, Pencil


def solve(pencil: Pencil, meter: Meter) -> Pairs:
    matrix, mass = pencil.matrices
    with meter.running():
        values, vectors = eigsh(
            matrix, pencil.count, mass, which="SA", ncv=pencil.basis_size(), tol=pencil.tolerance
        )
    return values, vectors


def load() -> Peer:
    return Peer(f"SciPy {scipy.__version__}", solve, questions=("lowest",))
