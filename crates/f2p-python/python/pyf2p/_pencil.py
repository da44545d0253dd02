"""The eigenproblem, with each of its parts in the form that suits the question."""

from __future__ import annotations  # so that help() shows the names of type aliases

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _native
from ._arguments import integer, real
from ._matrices import (
    Array,
    Dense,
    Matrix,
    Stored,
    from_dense,
    from_sparse,
    is_single,
    numbers,
    square,
)
from ._operators import Applied, TooLarge, from_entries, from_operator, is_operator, unwrapped

Answer = TypeVar("Answer")
Form: TypeAlias = Stored | Dense | Applied
Inverse: TypeAlias = Matrix | Callable[[Array], ArrayLike]

# Up to so many rows, a copy in double precision takes at most 8 MB, or 16 MB if it is complex.
MOST_WIDENED_ROWS = 1000

# So small an operator's matrix takes few products, suits every engine and can be certified.
MOST_STORED_ROWS = 300


@dataclass(frozen=True)
class ShiftedSolver:
    """Your own solver for (A − shift M) x = b, which `solve` then uses in place of its own.

    Examples
    --------
    >>> import pyf2p
    >>> from scipy.sparse.linalg import splu
    >>> A = pyf2p.load("laplace:30x30")
    >>> mine = pyf2p.ShiftedSolver(0.0, splu(A.tocsc()).solve)
    >>> pyf2p.solve(A, nearest=1, shifted_solver=mine).eigenvalues.round(4)
    array([0.0205])
    """

    shift: float
    """It serves best near the eigenvalues that are wanted."""
    solve: Inverse
    """A function from the vector b to x, or the inverse as a `LinearOperator` or a matrix."""
    count_below: Callable[[float], int | None] | None = None
    """A function that counts the eigenvalues below any point, by the inertia of a factorization
    there, or returns None where it cannot. With it the answer is certified."""


def converted(name: str, matrix: Any) -> Form:
    """Any square matrix or operator, which errors call `name`."""
    matrix = unwrapped(matrix)
    if isinstance(matrix, Applied):
        return matrix
    if sparse.issparse(matrix):
        return from_sparse(name, matrix)
    if is_operator(matrix):
        square(name, matrix.shape)
        return from_operator(name, matrix)
    return from_dense(name, matrix)


