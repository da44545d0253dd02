"""SciPy's `eigsh`, on this solver."""

from __future__ import annotations  # so that help() shows the names of type aliases

import math
import sys
import warnings
from dataclasses import replace
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator

from ._arguments import integer, real
from ._matrices import Applied, Array, Matrix, Pencil, Stored, converted, is_single
from ._results import Solution
from ._selection import Pairs, Selection, merged
from ._solver import search

Which: TypeAlias = Literal["LM", "SM", "LA", "SA", "BE"]
Mode: TypeAlias = Literal["normal", "buckling", "cayley"]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator

# Looser pairs are hard to tell from their neighbours, and come little sooner.
LOOSEST_TOLERANCE = 1e-4

# An inverse may be an iterative solve, so it is refused only beyond this relative residual.
INVERSE_RESIDUAL = 1e-3


class NoConvergence(ArpackNoConvergence):  # type: ignore[misc, unused-ignore]
    """`eigsh` did not find all k pairs. ``except ArpackNoConvergence`` catches it.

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
        Each search may take ``maxiter * ncv`` filter passes. By default there is no limit.
    tol : float
        The relative accuracy wanted in the eigenvalues. 0 asks for working precision.
    return_eigenvectors : bool
        Whether to return the vectors too.
    Minv, OPinv : sparse matrix, array or LinearOperator, optional
        The inverses of M and of A − sigma M, which are checked on a random vector. `OPinv` is
        iterated on if A is a large operator and there is no M. Otherwise A and M are factored.
    mode : {"normal", "buckling", "cayley"}
        w′ is 1/(w − sigma), w/(w − sigma) or (w + sigma)/(w − sigma).
    rng : int or numpy.random.Generator, optional
        Seeds the random vectors. Without it, every call gives the same result.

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
    matrix = converted("A", A)
    selection = _selection(matrix, k, which, sigma, mode)
    _check_roles(M, sigma, Minv, OPinv)
    tol = max(real("tol", tol), 0.0)
    settings = {
        "closed": True,
        "seed": _seed(rng),
        "max_iterations": _passes(selection, ncv, maxiter),
    }
    # SciPy checks no symmetry, so the code that calls it does not average its matrices.
    pencil = Pencil.of(matrix, M).lenient()
    start = pencil.start_vectors("v0", v0)
    if start is not None and (start.shape[1] != 1 or not start.any()):
        raise ValueError("v0 must be one vector that is not zero")
    if Minv is not None and pencil.mass is not None:
        _checked_inverse("Minv", Minv, "M", Pencil.of(pencil.mass), 0.0, tol)
    inverse = None
    if OPinv is not None and selection.sigma is not None:
        inverse = _checked_inverse("OPinv", OPinv, "A - sigma * M", pencil, selection.sigma, tol)

    if selection.k >= matrix.dim:
        warnings.warn(
            "k >= N for an N * N matrix: returning every pair", RuntimeWarning, stacklevel=2
        )
        selection = replace(selection, k=matrix.dim, which="LA", sigma=None)
    if inverse is not None and selection.sigma is not None and isinstance(pencil.matrix, Applied):
        pairs, solutions = _through_inverse(pencil, inverse, selection, settings, start, tol)
    else:
        pairs, solutions = _find(pencil, selection, settings, start, tol)
    shortfall = next((part.message for part in solutions if not part.complete), None)
    if shortfall is None and len(pairs.values) < selection.k:
        shortfall = "the problem has no more finite eigenvalues: ask for fewer"

    precision = _result_type(matrix.dtype, False)
    if shortfall is None and not return_eigenvectors:
        return selection.without_vectors(pairs, pencil.is_complex).astype(precision)
    vectors = _normalized(pencil, pairs, solutions, sigma is not None and mode == "buckling")
    vector_type = _result_type(matrix.dtype, pencil.is_complex)
    values, vectors = pairs.values.astype(precision), vectors.astype(vector_type, copy=False)
    if shortfall is not None:
        message = (
            f"No convergence ({len(values)}/{selection.k} eigenvectors converged): {shortfall}"
        )
        raise NoConvergence(message, values, vectors)
    return values, vectors


def _selection(matrix: Stored | Applied, k: int, which: str, sigma: Any, mode: str) -> Selection:
    if which not in ("LM", "SM", "LA", "SA", "BE"):
        if matrix.dtype.kind != "c" or which not in ("LR", "SR"):
            raise ValueError(f"which must be one of LM, SM, LA, SA and BE, not {which!r}")
        # SciPy hands a complex matrix to `eigs`, so it takes these names too.
        which = which[0] + "A"
    if mode not in ("normal", "buckling", "cayley"):
        raise ValueError(f"mode must be one of normal, buckling and cayley, not {mode!r}")
    if sigma is None:
        return Selection(integer("k", k), which)
    sigma = real("sigma", sigma)
    if not math.isfinite(2 * sigma):
        raise ValueError(f"sigma must be finite, not {sigma}")
    if sigma == 0 and mode != "normal":
        raise ValueError(f"mode={mode!r} maps every eigenvalue to 1 if sigma is 0: move sigma")
    return Selection(integer("k", k), which, sigma, mode)


def _check_roles(M: object, sigma: object, Minv: object, OPinv: object) -> None:
    if OPinv is not None and sigma is None:
        raise ValueError("OPinv is the inverse of A - sigma * M: give sigma too")
    if Minv is not None and M is None:
        raise ValueError("Minv is the inverse of M: give M too")
    if Minv is not None and sigma is not None:
        raise ValueError("Minv has no use with sigma: leave it out, or give OPinv")


def _result_type(given: np.dtype[Any], is_complex: bool) -> np.dtype[Any]:
    code = "f" if is_single(given) else "d"
    return np.dtype(code.upper() if is_complex else code)


def _seed(rng: Seed | None) -> int:
    return 0 if rng is None else int(np.random.default_rng(rng).integers(2**63))


def _passes(selection: Selection, ncv: int | None, maxiter: int | None) -> int | None:
    """One of ARPACK's iterations takes up to `ncv` products, and a filter pass at least one."""
    length = max(2 * selection.k + 1, 20, 0 if ncv is None else integer("ncv", ncv))
    return None if maxiter is None else min(integer("maxiter", maxiter) * length, sys.maxsize)


