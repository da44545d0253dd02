"""What the solver returns and reports."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._matrices import Array, Reals


class IncompleteWarning(RuntimeWarning):
    """`solve` returned true eigenpairs, but others may be missing."""


@dataclass(frozen=True)
class Work:
    """What a run cost, counted in single vectors."""

    products: int
    """Products of the matrix with a vector."""
    solves: int
    """Shifted linear systems solved."""
    factorizations: int
    """Sparse factorizations."""
    krylov_steps: int | None
    """The most steps of any iterative linear solve, if there was one."""


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback is told before each step."""

    stage: str
    """"planning", "counting", "factoring", "iterating" or "checking"."""
    found: int
    """Pairs that have converged."""
    expected: int | None
    """Pairs sought, once counted or estimated."""
    iterations: int
    """Steps done: filter passes, or products in a search with one vector."""
    work: Work | None = None
    """What the run has cost so far."""


def describe(values: Reals) -> str:
    """How many eigenvalues there are, and where."""
    if len(values) < 2:
        return f"1 pair at {values[0]:.6g}" if len(values) else "no pairs"
    return f"{len(values)} pairs in [{values.min():.6g}, {values.max():.6g}]"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Solution:
    """The eigenpairs that `solve` found, and what is known about them."""

    eigenvalues: Reals
    """Ascending, each as often as it is repeated."""
    eigenvectors: Array
    """One column for each value: orthonormal, or M-orthonormal with a mass matrix."""
    error_bounds: Reals
    """How far each value can be from a true eigenvalue, a different one for each value."""
    residuals: Reals
    """‖Ax − λMx‖/(μ‖x‖) for each pair, where μ = ‖A‖_F/√n."""
    status: str
    """"complete", or why not: "iteration_limit", "time_limit", "stopped", "accuracy",
    "unresolved", "count", "scaling", "precision", "dependence" or "subspace"."""
    message: str
    """The status as a sentence, with any remedy."""
    certified: bool
    """Whether a factorization's inertia proves that none is missing."""
    checked: bool = True
    """Whether missed eigenvalues were looked for, by inertia or with fresh random vectors."""
    on_boundary: Reals
    """Eigenvalues whose error bounds reach an end of an open interval."""
    splits_multiple: bool
    """Whether the number asked for cuts through a multiple eigenvalue."""
    normalized_by_matrix: bool
    """Whether M is indefinite, as in buckling, so that the vectors have ``|xᴴAx| = 1`` instead."""
    infinite_beyond: float | None = None
    """The size beyond which eigenvalues were taken as infinite, if the answer depends on that."""
    shared_null_vectors: int = 0
    """How many independent vectors both A and M send to zero. They were deflated."""
    unused_rows: NDArray[np.int64]
    """Rows that are empty in both A and M. The eigenvectors are zero there."""
    method: str
    """The method that ran."""
    engine: str
    """The engine that ran."""
    work: Work
    """What it cost."""

    @property
    def complete(self) -> bool:
        """Whether these are all the pairs asked for."""
        return self.status == "complete"

    def __repr__(self) -> str:
        parts = [
            describe(self.eigenvalues),
            "complete" if self.complete else f"incomplete ({self.status})",
            "certified" if self.certified else "not certified",
        ]
        if len(self.on_boundary):
            parts.append(f"{len(self.on_boundary)} on the boundary")
        return f"<Solution: {', '.join(parts)}>"


@dataclass(frozen=True, eq=False)
class Count:
    """How many eigenvalues an interval holds. ``int(count)`` rounds it, as ``==`` and ``if`` do."""

    value: float
    """A whole number when exact."""
    standard_error: float | None
    """The error of an estimate; None when factorizations gave the count."""
    limited_by_precision: bool
    """Whether it is inexact because rounding the entries moves eigenvalues across an end."""

    @property
    def exact(self) -> bool:
        """Whether the count is proved."""
        return self.standard_error is None

    def __int__(self) -> int:
        return round(self.value)

    def __bool__(self) -> bool:
        return int(self) != 0

    def __eq__(self, other: object) -> bool:
        return int(self) == other

    def __hash__(self) -> int:
        return hash(int(self))

    def __repr__(self) -> str:
        if self.exact:
            return f"<Count: exactly {int(self)}>"
        return f"<Count: about {self.value:.1f} ± {self.standard_error:.2g}>"


class Density(NamedTuple):
    """A histogram of the eigenvalues. It starts as the result of `numpy.histogram` does."""

    counts: Reals
    """The eigenvalues in each bin."""
    edges: Reals
    """The ends of the bins, evenly spaced and ascending."""
    exact: bool
    """Whether they were counted by inertia, not estimated."""
