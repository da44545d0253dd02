"""The problem that a peer is given, and the shape of its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, identity

from meter import Meter

Array = NDArray[Any]
Pairs = tuple[Array, Array]

# For a case that sets none, since a peer cannot run for a fixed number of iterations.
TOLERANCE = 1e-10
LEAST_BASIS = 30


class Pencil:
    """A x = λ B x, of which `count` eigenvalues in (lower, upper) are wanted.

    The `question` is "interval" for all of them, or "lowest" or "nearest" for those nearest `shift`.
    A request for the highest becomes one for the lowest of `sign` × A.
    """

    def __init__(self, request: dict[str, Any]) -> None:
        hints, is_highest = request["hints"], request["question"] == "highest"
        self.files = request["csr"]
        self.n: int = request["n"]
        self.is_complex: bool = request["complex"]
        self.has_mass = self.files["mass"] is not None
        self.question: str = "lowest" if is_highest else request["question"]
        self.sign = -1.0 if is_highest else 1.0
        self.count: int = hints["count"]
        self.lower, self.upper = sorted(self.sign * hints[end] for end in ("lower", "upper"))
        self.shift: float = self.sign * hints["shift"]
        self.tolerance: float = request["tol"] or TOLERANCE
        self.residual_limit: float = self.tolerance * request["scale"]
        self.scale: float = request["scale"]
        # The unknowns at each node of the mesh, for multigrid.
        self.block: int = request["options"].get("block", 1)

    def rows(self, name: str, first: int, end: int) -> csr_matrix:
        """Reads these rows of the "matrix" or the "mass", and no others."""
        starts, columns, values = (
            np.load(self.files[name][part], mmap_mode="r") for part in ("indptr", "indices", "data")
        )
        entries, sign = slice(starts[first], starts[end]), self.sign if name == "matrix" else 1.0
        # SciPy narrows the indices to the 32 bits that the peers take.
        arrays = sign * values[entries], columns[entries], starts[first : end + 1] - starts[first]
        return csr_matrix(arrays, shape=(end - first, self.n))

    @cached_property
    def matrices(self) -> tuple[csr_matrix, csr_matrix | None]:
        """A and any B, whole."""
        mass = self.rows("mass", 0, self.n) if self.has_mass else None
        return self.rows("matrix", 0, self.n), mass

    def shifted(self) -> csr_matrix:
        """A − σB."""
        matrix, mass = self.matrices
        return matrix - self.shift * (identity(self.n, format="csr") if mass is None else mass)

    def basis_size(self) -> int:
        """For a peer that does not factor, which does better with more than its default."""
        return min(self.n, max(2 * self.count + 1, LEAST_BASIS))

    def wanted(self, values: Array) -> Array:
        """The indices of the values that answer the question."""
        if self.question == "interval":
            return np.flatnonzero((self.lower < values) & (values < self.upper))
        distances = values if self.question == "lowest" else np.abs(values - self.shift)
        return np.argsort(distances)[: self.count]

    def residuals(self, values: Array, vectors: Array) -> list[float]:
        """Each ‖Ax − λBx‖/‖x‖."""
        matrix, mass = self.matrices
        return [
            float(np.linalg.norm(matrix @ x - value * (x if mass is None else mass @ x)))
            / float(np.linalg.norm(x))
            for value, x in zip(values, vectors.T, strict=True)
        ]


@dataclass(frozen=True)
class Peer:
    """A solver that is loaded, and the problems that it takes."""

    version: str
    solve: Callable[[Pencil, Meter], Pairs]
    questions: tuple[str, ...] = ("interval", "lowest", "nearest")
    takes_complex: bool = True
    takes_mass: bool = True

    def objection(self, pencil: Pencil) -> str | None:
        """Why it cannot take the problem."""
        if pencil.question not in self.questions:
            names = " or ".join(self.questions).replace("lowest", "lowest or highest")
            return f"answers only the question {names}"
        if pencil.is_complex and not self.takes_complex:
            return "takes only real matrices"
        if pencil.has_mass and not self.takes_mass:
            return "takes no mass matrix"
        return None
