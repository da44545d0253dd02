"""The steps of the paper's iterations, one at a time."""

from __future__ import annotations  # so that help() shows the names of type aliases

import os
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import ends, given, integer, real
from ._matrices import Matrix, Reals
from ._parameters import block_of, parameters, real_pencil
from ._results import describe
from ._solver import Interval


@dataclass(frozen=True, eq=False)
class Iteration:
    """What one outer iteration found."""

    eigenvalues: Reals
    """The Ritz values that it watched, descending."""
    residuals: Reals
    """The relative residual of each."""
    tau_r: float
    """The largest of the first `num_out` residuals; NaN if there were none."""
    power_steps: int
    """The accepted products with A − σI."""


@dataclass(frozen=True, repr=False, eq=False)
class Pairs:
    """Approximate eigenpairs. Their residuals say how far they have converged."""

    eigenvalues: Reals
    """Descending, as in the paper."""
    eigenvectors: Reals
    """One unit column for each value."""
    residuals: Reals
    """‖Ax − λx‖ for each pair, divided by μ unless they come from `rayleigh_ritz`."""

    def __repr__(self) -> str:
        return f"<Pairs: {describe(self.eigenvalues)}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class PowerStep:
    """What one iteration of Algorithm 4 gives."""

    pairs: Pairs
    """The `num_cmp` largest Ritz pairs in the interval, from before the step."""
    shift: float | None
    """σ, or None if too few Ritz values were in the interval for a step."""
    block: Reals
    """(A − σI)Y, where Y is the orthonormalized block; Y itself if no step was taken."""
    estimates: tuple[float, ...]
    """The latest estimates of the m-th eigenvalue. Pass them to the next step."""


def rayleigh_ritz(
    A: Matrix, block: ArrayLike, interval: Interval | None = None, *, threads: int | None = None
) -> Pairs:
    """Find the Ritz pairs of A in the span of the block's columns: all, or those in the interval.

    Columns that depend on the others are replaced by random ones, as in the paper's methods here.

    >>> import numpy as np, pyf2p
    >>> pyf2p.paper.rayleigh_ritz(np.diag([1.0, 2.0, 3.0]), [[1, 1], [0, 0], [0, 1]]).eigenvalues
    array([3., 1.])
    """
    pencil, threads = real_pencil(A), given(integer, threads=threads)["threads"]
    block = block_of("block", block, pencil.matrix.dim)
    return Pairs(*_native.rayleigh_ritz(pencil, block, ends(interval), threads))


