"""SciPy's `svds`: eigenvectors of AᴴA or AAᴴ, and then the SVD of A on their span."""

from __future__ import annotations  # so that help() shows the names of type aliases

import math
import time
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _native
from ._arguments import integer, not_negative
from ._eigsh import Seed, require_complete, scipys_settings
from ._matrices import Array, Matrix, Reals, check_type, double, numbers, precision
from ._operators import Applied, from_entries, from_operator, is_operator, unwrapped
from ._pencil import Pencil
from ._ranking import Ranking
from ._results import Solution
from ._solver import Callback, search

# No singular value is asked to be more accurate than so many rounding errors of the largest.
ROUNDING = 10

# Neighbouring singular values are taken to differ by this share.
TYPICAL_GAP = 0.01

# A is scaled if its size takes more than this share of its type's exponents. The squared norms of
# products with AᴴA take four times as much, and the values far below the largest need the rest.
UNSCALED_EXPONENTS = 1 / 8


def svds(
    A: Matrix,
    k: int = 6,
    ncv: int | None = None,
    tol: float = 0,
    which: Literal["LM", "SM"] = "LM",
    v0: ArrayLike | None = None,
    maxiter: int | None = None,
    return_singular_vectors: bool | Literal["u", "vh"] = True,
    solver: str = "arpack",
    rng: Seed | None = None,
    options: dict[str, Any] | None = None,
    *,
    random_state: Seed | None = None,
    progress: Callback | None = None,
    time_limit: float | None = None,
    check_for_misses: bool = True,
) -> Any:
    """Find k singular values and their vectors, as `scipy.sparse.linalg.svds` does.

    Parameters
    ----------
    A : sparse matrix, array or LinearOperator
        Real or complex, of any shape. An operator needs `rmatvec` too.
    k : int
        How many: less than ``min(A.shape)``, or up to that with ``solver="propack"``.
    ncv, maxiter, rng, progress, time_limit, check_for_misses
        As for `eigsh`. `random_state` is SciPy's older name for `rng`.
    tol : float
        Its square is the relative accuracy wanted, as in SciPy. 0 asks for working precision.
    which : {"LM", "SM"}
        The largest or the smallest. Of the values below about √ε times the largest, where ε is the
        rounding unit, "SM" may return others than the smallest.
    v0 : array, optional
        A start vector of length ``min(A.shape)``, or ``A.shape[0]`` with ``solver="propack"``.
    return_singular_vectors : {True, False, "u", "vh"}
        False returns `s` alone. "u" and "vh" return None for the other vectors.
    solver : {"arpack", "lobpcg", "propack"}
        Changes only the rules for `k` and `v0`. `options` is ignored, as it is by SciPy.

    Returns
    -------
    u, s, vh : arrays
        The left vectors as columns, the values ascending, and the right vectors as rows.

    Raises
    ------
    NoConvergence
        If the answer is incomplete. It holds the converged eigenpairs of AᴴA or AAᴴ.

    Examples
    --------
    >>> import numpy as np
    >>> from pyf2p import svds
    >>> u, s, vh = svds(np.eye(5, 4) * [1, -7, 3, 2], k=2)
    >>> u.shape, s, vh.shape
    ((5, 2), array([3., 7.]), (2, 4))
    """
    forward, backward = _products(A)
    is_wide = forward.dim < backward.dim
    tall = _Tall(backward, forward) if is_wide else _Tall(forward, backward)
    solver = _choice("solver", str(solver).lower(), "arpack", "lobpcg", "propack")
    side = _choice("which", str(which).upper(), "LM", "SM")
    wanted = _choice("return_singular_vectors", return_singular_vectors, True, False, "u", "vh")
    k = _whole("k", k, 1, tall.width if solver == "propack" else tall.width - 1)
    if ncv is not None and solver == "arpack":
        ncv = _whole("ncv", ncv, k + 1, tall.width - 1)
    maxiter = None if maxiter is None else _whole("maxiter", maxiter, 1, math.inf)
    tol = not_negative("tol", tol)
    if tol == math.inf:
        raise ValueError("tol must be finite")
    if rng is not None and random_state is not None:
        raise TypeError("random_state is the older name of rng: give one of them")
    tall = tall.in_range()
    start = None if v0 is None else _start(tall, v0, solver == "propack" and not is_wide)

    # As in SciPy, v0 alone decides the result if it is given.
    seed = None if v0 is not None else random_state if rng is None else rng
    ranking = Ranking(k, "LA" if side == "LM" else "SA")
    settings = scipys_settings(ranking, ncv, maxiter, tol * tol, seed, time_limit, check_for_misses)
    left, values, right = _Search(tall, settings, progress, time.monotonic()).triplets(start)

    dtype = precision(forward.dtype)
    values = tall.unscaled(values[::-1]).astype(np.finfo(dtype).dtype)
    if not wanted:
        return values
    u, v = (part[:, ::-1].astype(dtype) for part in ((right, left) if is_wide else (left, right)))
    return None if wanted == "vh" else u, values, None if wanted == "u" else v.conj().T


