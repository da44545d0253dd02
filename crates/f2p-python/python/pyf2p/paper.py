"""The methods of Yeung and Lee, "A FEAST variant incorporated with a power iteration".

They run as in the paper's experiments, with the paper's names for the parameters, on real symmetric
matrices. They are for study: their pairs may be unconverged or incomplete, and `pyf2p.solve` is far
faster. τ_r is the largest relative residual ‖Ax − λx‖/(μ‖x‖) among the pairs of an iteration.

To build a variant, take their parts: a `Filter`, the `Engine` that applies it, `rayleigh_ritz`,
`power_step`, and the `State` of F₂P between two iterations.

>>> import numpy as np, pyf2p
>>> A = np.diag(np.arange(200.0))
>>> run = pyf2p.paper.f2p(A, (90.5, 110.5), m=12, num_out=3, tol=1e-8)
>>> run.eigenvalues.round(6), run.stop
(array([110., 109., 108.]), 'tolerance')
>>> bool(run.tau_r[-1] < 1e-8 < run.tau_r[0])
True
"""

from __future__ import annotations  # so that help() shows the names of type aliases

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import integer, observer
from ._filters import Engine, Filter
from ._matrices import Matrix, Reals
from ._parameters import parameters, real_pencil
from ._results import Work, describe
from ._solver import Interval
from ._steps import Iteration, Pairs, PowerStep, State, power_step, rayleigh_ritz

__all__ = [
    "Engine",
    "F2pOptions",
    "Filter",
    "FilterOptions",
    "Iteration",
    "Options",
    "Outcome",
    "Pairs",
    "PowerStep",
    "State",
    "Sweep",
    "f2p",
    "feast",
    "feast2",
    "power_step",
    "psi",
    "rayleigh_ritz",
    "sweep",
]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Outcome:
    """The result of a run. Its residuals say how far the pairs have converged."""

    interval: tuple[float, float]
    """The interval that was searched."""
    eigenvalues: Reals
    """Descending, as in the paper. They come from the iteration with the least τ_r."""
    eigenvectors: Reals
    """One unit column for each value."""
    residuals: Reals
    """The relative residual of each pair."""
    history: list[Iteration]
    """One entry for each iteration."""
    stop: str
    """Why it ended: "tolerance", "max_it" or "stopped"."""
    engine: str | None
    """The engine that applied the filter, if there was a filter."""
    work: Work
    """What the filter cost."""

    @property
    def tau_r(self) -> Reals:
        """τ_r of each iteration."""
        return np.array([iteration.tau_r for iteration in self.history])

    def __repr__(self) -> str:
        error = f", tau_r {self.residuals.max():.1e}" if len(self.residuals) else ""
        steps = f"{len(self.history)} iterations ({self.stop})"
        return f"<Outcome: {describe(self.eigenvalues)}{error}, {steps}>"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Sweep:
    """The pairs of an interval, from windows that slid down it."""

    eigenvalues: Reals
    """Each once, descending."""
    eigenvectors: Reals
    """One unit column for each value."""
    residuals: Reals
    """The relative residual of each pair."""
    windows: list[Outcome]
    """The run of each window, from the top down."""
    reached_end: bool
    """Whether the windows reached the lower end. That does not prove that no pair is missing:
    compare with `pyf2p.count`."""

    def __repr__(self) -> str:
        end = "" if self.reached_end else ", short of the lower end"
        return f"<Sweep: {describe(self.eigenvalues)}, {len(self.windows)} windows{end}>"


class Options(TypedDict, total=False):
    """The keywords that every method takes."""

    max_it: int
    """The most outer iterations; 50."""
    tol: float
    """Stop once τ_r is below this. By default, as in the paper, a run never stops early."""
    start: ArrayLike | None
    """The n × m start block; random by default."""
    seed: int
    """Seeds the start block and μ; 0."""
    memory_limit: int | None
    """Bytes for the factors; 80% of the free memory."""
    threads: int | None
    """As for `pyf2p.solve`."""
    progress: Callable[[Iteration], object] | None
    """Is given each `Iteration`, and can raise StopIteration to end the run."""


class FilterOptions(Options, total=False):
    """The further keywords of the methods with a filter."""

    q: int
    """The Gauss-Legendre nodes on each half circle; 8."""
    engine: str
    """How the filter is applied: "auto", "direct", "chebyshev", "hybrid", "bicg" or "diagonal"."""
    num_cmp: int
    """How many of the largest pairs are watched; m // 2 for F₂P, and m for the others."""
    num_out: int
    """How many of those are returned; all."""


