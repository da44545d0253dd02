"""SciPy's eigsh on MKL Pardiso's Cholesky factor, at a shift below the spectrum."""

import ctypes
from functools import partial
from importlib.metadata import version

import numpy as np
import scipy
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import LinearOperator, eigsh

from fortran import call, integer, open_library, upper_triangle
from meter import Meter
from pencil import Array, Pairs, Peer, Pencil

REAL_DEFINITE, COMPLEX_DEFINITE = 2, 4
FACTOR, SOLVE = 12, 33
# Places in Pardiso's `iparm`, counted from zero.
ORDERING, REFINEMENT_STEPS = 1, 7
PARALLEL_DISSECTION = 3


class Cholesky:
    """The factor of a definite matrix. It lives as long as the process."""

    def __init__(self, library: ctypes.CDLL, matrix: csr_matrix) -> None:
        self.library, self.n, self.upper = library, matrix.shape[0], upper_triangle(matrix)
        self.kind = integer(COMPLEX_DEFINITE if matrix.dtype.kind == "c" else REAL_DEFINITE)
        self.handle, self.settings = np.zeros(64, np.int64), np.zeros(64, np.int32)
        call(library, "pardisoinit", self.handle, self.kind, self.settings)
        self.settings[ORDERING], self.settings[REFINEMENT_STEPS] = PARALLEL_DISSECTION, 0
        self.run(FACTOR, np.zeros(self.n, matrix.dtype))

    def run(self, phase: int, right_side: Array) -> Array:
        right_side = np.ascontiguousarray(right_side)
        solution, error = np.empty_like(right_side), integer(0)
        one, unused = integer(1), integer(0)
        head = self.handle, one, one, self.kind, integer(phase), integer(self.n)
        tail = unused, one, self.settings, unused, right_side, solution, error
        call(self.library, "pardiso", *head, *self.upper, *tail)
        if error[0] != 0:
            raise RuntimeError(f"Pardiso failed with error = {error[0]}")
        return solution


def solve(library: ctypes.CDLL, pencil: Pencil, meter: Meter) -> Pairs:
    matrix, mass = pencil.matrices
    with meter.running():
        factor = Cholesky(library, pencil.shifted())
        inverse = LinearOperator(matrix.shape, partial(factor.run, SOLVE), dtype=matrix.dtype)
        values, vectors = eigsh(
            matrix, pencil.count, mass, pencil.shift, OPinv=inverse, tol=pencil.tolerance
        )
    return values, vectors


def load() -> Peer:
    name = f"SciPy {scipy.__version__}, MKL {version('mkl')}"
    return Peer(name, partial(solve, open_library()), questions=("lowest",))