def _choice(name: str, value: Any, *choices: Any) -> Any:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def _whole(name: str, value: Any, least: int, most: float) -> int:
    """Unlike `eigsh`, SciPy's `svds` raises ValueError for a fraction or a string."""
    if int(value) != value or not least <= value <= most:
        raise ValueError(f"{name} must be an integer from {least} to {most}, not {value!r}")
    return integer(name, int(value))


def _products(A: Any) -> tuple[Applied, Applied]:
    """A and Aᴴ."""
    A = unwrapped(A)
    if isinstance(A, np.ndarray) and A.dtype.kind not in "biufc":
        raise ValueError(f"A has entries of type {A.dtype}: convert them to numbers")
    if not is_operator(A) and not sparse.issparse(A):
        A = np.atleast_2d(numbers("A", A))
    if len(A.shape) != 2 or 0 in A.shape:
        raise ValueError(f"A must be a matrix with rows and columns, but has shape {A.shape}")
    if is_operator(A):
        if not hasattr(A, "rmatvec"):
            raise TypeError("A has no rmatvec: give it one, which multiplies by its adjoint")
        return from_operator("A", A), from_operator("A", A, adjoint=True)
    check_type("A", A.dtype)
    if sparse.issparse(A) and A.format != "csc":
        A = A.tocsr()
    A = A.astype(precision(A.dtype), copy=False)
    transpose = A.T

    def adjoint(x: Array) -> Any:
        return (transpose @ x.conj()).conj()

    return from_entries("A", A), Applied("A", A.shape[1], A.dtype, adjoint, adjoint)


def _start(tall: _Tall, v0: ArrayLike, is_left: bool) -> Array:
    vector, length = np.atleast_1d(v0), tall.forward.dim if is_left else tall.width
    if vector.dtype.kind not in "fc" or vector.shape != (length,):
        raise ValueError(
            f"v0 must hold {length} floating-point numbers, but has shape {vector.shape} and type "
            f"{vector.dtype}"
        )
    column = vector[:, None].astype(np.result_type(vector, double(tall.forward.dtype)))
    return tall.backward.apply(column) if is_left else column


def _without(basis: Array, vectors: Array) -> Array:
    """Twice, since the first projection may cancel nearly all of the vectors."""
    for _ in range(2):
        vectors = vectors - basis @ (basis.conj().T @ vectors)
    return vectors