def _checked_inverse(
    name: str, given: Matrix, what: str, pencil: Pencil, shift: float, tol: float
) -> Stored | Applied:
    """Refuses an inverse of something else, from which SciPy would get other eigenvalues."""
    inverse, dim = converted(name, given), pencil.matrix.dim
    if inverse.dim != dim:
        raise ValueError(f"{name} has {inverse.dim} rows and A has {dim}: they must agree")
    probe = np.random.default_rng(0).standard_normal((dim, 1))
    both = np.hstack([probe, inverse.times(probe)])
    images = pencil.matrix.times(both), shift * (pencil.mass.times(both) if pencil.mass else both)
    norm = np.linalg.norm
    # Near a singular matrix, even a factorization leaves a residual of the solution's rounding.
    is_rough = is_single(inverse.dtype) or is_single(pencil.matrix.dtype)
    size = sum(norm(image[:, 0]) for image in images) / norm(probe)
    rounding = (1e-5 if is_rough else 1e-13) * size * norm(both[:, 1])
    residual = norm(images[0][:, 1] - images[1][:, 1] - probe[:, 0])
    if not residual <= max(INVERSE_RESIDUAL, min(tol, 0.1)) * norm(probe) + rounding:
        raise ValueError(
            f"{name} is not the inverse of {what}: it leaves a relative residual of "
            f"{residual / norm(probe):.1e}; correct it, or leave it out"
        )
    return inverse


def _find(
    pencil: Pencil, selection: Selection, settings: dict[str, Any], start: Array | None, tol: float
) -> tuple[Pairs, list[Solution]]:
    tolerances = {"tol": pencil.default_tolerance, "relative_tol": min(tol, LOOSEST_TOLERANCE)}
    solutions = selection.find(lambda **wanted: search(pencil, settings | wanted | tolerances, start))
    return selection.choose(merged(solutions)), solutions


def _through_inverse(
    pencil: Pencil,
    inverse: Stored | Applied,
    selection: Selection,
    settings: dict[str, Any],
    start: Array | None,
    tol: float,
) -> tuple[Pairs, list[Solution]]:
    """Finds the eigenvalues w′ of the transformed operator, and maps them back."""
    constant, coefficient = float(selection.mode != "normal"), selection.coefficient
    dim, dtype = inverse.dim, _result_type(inverse.dtype, pencil.is_complex)

    def transform(x: Array) -> Array:
        return constant * x + coefficient * inverse.times(x[:, None])[:, 0]

    operator = Applied("OPinv", dim, dtype, LinearOperator((dim, dim), transform, dtype=dtype))
    plain = Selection(selection.k, selection.which)
    found, solutions = _find(Pencil.of(operator), plain, settings, start, tol)
    distances = coefficient / (found.values - constant)
    bounds = found.bounds * distances**2 / abs(coefficient)
    pairs = Pairs(distances + (selection.sigma or 0.0), bounds, found.vectors)
    return pairs[np.argsort(pairs.values)], solutions


def _normalized(pencil: Pencil, pairs: Pairs, solutions: list[Solution], buckling: bool) -> Array:
    """The vectors, orthonormal in M as SciPy's are, or in A for buckling."""
    vectors, by_matrix = pairs.vectors, any(part.normalized_by_matrix for part in solutions)
    if len(solutions) > 1 and len(pairs.values) > 1:
        # Separate searches leave two vectors orthogonal only to their residuals over their gap.
        metric = pencil.matrix if by_matrix else pencil.mass
        gram = vectors.conj().T @ (metric.times(vectors) if metric else vectors)
        gram *= np.sign(gram[0, 0].real)
        if 1e-13 < np.linalg.norm(gram - np.eye(len(gram))) < 0.5:
            vectors = vectors @ np.linalg.inv(np.linalg.cholesky(gram)).conj().T
    if buckling and not by_matrix:
        # Here xᴴAx is the eigenvalue, and a vector that A sends to zero keeps its length.
        sizes = abs(pairs.values)
        vectors = vectors / np.sqrt(np.where(sizes > pairs.bounds, sizes, 1.0))
    return vectors
