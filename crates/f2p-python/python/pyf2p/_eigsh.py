"""SciPy's `eigsh`, on this solver."""

from __future__ import annotations  # so that help() shows the names of type aliases

import sys
import warnings
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import ArpackNoConvergence

from ._arguments import ends, given, integer, not_negative, real
from ._matrices import Array, Matrix, is_single
from ._pencil import Pencil, ShiftedSolver
from ._ranking import Ranking
from ._results import Solution
from ._solver import Callback, search

Which: TypeAlias = Literal["LM", "SM", "LA", "SA", "BE"]
Mode: TypeAlias = Literal["normal", "buckling", "cayley"]
Seed: TypeAlias = (
    int
    | np.random.Generator
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.RandomState
)

# SciPy's default basis has 2k + 1 vectors, and at least so many.
LEAST_NCV = 20

# SciPy takes any `tol`, but one of 1 or more asks for no digit, and the solver refuses it.
LOOSEST_TOLERANCE = 0.5


class NoConvergence(ArpackNoConvergence):  # type: ignore[misc, unused-ignore]
    """`eigsh` or `svds` did not find all k pairs. ``except ArpackNoConvergence`` catches it.

    `eigenvalues` and `eigenvectors` hold the pairs that converged. They are true eigenpairs, but
    need not be the most wanted.
    """

    def __init__(self, message: str, eigenvalues: Array, eigenvectors: Array) -> None:
        super().__init__(message, eigenvalues, eigenvectors)
        self.args = (message,)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.args[0], self.eigenvalues, self.eigenvectors)


@overload
def eigsh(
    A: Matrix,
    k: int = 6,
    M: Matrix | None = None,
    sigma: float | None = None,
    which: Which = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    return_eigenvectors: Literal[True] = True,
    Minv: Matrix | None = None,
    OPinv: Matrix | None = None,
    mode: Mode = "normal",
    rng: Seed | None = None,
    *,
    progress: Callback | None = None,
    time_limit: float | None = None,
    check_for_misses: bool = True,
) -> tuple[Array, Array]: ...


@overload
def eigsh(
    A: Matrix,
    k: int = 6,
    M: Matrix | None = None,
    sigma: float | None = None,
    which: Which = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    *,
    return_eigenvectors: Literal[False],
    Minv: Matrix | None = None,
    OPinv: Matrix | None = None,
    mode: Mode = "normal",
    rng: Seed | None = None,
    progress: Callback | None = None,
    time_limit: float | None = None,
    check_for_misses: bool = True,
) -> Array: ...


@overload
def eigsh(
    A: Matrix,
    k: int = 6,
    M: Matrix | None = None,
    sigma: float | None = None,
    which: Which = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    return_eigenvectors: bool = True,
    Minv: Matrix | None = None,
    OPinv: Matrix | None = None,
    mode: Mode = "normal",
    rng: Seed | None = None,
    *,
    progress: Callback | None = None,
    time_limit: float | None = None,
    check_for_misses: bool = True,
) -> tuple[Array, Array] | Array: ...