class F2pOptions(FilterOptions, total=False):
    """The further keywords of F₂P."""

    sub_max_it: int
    """The most power steps in an outer iteration; 100."""
    num_eigm: int
    """How many estimates of the m-th eigenvalue are averaged for the shift; 5."""
    theta: float
    """Power steps are taken while at least m/theta Ritz values are inside; 3."""
    shift_fraction: float
    """Puts the shift this share of the way from the lower end to the m-th eigenvalue; 0.5."""


def _run(
    function: Callable[..., dict[str, Any]],
    A: Matrix,
    m: int,
    options: Any,
    known: Any,
    **method: Any,
) -> dict[str, Any]:
    if unknown := [name for name in options if name not in known.__annotations__]:
        names = ", ".join(known.__annotations__)
        raise TypeError(f"{unknown[0]} is not an option of this method: choose from {names}")
    pencil, m = real_pencil(A), integer("m", m)
    if m > pencil.matrix.dim:
        raise ValueError(f"m must be at most the matrix's {pencil.matrix.dim} rows, not {m}")
    start = pencil.columns("start", options.get("start"))
    if start is not None and start.shape[1] != m:
        raise ValueError(f"start must have m = {m} columns, not {start.shape[1]}")
    num_cmp = max(m // 2, 1) if known is F2pOptions else m
    progress = observer(options.get("progress"), lambda fields: Iteration(*fields))
    return function(pencil, parameters(m, num_cmp, **options, **method), start, progress)


def _outcome(history: list[Any], work: Any, **fields: Any) -> Outcome:
    return Outcome(history=[Iteration(*step) for step in history], work=Work(*work), **fields)


def f2p(
    A: Matrix,
    interval: Interval,
    m: int,
    *,
    radius: float | None = None,
    **options: Unpack[F2pOptions],
) -> Outcome:
    """Run F₂P, the paper's Algorithm 5, for the largest eigenvalues of the interval.

    It iterates on `m` vectors, which may be fewer than the interval's eigenvalues. Its filter is
    two circles of this `radius`, by default twice the interval's width, that overlap in the
    interval. `F2pOptions` has the other keywords, and the module's description an example.
    """
    method = {"interval": interval, "circles": 2, "radius": radius}
    return _outcome(**_run(_native.iterate, A, m, options, F2pOptions, **method))


def feast2(
    A: Matrix,
    interval: Interval,
    m: int,
    *,
    radius: float | None = None,
    **options: Unpack[FilterOptions],
) -> Outcome:
    """Run FEAST₂, which is `f2p` without power steps. `m` must cover the interval's eigenvalues.

    >>> import numpy as np, pyf2p
    >>> pyf2p.paper.feast2(np.diag(np.arange(50.0)), (9.5, 12.5), m=6, tol=1e-10).eigenvalues
    array([12., 11., 10.])
    """
    method = {"interval": interval, "circles": 2, "radius": radius, "sub_max_it": 1}
    return _outcome(**_run(_native.iterate, A, m, options, FilterOptions, **method))


def feast(A: Matrix, interval: Interval, m: int, **options: Unpack[FilterOptions]) -> Outcome:
    """Run FEAST, which is `feast2` with one circle, whose diameter is the interval.

    >>> import numpy as np, pyf2p
    >>> pyf2p.paper.feast(np.diag(np.arange(50.0)), (9.5, 12.5), m=6, tol=1e-10).eigenvalues
    array([12., 11., 10.])
    """
    method = {"interval": interval, "circles": 1, "sub_max_it": 1}
    return _outcome(**_run(_native.iterate, A, m, options, FilterOptions, **method))


def psi(A: Matrix, m: int, **options: Unpack[Options]) -> Outcome:
    """Run power subspace iteration, Algorithm 3, for the `m` eigenvalues of largest magnitude.

    As in the paper, its residuals are not divided by μ, and it returns its last iteration's pairs.

    >>> import numpy as np, pyf2p
    >>> pyf2p.paper.psi(np.diag([1.0, 2.0, 40.0, 50.0]), m=2, tol=1e-10).eigenvalues
    array([50., 40.])
    """
    return _outcome(**_run(_native.iterate, A, m, options, Options, interval=None, circles=0))


def sweep(
    A: Matrix,
    interval: Interval,
    m: int,
    *,
    radius: float | None = None,
    **options: Unpack[F2pOptions],
) -> Sweep:
    """Run `f2p` on a window that slides down the interval, as in the paper's section 3.4.

    >>> import numpy as np, pyf2p
    >>> pyf2p.paper.sweep(np.diag(np.arange(60.0)), (20.5, 30.5), m=12, tol=1e-9).eigenvalues
    array([30., 29., 28., 27., 26., 25., 24., 23., 22., 21.])
    """
    method = {"interval": interval, "circles": 2, "radius": radius}
    fields = _run(_native.sweep, A, m, options, F2pOptions, **method)
    fields["windows"] = [_outcome(**window) for window in fields["windows"]]
    return Sweep(**fields)