def _method(m: int, interval: Interval, **options: Any) -> dict[str, Any]:
    return parameters(m, max(m // 2, 1), interval=interval, circles=2, **options)


def power_step(
    A: Matrix,
    block: ArrayLike,
    interval: Interval,
    estimates: Sequence[float] = (),
    *,
    num_cmp: int | None = None,
    num_eigm: int = 5,
    theta: float = 3,
    shift_fraction: float = 0.5,
    scale: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> PowerStep:
    """Take one step of Algorithm 4: Rayleigh-Ritz, a shift σ, and a product with A − σI.

    The block should lie in the interval's eigenspace, as after a filter. Algorithm 4 repeats this,
    and goes back one step once the pairs change in number or their largest residual grows. That
    test is left to you; `State.step` has it. `scale` is μ, which by default is drawn with the
    `seed`. `F2pOptions` describes the other keywords.

    >>> import numpy as np, pyf2p
    >>> step = pyf2p.paper.power_step(np.diag([1.0, 2.0, 3.0]), np.eye(3)[:, 1:], (0, 4))
    >>> step.pairs.eigenvalues, step.shift
    (array([3.]), 1.0)
    """
    pencil = real_pencil(A)
    block = block_of("block", block, pencil.matrix.dim)
    earlier = [real("an estimate", estimate) for estimate in estimates]
    if not np.isfinite(earlier).all():
        raise ValueError("estimates must be finite")
    method = _method(
        block.shape[1],
        interval,
        num_cmp=num_cmp,
        num_eigm=num_eigm,
        theta=theta,
        shift_fraction=shift_fraction,
        scale=scale,
        seed=seed,
        threads=threads,
    )
    pairs, shift, stepped, later = _native.power_step(pencil, method, block, earlier)
    return PowerStep(pairs=Pairs(*pairs), shift=shift, block=stepped, estimates=tuple(later))


class State:
    """A run of F₂P between two outer iterations, which begins at the n × m block `start`.

    You filter its block, in any way, and `step` does the rest of an iteration. A state that is
    saved or pickled continues with the same result to the last bit.

    >>> import numpy as np
    >>> from pyf2p.paper import Engine, Filter, State
    >>> A, interval = np.diag(np.arange(200.0)), (90.5, 110.5)
    >>> engine = Engine(A, Filter(interval, radius=40))
    >>> state = State(np.random.default_rng(0).standard_normal((200, 12)))
    >>> while not state.step(A, engine.apply(state.block), interval, num_out=3).tau_r < 1e-8:
    ...     pass
    >>> state.pairs.eigenvalues.round(6)
    array([110., 109., 108.])
    """

    def __init__(self, start: ArrayLike) -> None:
        self._native = _native.State.at(block_of("start", start))

    @property
    def block(self) -> Reals:
        """A copy of the block that is to be filtered next."""
        return self._native.block()

    @property
    def pairs(self) -> Pairs:
        """The pairs of the iteration with the least τ_r so far; at first, none."""
        return Pairs(*self._native.pairs())

    @property
    def iterations(self) -> int:
        """The steps taken."""
        return self._native.iterations()

    def step(
        self,
        A: Matrix,
        filtered: ArrayLike,
        interval: Interval,
        *,
        num_cmp: int | None = None,
        num_out: int | None = None,
        sub_max_it: int = 100,
        num_eigm: int = 5,
        theta: float = 3,
        shift_fraction: float = 0.5,
        scale: float | None = None,
        seed: int = 0,
        threads: int | None = None,
    ) -> Iteration:
        """Run all of Algorithm 4 from the `filtered` block, and keep the pairs if they are the best.

        The keywords are those of `power_step` and `F2pOptions`. After an error or Ctrl-C, the state
        is as it was.
        """
        pencil, (n, m) = real_pencil(A), self._native.shape()
        if pencil.matrix.dim != n:
            raise ValueError(
                f"A has {pencil.matrix.dim} rows and the state has {n}: they must agree"
            )
        filtered = block_of("filtered", filtered, n)
        if filtered.shape[1] != m:
            raise ValueError(f"filtered must have the state's {m} columns, not {filtered.shape[1]}")
        method = _method(
            m,
            interval,
            num_cmp=num_cmp,
            num_out=num_out,
            sub_max_it=sub_max_it,
            num_eigm=num_eigm,
            theta=theta,
            shift_fraction=shift_fraction,
            scale=scale,
            seed=seed,
            threads=threads,
        )
        self._native, fields = self._native.step(pencil, method, filtered)
        return Iteration(*fields)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the state, in the format of the Rust library's `State::save`.

        An earlier file is replaced only once the new one is whole.
        """
        partial = Path(path).with_name(f".{uuid.uuid4().hex}.partial")
        try:
            with partial.open("xb") as file:
                file.write(self._native.save())
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        except OSError as cause:
            raise OSError(cause.errno, cause.strerror, os.fspath(path)) from None
        finally:
            partial.unlink(missing_ok=True)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> State:
        """Read what `save` wrote."""
        state = cls.__new__(cls)
        try:
            state.__setstate__(Path(path).read_bytes())
        except ValueError as cause:
            raise ValueError(f"{path} is not a whole file of State.save: {cause}") from None
        return state

    def __getstate__(self) -> bytes:
        return self._native.save()

    def __setstate__(self, saved: bytes) -> None:
        self._native = _native.State.load(saved)

    def __repr__(self) -> str:
        n, m = self._native.shape()
        return f"<State: a block of {n} × {m} after {self.iterations} iterations>"