@dataclass(frozen=True)
class Pencil:
    """The problem A x = λ M x, and any inverses that the user has."""

    matrix: Form
    mass: Stored | Applied | None = None
    inverse_mass: Applied | None = None
    shifted_inverse: Applied | None = None
    shift: float = 0.0
    inertia: Callable[[float], int | None] | None = None
    preconditioner: Applied | None = None
    near_null: Array | None = None

    @staticmethod
    def of(A: Matrix, M: Matrix | None = None, mass_name: str = "M") -> Pencil:
        pencil = Pencil(converted("A", A))
        if M is None:
            return pencil
        mass = pencil._of_its_size(mass_name, M)
        return replace(pencil, mass=mass.stored() if isinstance(mass, Dense) else mass)

    @property
    def is_complex(self) -> bool:
        return any(part.dtype.kind == "c" for part in (self.matrix, self.mass) if part)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(complex if self.is_complex else float)

    @property
    def is_small(self) -> bool:
        return self.matrix.dim <= MOST_STORED_ROWS

    def _of_its_size(self, name: str, matrix: Any) -> Form:
        form, dim = converted(name, matrix), self.matrix.dim
        if form.dim != dim:
            raise ValueError(f"{name} has {form.dim} rows and A has {dim}: they must agree")
        return form

    def _inverse(self, name: str, inverse: Inverse) -> Applied:
        if callable(inverse) and not is_operator(inverse):
            return Applied(name, self.matrix.dim, self.dtype, inverse)
        form = self._of_its_size(name, inverse)
        if isinstance(form, Applied):
            return form
        return from_entries(name, form.array if isinstance(form, Dense) else form.checked_copy())

    def with_inverse_mass(self, Minv: Inverse | None) -> Pencil:
        if Minv is None:
            return self
        if self.mass is None:
            raise ValueError("Minv is the inverse of M: give M too")
        return replace(self, inverse_mass=self._inverse("Minv", Minv))

    def with_preconditioner(self, name: str, inverse: Inverse | None) -> Pencil:
        return (
            self if inverse is None else replace(self, preconditioner=self._inverse(name, inverse))
        )

    def with_near_null(self, vectors: ArrayLike | None) -> Pencil:
        return replace(self, near_null=self.columns("near_null", vectors))

    def with_solver(self, name: str, solver: ShiftedSolver | None) -> Pencil:
        if solver is None:
            return self
        if not isinstance(solver, ShiftedSolver):
            raise TypeError(f"{name} must be a pyf2p.ShiftedSolver, not {type(solver).__name__}")
        shift, inertia = real("the solver's shift", solver.shift), solver.count_below
        if not math.isfinite(shift):
            raise ValueError(f"the solver's shift must be finite, not {shift}")
        if inertia is not None and not callable(inertia):
            raise TypeError(f"count_below must be a function of one argument, not {inertia!r}")
        inverse = self._inverse(name, solver.solve)
        return replace(self, shifted_inverse=inverse, shift=shift, inertia=inertia)

    def count_below(self, point: float) -> int | None:
        count = self.inertia(point) if self.inertia else None
        return None if count is None else integer("the result of count_below", count)

    def lenient(self) -> Pencil:
        """Accepts the asymmetry that cancellation leaves, as in a centred kernel matrix."""
        matrix, mass = self.matrix, self.mass
        if not isinstance(matrix, Applied):
            matrix = replace(matrix, is_lenient=True)
        if isinstance(mass, Stored):
            mass = replace(mass, is_lenient=True)
        return replace(self, matrix=matrix, mass=mass)

    def columns(self, name: str, vectors: ArrayLike | None) -> Array | None:
        """One vector, or several as columns, in the problem's type."""
        if vectors is None:
            return None
        array, dim = numbers(name, vectors), self.matrix.dim
        if array.ndim not in (1, 2) or len(array) != dim:
            raise ValueError(f"{name} must have {dim} rows, but has shape {array.shape}")
        if not np.isfinite(array).all():
            raise ValueError(f"{name} must be finite, but holds NaN or infinity")
        if array.dtype.kind == "c" and not self.is_complex:
            if array.imag.any():
                raise TypeError(f"{name} is complex and the problem is real: pass its real part")
            array = array.real
        return np.require(array[:, None] if array.ndim == 1 else array, self.dtype, ["F", "A"])

    def in_single_precision(self) -> Pencil | None:
        """The problem with an operator for A, if that is a large array in single precision."""
        matrix = self.matrix
        if isinstance(matrix, Dense) and is_single(matrix.dtype) and matrix.dim > MOST_WIDENED_ROWS:
            return replace(self, matrix=from_entries(matrix.name, matrix.array))
        return None

    def ask(self, question: Callable[[Pencil], Answer]) -> Answer:
        """Puts a `question` to the compiled module, with entries for operators if it needs them."""
        try:
            return question(self._typed())
        except _native.Unsupported as refusal:
            if not any(isinstance(part, Applied) for part in (self.matrix, self.mass)):
                raise
            try:
                stored = self.stored()
            except TooLarge as limit:
                raise ValueError(f"{refusal}; {limit}") from None
        return question(stored._typed())

    def stored(self) -> Pencil:
        """The same problem as sparse matrices."""
        matrix, mass = self.matrix, self.mass
        if not isinstance(matrix, Stored):
            matrix = matrix.probed() if isinstance(matrix, Applied) else matrix.stored()
        return replace(
            self, matrix=matrix, mass=mass.probed() if isinstance(mass, Applied) else mass
        )

    def _typed(self) -> Pencil:
        """With entries of one type, as the compiled module reads them. Only others are copied."""
        matrix, mass, dtype = self.matrix, self.mass, self.dtype
        if isinstance(matrix, Dense):
            array = np.require(matrix.array, dtype, ["A"])
            is_regular = all(stride % dtype.itemsize == 0 for stride in array.strides)
            matrix = replace(matrix, array=array if is_regular else array.copy())
        elif isinstance(matrix, Stored):
            matrix = replace(matrix, data=matrix.data.astype(dtype, copy=False))
        if isinstance(mass, Stored):
            mass = replace(mass, data=mass.data.astype(dtype, copy=False))
        return replace(self, matrix=matrix, mass=mass)
