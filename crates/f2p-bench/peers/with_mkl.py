"""Intel MKL's FEAST, through its Fortran interface."""

import ctypes
import sys
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix, triu

from pencil import Array, Pairs, Peer, Pencil

# MKL's manual advises a subspace half as large again as the count.
SUBSPACE_RATIO = 1.5


def call(library: ctypes.CDLL, routine: str, *arguments: Array) -> None:
    """Fortran takes every argument by address, so each is an array here."""
    library[routine](*(ctypes.c_void_p(argument.ctypes.data) for argument in arguments))


def integer(value: int) -> Array:
    return np.array([value], np.int32)


def upper_triangle(matrix: csr_matrix) -> list[Array]:
    """Values, row starts and columns, counted from one."""
    upper = triu(matrix, format="csr").sorted_indices()
    return [
        upper.data,
        upper.indptr.astype(np.int32) + 1,
        upper.indices.astype(np.int32) + 1,
    ]


def solve(library: ctypes.CDLL, pencil: Pencil) -> Pairs:
    n = pencil.matrix.shape[0]
    subspace = min(n, int(SUBSPACE_RATIO * pencil.count) + 2)
    parameters = np.zeros(128, np.int32)
    call(library, "feastinit", parameters)

    matrices = [m for m in (pencil.matrix, pencil.mass) if m is not None]
    values, vectors = np.zeros(subspace), np.zeros((subspace, n))
    trace_error, loops, found, info = np.zeros(1), integer(0), integer(0), integer(0)
    call(
        library,
        "dfeast_scsrev" if pencil.mass is None else "dfeast_scsrgv",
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


def load() -> Peer:
    name = f"MKL FEAST {version('mkl')}"
    library = min(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))
    return Peer(name, partial(solve, ctypes.CDLL(str(library))))
