"""The problem that a peer is given, and the shape of its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

Array = NDArray[Any]
Pairs = tuple[Array, Array]
TOLERANCE = 1e-10


@dataclass(frozen=True)
class Pencil:
    """A x = λ B x on (lower, upper), which holds `count` eigenvalues."""

    matrix: csr_matrix
    mass: csr_matrix | None
    lower: float
    upper: float
    count: int

    def worst_residual(self, values: Array, vectors: Array) -> float:
        """The largest ‖Ax − λBx‖/(μ‖x‖), with μ = ‖A‖_F/√n."""
        scale = np.linalg.norm(self.matrix.data) / np.sqrt(self.matrix.shape[0])
        norms = [0.0]
        for value, x in zip(values, vectors.T, strict=True):
            weighted = x if self.mass is None else self.mass @ x
            norms.append(
                float(np.linalg.norm(self.matrix @ x - value * weighted) / np.linalg.norm(x))
            )
        return float(np.max(norms) / scale)


@dataclass(frozen=True)
class Peer:
    """A solver that is loaded and ready. Only `solve` is timed."""

    version: str
    solve: Callable[[Pencil], Pairs]


def read_csr(path: Path) -> csr_matrix:
    """Reads n, the n + 1 row starts and the columns as 32-bit integers, then the values."""
    with path.open("rb") as file:
        n = int(np.fromfile(file, "<i4", 1)[0])
        starts = np.fromfile(file, "<i4", n + 1)
        columns = np.fromfile(file, "<i4", starts[-1])
        values = np.fromfile(file, "<f8", starts[-1])
    return csr_matrix((values, columns, starts), shape=(n, n))
