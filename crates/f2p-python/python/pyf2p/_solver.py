"""The automatic solver: eigenpairs, counts and densities."""

from __future__ import annotations  # so that help() shows the names of type aliases

import contextlib
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from . import _native
from ._arguments import ends, given, integer, not_negative, observer, real, text
from ._matrices import Array, Matrix
from ._minres import Minres, Stalled
from ._operators import Applied
from ._pencil import Inverse, Pencil, ShiftedSolver
from ._results import Count, Density, IncompleteWarning, Progress, Solution, Work

Interval: TypeAlias = tuple[float | None, float | None] | ArrayLike
Callback: TypeAlias = Callable[[Progress], object]
Run: TypeAlias = Callable[[Pencil], dict[str, Any]]

# Products in single precision reach no smaller relative residual.
SINGLE_TOLERANCE = 1e-5

# An answer in single precision is kept if each bound is within this share of its value.
SINGLE_ERROR = 1e-3

# The statuses of a solve that its caller has ended.
LIMITS = ("iteration_limit", "time_limit", "stopped")


def _observer(progress: Callback | None) -> Callable[[Any], bool] | None:
    def report(fields: Any) -> Progress:
        stage, found, expected, iterations, work = fields
        return Progress(stage, found, expected, iterations, Work(*work))

    return observer(progress, report)


def _settings(
    interval: Interval | None,
    closed: bool,
    certify: bool,
    engine: str,
    time_limit: float | None,
    **integers: int | None,
) -> dict[str, Any]:
    return {
        "interval": ends(interval),
        "closed": bool(closed),
        "certify": bool(certify),
        "engine": text("engine", engine),
        **given(not_negative, time_limit=time_limit),
        **given(integer, **integers),
    }


def _products_suffice(pencil: Pencil, settings: dict[str, Any]) -> bool:
    """Whether the pairs lie at an end of the spectrum, and single precision may find them."""
    ranking, tol = settings.get("ranked"), settings.get("tol")
    if tol is None:
        # For `eigsh`, 0 asks only for the precision of the matrix's type.
        tol = settings.get("relative_tol") or SINGLE_TOLERANCE
    if pencil.mass is not None or tol < SINGLE_TOLERANCE:
        return False
    if ranking is not None:
        return ranking.sigma is None and ranking.which != "SM"
    is_plain = settings["interval"] == ends(None) and not settings.get("certify")
    return is_plain and any(settings.get(end) for end in ("lowest", "highest", "largest_magnitude"))


def _is_final(fields: dict[str, Any], allowed_error: Array | float) -> bool:
    """Whether a solve with inexact products is accurate, or else was ended by its caller."""
    if fields["status"] != "complete":
        return fields["status"] in LIMITS
    return bool((fields["error_bounds"] <= allowed_error).all())


def _in_single_precision(
    pencil: Pencil, settings: dict[str, Any], run: Run
) -> dict[str, Any] | None:
    """The answer from the products of a large array in single precision, if they give one."""
    if _products_suffice(pencil, settings) and (single := pencil.in_single_precision()):
        # The entries will show whether the asymmetry is allowed, or else where it is.
        with contextlib.suppress(_native.Unsupported, _native.BadOperator):
            fields = run(single)
            if _is_final(fields, SINGLE_ERROR * abs(fields["eigenvalues"])):
                return fields
    return None


def _with_minres(pencil: Pencil, settings: dict[str, Any], run: Run) -> dict[str, Any] | None:
    """The answer near a shift if M is an operator without any inverse, and MINRES gives one."""
    ranking, mass = settings.get("ranked"), pencil.mass
    if ranking is None or ranking.sigma is None or ranking.which == "SM" or pencil.is_small:
        return None
    if not isinstance(mass, Applied) or pencil.shifted_inverse or pencil.inverse_mass:
        return None
    minres = Minres(pencil.matrix, mass, ranking.sigma)
    with contextlib.suppress(Stalled, _native.BadOperator):
        fields = pencil.with_solver("MINRES", ShiftedSolver(ranking.sigma, minres)).ask(run)
        if _is_final(fields, minres.allowed_error(fields["eigenvalues"], settings["relative_tol"])):
            return fields
    return None


def search(
    pencil: Pencil,
    settings: dict[str, Any],
    start: Array | None,
    orthogonal_to: Array | None = None,
    progress: Callback | None = None,
) -> Solution:
    """One solve, with settings that have been checked."""
    watch = _observer(progress)

    def run(form: Pencil) -> dict[str, Any]:
        return _native.solve(form, settings, start, orthogonal_to, watch)

    fields = (
        _in_single_precision(pencil, settings, run)
        or _with_minres(pencil, settings, run)
        or pencil.ask(run)
    )
    fields["work"] = Work(*fields["work"])
    return Solution(**fields)


