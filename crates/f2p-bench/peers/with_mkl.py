"""Intel MKL's FEAST, through its Fortran interface."""

import ctypes
from functools import partial
from importlib.metadata import version

import numpy as np
from scipy.sparse import csr_matrix

from fortran import call, integer, open_library, upper_triangle
from meter import Meter
from pencil import Pairs, Peer, Pencil

# MKL's manual advises a subspace half as large again as the count.
SUBSPACE_RATIO = 1.5


def feast(library: ctypes.CDLL, pencil: Pencil, matrices: list[csr_matrix]) -> Pairs:
    n = pencil.n
    subspace = min(n, int(SUBSPACE_RATIO * pencil.count) + 2)
    parameters = np.zeros(128, np.int32)
    call(library, "feastinit", parameters)

    values, vectors = np.zeros(subspace), np.zeros((subspace, n), matrices[0].dtype)
    routine = "zfeast_hcsr" if pencil.is_complex else "dfeast_scsr"
    trace_error, loops, found, info = np.zeros(1), integer(0), integer(0), integer(0)
    call(
        library,
        routine + ("gv" if pencil.has_mass else "ev"),
        np.frombuffer(b"U", np.uint8),
        integer(n),
        *(array for matrix in matrices for array in upper_triangle(matrix)),
        parameters,
        trace_error,
        loops,
        np.array([pencil.lower]),
        np.array([pencil.upper]),
        integer(subspace),
        values,
        vectors,
        found,
        np.zeros(subspace),
        info,
    )
    # A code under 100 is a warning, and the answer is verified anyway.
    if not 0 <= info[0] < 100:
        raise RuntimeError(f"MKL FEAST failed with info = {info[0]}")
    return values[: found[0]], vectors[: found[0]].T


def solve(library: ctypes.CDLL, pencil: Pencil, meter: Meter) -> Pairs:
    matrices = [matrix for matrix in pencil.matrices if matrix is not None]
    with meter.running():
        return feast(library, pencil, matrices)


def load() -> Peer:
    return Peer(f"MKL FEAST {version('mkl')}", partial(solve, open_library()))