def eigsh(
    A: Matrix,
    k: int = 6,
    M: Matrix | None = None,
    sigma: float | None = None,
    which: Which = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    return_eigenvectors: bool = True,
    Minv: Matrix | None = None,
    OPinv: Matrix | None = None,
    mode: Mode = "normal",
    rng: Seed | None = None,
    *,
    progress: Callback | None = None,
    time_limit: float | None = None,
    check_for_misses: bool = True,
) -> tuple[Array, Array] | Array:
    """Find k eigenpairs of a symmetric or Hermitian matrix, as `scipy.sparse.linalg.eigsh` does.

    Parameters
    ----------
    A : sparse matrix, array or LinearOperator
        Real symmetric or complex Hermitian.
    k : int
        How many pairs. If it is not less than the number of rows, all are returned, with a warning.
    M : sparse matrix, array or LinearOperator, optional
        The mass matrix of A x = w M x.
    sigma : float, optional
        Makes `which` refer to the transformed eigenvalues w′ of the `mode`.
    which : {"LM", "SM", "LA", "SA", "BE"}
        The largest or smallest in magnitude, the largest or smallest, or half from each end.
    v0 : array, optional
        A start vector. Random vectors are used beside it.
    ncv : int, optional
        Sets only the length of an iteration, for `maxiter`.
    maxiter : int, optional
        The search may take ``maxiter * ncv`` steps. By default there is no limit.
    tol : float
        The relative accuracy wanted in the eigenvalues. 0 asks for working precision.
    return_eigenvectors : bool
        Whether to return the vectors too.
    Minv, OPinv : sparse matrix, array or LinearOperator, optional
        The inverses of M and of A − sigma M. The inverse of something else is refused.
    mode : {"normal", "buckling", "cayley"}
        w′ is 1/(w − sigma), w/(w − sigma) or (w + sigma)/(w − sigma).
    rng : int or numpy.random.Generator, optional
        Seeds the random vectors. Without it, every call gives the same result.
    progress, time_limit, check_for_misses : optional
        As for `solve`. A search that the first two stop raises `NoConvergence`.

    Returns
    -------
    w : array
        The eigenvalues, ascending. Without vectors they come in SciPy's order, which usually has
        the most wanted last.
    v : array
        The eigenvectors, one a column.

    Raises
    ------
    NoConvergence
        If the answer is incomplete. It is an `ArpackNoConvergence`, with the converged pairs.

    Examples
    --------
    >>> import numpy as np
    >>> from pyf2p import eigsh
    >>> A = np.diag([-9.0, -2.0, 1.0, 3.0, 4.0, 8.0])
    >>> w, v = eigsh(A, k=2)
    >>> w, v.shape
    (array([-9.,  8.]), (6, 2))
    >>> eigsh(A, k=2, sigma=0.5, which="LA", return_eigenvectors=False)
    array([1., 3.])
    """
    # SciPy checks no symmetry, so the code that calls it does not average its matrices.
    pencil = Pencil.of(A, M).lenient().with_inverse_mass(Minv)
    matrix = pencil.matrix
    ranking = Ranking.checked(k, which, sigma, mode, matrix.dtype.kind == "c")
    if Minv is not None and sigma is not None:
        raise ValueError("Minv has no use with sigma: leave it out, or give OPinv")
    if OPinv is not None:
        if ranking.sigma is None:
            raise ValueError("OPinv is the inverse of A - sigma * M: give sigma too")
        pencil = pencil.with_solver("OPinv", ShiftedSolver(ranking.sigma, OPinv))
    start = pencil.columns("v0", v0)
    if start is not None and (start.shape[1] != 1 or not start.any()):
        raise ValueError("v0 must be one vector that is not zero")
    is_buckling = ranking.mode == "buckling"
    if ranking.k >= matrix.dim:
        warnings.warn(
            "k >= N for an N * N matrix: returning every pair", RuntimeWarning, stacklevel=2
        )
        ranking = Ranking(matrix.dim, "LA")

    settings = scipys_settings(ranking, ncv, maxiter, tol, rng, time_limit, check_for_misses)
    solution = search(pencil, settings, start, progress=progress)
    values, vectors = solution.eigenvalues, solution.eigenvectors
    if is_buckling and not solution.normalized_by_matrix:
        # SciPy's vectors have xᴴAx = 1. Here that is the eigenvalue, unless A sends x to zero.
        vectors = vectors / np.sqrt(np.where(abs(values) > solution.error_bounds, abs(values), 1.0))
    code = "f" if is_single(matrix.dtype) else "d"
    vectors = vectors.astype(code.upper() if pencil.is_complex else code, copy=False)
    require_complete(solution, ranking.k, values.astype(code), vectors)
    if return_eigenvectors:
        return values.astype(code), vectors
    return ranking.in_scipys_order(values, solution.error_bounds, pencil.is_complex).astype(code)


def scipys_settings(
    ranking: Ranking,
    ncv: int | None,
    maxiter: int | None,
    tol: float,
    rng: Seed | None,
    time_limit: float | None,
    check_for_misses: bool,
) -> dict[str, Any]:
    """The solver's settings for the arguments that `eigsh` and `svds` share."""
    # One of ARPACK's iterations takes up to `ncv` products, and a step of ours at least one.
    length = max(2 * ranking.k + 1, LEAST_NCV, 0 if ncv is None else integer("ncv", ncv))
    steps = None if maxiter is None else min(integer("maxiter", maxiter) * length, sys.maxsize)
    return {
        "interval": ends(None),
        "closed": True,
        "ranked": ranking,
        "relative_tol": min(max(real("tol", tol), 0.0), LOOSEST_TOLERANCE),
        "max_iterations": steps,
        "seed": _seed(rng),
        "check_for_misses": bool(check_for_misses),
        **given(not_negative, time_limit=time_limit),
    }


def _seed(rng: Seed | None) -> int:
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**63, dtype=np.uint64))
    return 0 if rng is None else int(np.random.default_rng(rng).integers(2**63))


def require_complete(solution: Solution, k: int, values: Array, vectors: Array) -> None:
    """Raises `NoConvergence`, with these pairs, unless the solution has all k."""
    if solution.complete and len(values) == k:
        return
    cause = solution.message
    if solution.complete:
        cause = "the problem has no more finite eigenvalues: ask for fewer"
    message = f"No convergence ({len(values)}/{k} eigenvectors converged): {cause}"
    raise NoConvergence(message, values, vectors)