def _priced(pencil: Pencil, operations: float | None) -> Pencil:
    if operations is None:
        return pencil
    flops = real("operations", operations)
    if not 0 < flops < math.inf:
        raise ValueError(f"operations must be positive and finite, not {flops}")
    if not isinstance(pencil.matrix, Applied):
        return pencil
    return replace(pencil, matrix=replace(pencil.matrix, operations=flops))


def solve(
    A: Matrix,
    interval: Interval | None = None,
    M: Matrix | None = None,
    *,
    lowest: int | None = None,
    highest: int | None = None,
    nearest: int | None = None,
    target: float | None = None,
    largest_magnitude: int | None = None,
    tol: float | None = None,
    closed: bool = False,
    certify: bool = False,
    check_for_misses: bool = True,
    engine: str = "auto",
    method: str = "auto",
    subspace: int | None = None,
    radius: float | None = None,
    nodes: int | None = None,
    start: ArrayLike | None = None,
    orthogonal_to: ArrayLike | None = None,
    sequence: _native.Sequence | None = None,
    Minv: Inverse | None = None,
    shifted_solver: ShiftedSolver | None = None,
    preconditioner: Inverse | None = None,
    near_null: ArrayLike | None = None,
    operations: float | None = None,
    seed: int = 0,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Solution:
    """Find the eigenpairs of A x = λ x, or of A x = λ M x, in an interval.

    Parameters
    ----------
    A : sparse matrix, array or LinearOperator
        Real symmetric or complex Hermitian, with both triangles. It is not changed.
    interval : (lower, upper), optional
        Where the eigenvalues are wanted. An end may be infinite or None.
    M : sparse matrix, array or LinearOperator, optional
        The mass matrix. It is positive semidefinite, or else A is definite, as in buckling.
    lowest, highest, nearest, largest_magnitude : int, optional
        Only so many of the interval's pairs, or all if it has fewer. Give at most one of these.
    target : float, optional
        The point that `nearest` measures from; 0 by default.
    tol : float, optional
        The largest relative residual; 1e-12, or what an inexact operator allows.
    closed : bool
        Include the eigenvalues on the interval's ends.
    certify : bool
        Prove that no eigenvalue is missing, even if that takes extra factorizations.
    check_for_misses : bool
        False saves the search from a fresh random vector that ends an uncertified solve. An
        eigenvalue, or a copy of a multiple one, may then be missed.
    engine : str
        "direct" factors the matrix, "lanczos" multiplies by it sparingly, "chebyshev" multiplies
        blocks, "lobpcg" runs on multigrid, "dense" finds every pair of a small one, and "auto"
        takes the fastest. The paper's methods run on "direct", "chebyshev", "hybrid", "bicg" and
        "diagonal".
    method : str
        "auto", or one of the paper's slower methods: "f2p", "feast2" or "feast". Our
        variant of the first is "f2p-lo".
    subspace, radius, nodes : optional
        The block width m, the radius r and the quadrature order q of the paper's methods.
    start : array, optional
        Guesses at eigenvectors, one a column.
    orthogonal_to : array, optional
        Columns to which the eigenvectors must be orthogonal, or M-orthogonal, such as known ones.
    sequence : Sequence, optional
        Carries the pattern's ordering and the last answer from one solve of a sweep to the next.
    Minv : LinearOperator, function or matrix, optional
        The inverse of M, which saves inner iterations if M is an operator.
    shifted_solver : ShiftedSolver, optional
        Your own solver for A − shift M.
    preconditioner : LinearOperator, function or matrix, optional
        An approximate inverse of A, on which "lobpcg" then seeks the pairs at an end first.
    near_null : array, optional
        Up to eight columns that A sends to nearly zero, such as rigid motions, for our multigrid.
    operations : float, optional
        If A is an operator, the flops of its product with one vector. Without this, products are
        taken to be dear. Cheap ones are spent more freely, to save other work.
    seed : int
        One seed gives one result, on any number of threads.
    max_iterations, time_limit : optional
        Return what has converged after so many steps, or seconds.
    memory_limit : int, optional
        Bytes for factors and vectors; 80% of the free memory by default.
    threads : int, optional
        By default RAYON_NUM_THREADS, or else every core.
    progress : callable, optional
        Is given a `Progress` before each step. It can raise StopIteration to end the solve with
        what has converged. Any other exception reaches the caller.

    Returns
    -------
    Solution
        If its status is not "complete", an `IncompleteWarning` is issued as well.

    Raises
    ------
    ValueError, TypeError
        For a bad argument, such as a matrix that is not symmetric.
    MemoryError
        If the solve would not fit in the memory limit.

    Examples
    --------
    >>> import numpy as np, pyf2p
    >>> A = np.diag([1.0, 2.0, 3.0, 4.0, 5.0])
    >>> pyf2p.solve(A, interval=(1.5, 4.5)).eigenvalues
    array([2., 3., 4.])
    >>> pyf2p.solve(A, M=2 * np.eye(5), lowest=2).eigenvalues
    array([0.5, 1. ])
    >>> pyf2p.solve(A, nearest=1, target=3.9)
    <Solution: 1 pair at 4, complete, certified>
    """
    counts = {
        "lowest": lowest,
        "highest": highest,
        "nearest": nearest,
        "largest_magnitude": largest_magnitude,
    }
    chosen = [name for name, number in counts.items() if number is not None]
    if len(chosen) > 1:
        raise ValueError(f"{' and '.join(chosen)} exclude each other: give one of them")
    if not chosen and interval is None:
        raise ValueError(
            f"say which pairs are wanted: give interval, or one of {', '.join(counts)}"
        )
    if target is not None and nearest is None:
        raise ValueError("target needs nearest, the number of pairs to find around it")
    settings = _settings(
        interval,
        closed,
        certify,
        engine,
        time_limit,
        seed=seed,
        memory_limit=memory_limit,
        threads=threads,
        max_iterations=max_iterations,
        subspace=subspace,
        nodes=nodes,
        **counts,
    )
    if not isinstance(sequence, _native.Sequence | None):
        raise TypeError(f"sequence must be a pyf2p.Sequence, not {type(sequence).__name__}")
    settings |= given(real, tol=tol, target=0 if target is None else target, radius=radius)
    settings |= {
        "method": text("method", method),
        "check_for_misses": bool(check_for_misses),
        "sequence": sequence,
    }
    pencil = _priced(Pencil.of(A, M), operations)
    pencil = pencil.with_inverse_mass(Minv).with_solver("shifted_solver", shifted_solver)
    pencil = pencil.with_preconditioner("preconditioner", preconditioner).with_near_null(near_null)
    guesses, avoided = (
        pencil.columns("start", start),
        pencil.columns("orthogonal_to", orthogonal_to),
    )
    spares_products = engine == "lanczos" or not check_for_misses or sequence is not None
    if pencil.is_small and not spares_products and Minv is None and shifted_solver is None:
        pencil = pencil.stored()
    solution = search(pencil, settings, guesses, avoided, progress)
    if not solution.complete:
        warnings.warn(f"pairs may be missing: {solution.message}", IncompleteWarning, stacklevel=2)
    return solution


def count(
    A: Matrix,
    interval: Interval,
    M: Matrix | None = None,
    *,
    closed: bool = False,
    certify: bool = False,
    engine: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Count:
    """Count the eigenvalues in an interval, without finding them.

    The count is exact if two factorizations are quick, and is otherwise an estimate.
    ``certify=True`` forces the factorizations, and ``engine="chebyshev"`` the estimate. The
    arguments are those of `solve`. A count that is stopped raises TimeoutError.

    Examples
    --------
    >>> import pyf2p
    >>> pyf2p.count(pyf2p.load("laplace:30x30"), (0, 0.1))
    <Count: exactly 4>
    """
    integers = {"seed": seed, "memory_limit": memory_limit, "threads": threads}
    settings = _settings(interval, closed, certify, engine, time_limit, **integers)
    watch = _observer(progress)
    return Count(*Pencil.of(A, M).ask(lambda form: _native.count(form, settings, watch)))


def density(
    A: Matrix,
    interval: Interval | None = None,
    M: Matrix | None = None,
    *,
    bins: int = 50,
    closed: bool = False,
    certify: bool = False,
    engine: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Density:
    """Make a histogram of the eigenvalues, without finding them.

    It has so many `bins`, over the part of the interval where eigenvalues can be. The other
    arguments are those of `count`.

    Examples
    --------
    >>> import pyf2p
    >>> counts, edges, exact = pyf2p.density(pyf2p.load("laplace:100"), bins=2)
    >>> counts, exact
    (array([50., 50.]), True)
    """
    integers = {"seed": seed, "memory_limit": memory_limit, "threads": threads}
    settings = _settings(interval, closed, certify, engine, time_limit, **integers)
    bins, watch = integer("bins", bins), _observer(progress)
    return Density(*Pencil.of(A, M).ask(lambda form: _native.density(form, settings, bins, watch)))
