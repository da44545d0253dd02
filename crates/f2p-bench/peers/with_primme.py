"""PRIMME's default, which switches between Generalized Davidson and Jacobi-Davidson."""

from importlib.metadata import version
from typing import Any

import primme
from scipy.sparse import csr_matrix

from meter import Meter
from pencil import Pairs, Peer, Pencil


def search(matrix: csr_matrix, mass: csr_matrix | None, pencil: Pencil, **settings: Any) -> Pairs:
    # PRIMME's vectors have xᴴBx = 1, and so ‖x‖² ≥ 1/‖B‖.
    limit = pencil.residual_limit / (1 if mass is None else abs(mass).sum(axis=1).max() ** 0.5)
    values, vectors = primme.eigsh(
        matrix,
        pencil.count,
        M=mass,
        which="SA" if pencil.question == "lowest" else pencil.shift,
        convtest=lambda _value, _vector, residual: residual <= limit,
        **settings,
    )
    return values, vectors


def solve(pencil: Pencil, meter: Meter) -> Pairs:
    matrix, mass = pencil.matrices
    with meter.running():
        return search(matrix, mass, pencil)


def load() -> Peer:
    return Peer(f"PRIMME {version('primme')}", solve)
