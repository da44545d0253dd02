"""Rational filters, and the engines that apply them to a block of vectors."""

from __future__ import annotations  # so that help() shows the names of type aliases

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import ends, given, integer, real, text
from ._matrices import Matrix, Reals
from ._parameters import block_of, real_pencil
from ._results import Work
from ._solver import Interval

Rule = Literal["gauss-legendre", "trapezoid", "zolotarev"] | Sequence[tuple[float, float]]

NODES = 8
ZOLOTAREV_GAP = 0.998


def _terms(poles: ArrayLike | None, weights: ArrayLike | None) -> list[list[float]]:
    if poles is None or weights is None:
        raise ValueError("poles and weights belong together: give both")
    points, factors = (np.asarray(part, complex) for part in (poles, weights))
    if points.ndim != 1 or points.shape != factors.shape:
        raise ValueError("poles and weights must be flat lists of as many complex numbers")
    return [[z.real, z.imag, w.real, w.imag] for z, w in zip(points, factors, strict=True)]


def _rule(rule: Any) -> str | list[tuple[float, float]]:
    if isinstance(rule, str):
        return rule
    if np.ndim(rule) != 2 or np.shape(rule)[1] != 2:
        raise TypeError(f"rule must be a name, or a list of (node, weight), not {rule!r}")
    return [(real("a node", node), real("a weight", weight)) for node, weight in rule]


class Filter:
    """A rational function that is near 1 in the interval and near 0 outside. Call it for its values.

    Parameters
    ----------
    interval : (lower, upper)
    radius : float, optional
        The radius of F₂P's two circles, which overlap in the interval. Without it the filter is
        FEAST's one circle, whose diameter is the interval.
    rule : str or list of (node, weight), optional
        The quadrature of a half circle: "gauss-legendre", which is the default, "trapezoid",
        "zolotarev", or your own on [0, 1].
    q : int, optional
        The nodes of a named rule; 8.
    aspect : float, optional
        Makes each circle an ellipse, with this ratio of height to width.
    gap : float, optional
        Zolotarev's filter is the one nearest to 1 within `gap` radii of the centre, and to 0
        beyond 1/`gap`; 0.998.
    poles, weights : lists of complex, optional
        Your own filter Σ Re wₖ/(zₖ − x) of (−1, 1), which takes the place of each circle. The
        poles lie above the real axis.

    Examples
    --------
    >>> from pyf2p.paper import Filter
    >>> Filter((1, 3), rule="trapezoid", q=2)([2, 3, 4]).round(4)
    array([1.    , 0.5   , 0.0588])
    """

    def __init__(
        self,
        interval: Interval,
        radius: float | None = None,
        *,
        rule: Rule | None = None,
        q: int | None = None,
        aspect: float | None = None,
        gap: float | None = None,
        poles: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        chosen = _rule("gauss-legendre" if rule is None else rule)
        terms = None if poles is None and weights is None else _terms(poles, weights)
        if terms is not None and any(value is not None for value in (rule, q, aspect, gap)):
            raise ValueError("poles and weights are the whole filter: drop rule, q, aspect and gap")
        if q is not None and not isinstance(chosen, str):
            raise ValueError("a rule of your own has its nodes: drop q")
        if chosen == "zolotarev" and aspect is not None:
            raise ValueError("Zolotarev's filter has no ellipse: drop aspect")
        if chosen != "zolotarev" and gap is not None:
            raise ValueError('gap belongs to rule="zolotarev"')
        self._shape = {
            "interval": ends(interval),
            "rule": chosen,
            "terms": terms,
            "q": integer("q", NODES if q is None else q),
            "aspect": real("aspect", 1 if aspect is None else aspect),
            "gap": real("gap", ZOLOTAREV_GAP if gap is None else gap),
            **given(real, radius=radius),
        }
        self._native = _native.Filter(self._shape)

    def __call__(self, x: ArrayLike) -> Reals:
        """The factor by which an eigenvector is multiplied, for each eigenvalue in x."""
        points = np.asarray(x, float)
        return self._native.values(points.ravel()).reshape(points.shape)

    def __getstate__(self) -> dict[str, Any]:
        return self._shape

    def __setstate__(self, shape: dict[str, Any]) -> None:
        self._shape, self._native = shape, _native.Filter(shape)

    def __repr__(self) -> str:
        interval, radius = self._shape["interval"], self._shape["radius"]
        circles = "one circle" if radius is None else f"two circles of radius {radius:g}"
        return f"<Filter: {circles} on {interval}>"


class Engine:
    """Applies a filter of a real symmetric matrix to blocks of vectors.

    The first `apply` makes the factors or the polynomial, and later ones reuse them. Do not change
    A while the engine is in use.

    Parameters
    ----------
    A : sparse matrix, array or LinearOperator
    filter : Filter
    kind : str
        "direct", "chebyshev", "hybrid", "bicg" or "diagonal". "auto" takes the one that is
        predicted to be fastest for 50 blocks like the first.
    memory_limit, threads : int, optional
        As for `pyf2p.solve`.

    Examples
    --------
    >>> import numpy as np
    >>> from pyf2p.paper import Engine, Filter
    >>> engine = Engine(np.diag([1.0, 5.0, 9.0]), Filter((4, 6)), "direct")
    >>> abs(engine.apply(np.ones(3))).round(3), engine.work.solves
    (array([0., 1., 0.]), 8)
    """

    def __init__(
        self,
        A: Matrix,
        filter: Filter,
        kind: str = "auto",
        *,
        memory_limit: int | None = None,
        threads: int | None = None,
    ) -> None:
        self._pencil = real_pencil(A)
        limits = given(integer, memory_limit=memory_limit, threads=threads)
        self._settings = {"kind": text("kind", kind), **limits}
        self._name: str | None = None
        self._work = Work(0, 0, 0, None)
        self.retarget(filter)

    @property
    def name(self) -> str | None:
        """The kind that filtered the last block, if there was one."""
        return self._name

    @property
    def work(self) -> Work:
        """What all its filters have cost so far."""
        return self._work

    def retarget(self, filter: Filter) -> None:
        """Apply this filter from now on. The count of work goes on."""
        if not isinstance(filter, Filter):
            raise TypeError(f"filter must be a pyf2p.paper.Filter, not {type(filter).__name__}")
        self._native = _native.Engine(filter._native, self._settings)

    def apply(self, block: ArrayLike) -> Reals:
        """The filter of A times the block, as a new array of the block's shape."""
        columns = block_of("block", block, self._pencil.matrix.dim)
        filtered, self._name, counts = self._native.apply(self._pencil, columns)
        old, new = self._work, Work(*counts)
        steps = [work.krylov_steps for work in (old, new) if work.krylov_steps is not None]
        self._work = Work(
            old.products + new.products,
            old.solves + new.solves,
            old.factorizations + new.factorizations,
            max(steps, default=None),
        )
        return filtered.reshape(np.shape(block))