@dataclass(frozen=True)
class _Tall:
    """A or Aᴴ, whichever has no more columns than rows, with its adjoint."""

    forward: Applied
    backward: Applied
    root: float = 1.0
    """The user's matrix has been multiplied by the square of this power of two."""

    @property
    def width(self) -> int:
        return self.backward.dim

    def in_range(self) -> _Tall:
        """Scaled without rounding, if its square would come near underflow or overflow."""
        dtype = self.forward.dtype
        probe = np.random.default_rng(0).standard_normal((self.width, 1)).astype(double(dtype))
        exponent = math.frexp(abs(self.forward.apply(probe / np.linalg.norm(probe))).max())[1]
        if abs(exponent) <= UNSCALED_EXPONENTS * np.finfo(precision(dtype)).maxexp:
            return self
        root = math.ldexp(1.0, -exponent // 2)
        return _Tall(self.forward.scaled(root), self.backward.scaled(root), root)

    def unscaled(self, values: Reals) -> Reals:
        """The singular values of the user's matrix."""
        return values / self.root / self.root

    def svd_on(self, vectors: Array) -> tuple[Array, Reals, Array]:
        """Left vectors, descending values and right vectors on this span. Nothing is squared."""
        basis = np.linalg.qr(vectors)[0]
        left, values, turn = np.linalg.svd(self.forward.apply(basis.copy()), full_matrices=False)
        return left, values, basis @ turn.conj().T

    def gram(self, deflated: tuple[Array, Array] | None = None) -> Applied:
        """AᴴA, less the triplets whose left and right vectors are `deflated`."""

        def matmat(x: Array) -> Array:
            x = x.astype(double(x.dtype), copy=False)
            if deflated is None:
                return self.backward.apply(self.forward.apply(x))
            left, right = deflated
            image = _without(left, self.forward.apply(_without(right, x)))
            return _without(right, self.backward.apply(image))

        return Applied("A", self.width, self.forward.dtype, lambda x: matmat(x[:, None]), matmat)


@dataclass(frozen=True)
class _Search:
    tall: _Tall
    settings: dict[str, Any]
    progress: Callback | None
    started: float

    def triplets(self, start: Array | None) -> tuple[Array, Reals, Array]:
        """Rounding in AᴴA hides the values far below its largest. So where the largest are wanted,
        those that it resolves are deflated, and the rest are sought again on their own scale."""
        tall, ranking = self.tall, self.settings["ranked"]
        solution = self._solve(tall.gram(), ranking, start)
        left, values, right = tall.svd_on(solution.eigenvectors)
        settled = 0
        while ranking.which == "LA":
            rounding = ROUNDING * tall.forward.epsilon * values[0]
            latest = left[:, settled:], values[settled:], right[:, settled:]
            is_settled = self._are_settled(*latest, solution.error_bounds[::-1], rounding)
            # The largest of a search is as accurate as any later one could make it.
            settled += 1 + int(np.argmin([*is_settled[1:], False]))
            if settled == ranking.k:
                break
            known = right[:, :settled]
            gram = tall.gram((left[:, :settled], known))
            # A step of the power method shows whether anything but rounding is left.
            guesses = gram.apply(right[:, settled:].copy())
            left, values, right = tall.svd_on(np.hstack([known, guesses]))
            if values[settled] <= rounding:
                break
            try:
                rest = replace(ranking, k=ranking.k - settled)
                solution = self._solve(gram, rest, right[:, settled:])
            except _native.BadOperator:
                break  # What is left is too near rounding to act as a matrix.
            left, values, right = tall.svd_on(np.hstack([known, solution.eigenvectors]))
        return left, values, right

    def _are_settled(
        self, left: Array, values: Reals, right: Array, bounds: Reals, rounding: float
    ) -> Array:
        """Which triplets need no further search, given the `bounds` on the values' squares."""
        squares = values**2
        is_enough = bounds <= np.maximum(self.settings["relative_tol"] * squares, rounding * values)
        # Any value that the search cannot tell from its neighbours may hide a missed one.
        is_resolved = bounds <= TYPICAL_GAP * squares
        # A value's error is at most its residual, and about the square of that over its gap.
        residuals = np.linalg.norm(self.tall.backward.apply(left.copy()) - right * values, axis=0)
        is_accurate = residuals**2 <= rounding * np.maximum(rounding, TYPICAL_GAP * values)
        return np.asarray(is_enough | (is_resolved & is_accurate))

    def _solve(self, gram: Applied, ranking: Ranking, start: Array | None) -> Solution:
        settings, pencil = self.settings.copy(), Pencil(gram)
        settings["ranked"] = ranking
        if settings["time_limit"] is not None:
            spent = time.monotonic() - self.started
            settings["time_limit"] = max(settings["time_limit"] - spent, 0.0)
        solution = search(pencil, settings, pencil.columns("v0", start), progress=self.progress)
        with np.errstate(over="ignore", under="ignore"):
            squares = self.tall.unscaled(self.tall.unscaled(solution.eigenvalues))
        require_complete(solution, ranking.k, squares, solution.eigenvectors)
        return solution
