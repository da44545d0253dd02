"""Your own method in a study, as a generator function.

A study's spec names a program, and the harness runs it once for each case. `serve` is all that
such a program needs beside the mathematics:

    def mine(request, damping=0.5):     # the case's `options` arrive as keywords
        block = request.start
        while True:
            ...
            yield values, vectors       # after each iteration

    if __name__ == "__main__":
        pyf2p.study.serve(mine)
"""

from __future__ import annotations  # so that help() shows the names of type aliases

import contextlib
import itertools
import json
import operator
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._matrices import Array, Reals
from ._request import Request

__all__ = ["Request", "Step", "Unavailable", "serve"]


class Step(NamedTuple):
    """What a method yields after an iteration. A plain ``(values, vectors)`` will do."""

    values: ArrayLike
    """Approximate eigenvalues in any order, converged or not; perhaps none."""
    vectors: ArrayLike
    """One column for each value, of any length."""
    products: int | None = None
    """The products of the matrix with a vector since the start, if you count them."""
    solves: int | None = None
    """The linear systems solved since the start, if you count them."""


class Unavailable(Exception):
    """Raise it for a problem that your method cannot take. The case is skipped, with your message."""


Method = Callable[..., Iterable[Step | tuple[ArrayLike, ArrayLike]]]


def _wanted(request: Request, values: Reals) -> Array:
    """The indices of the values that answer the question."""
    if request.target is not None:
        order = np.argsort(abs(values - request.target))
    else:
        order = np.argsort(values if request.question == "lowest" else -values)
    if request.interval is not None:
        lower, upper = request.interval
        order = order[(lower < values[order]) & (values[order] < upper)]
    return order[: request.num_out]


def _pairs(request: Request, step: Step) -> tuple[Reals, Array]:
    """A copy of the wanted pairs, since the method may go on to overwrite its own."""
    values, vectors = np.atleast_1d(step.values), np.asarray(step.vectors)
    if values.size == 0:
        return np.empty(0), np.empty((request.n, 0))
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise TypeError(f"values must be a flat list of real numbers, not {values!r}")
    shape = request.n, len(values)
    vectors = vectors[:, None] if vectors.ndim == 1 else vectors
    if vectors.shape != shape:
        raise ValueError(f"vectors must have shape {shape}, one a column, not {vectors.shape}")
    if not (np.isfinite(values).all() and np.isfinite(vectors).all()):
        raise ValueError("the method yielded NaN or infinity")
    wanted = _wanted(request, values)
    double = np.result_type(vectors.dtype, np.float64)
    return values[wanted].astype(float), vectors[:, wanted].astype(double, copy=False)


def _residuals(request: Request, values: Reals, vectors: Array) -> Reals:
    """‖Ax − λBx‖/‖x‖ of each pair."""
    largest = abs(vectors).max(axis=0)
    if not largest.all():
        raise ValueError("the method yielded a vector of zeros")
    # Their squares could leave the range of a double.
    vectors = vectors / largest
    weighted = vectors if request.mass is None else request.mass @ vectors
    defects = request.matrix @ vectors - weighted * values
    return np.asarray(np.linalg.norm(defects, axis=0) / np.linalg.norm(vectors, axis=0))


def _is_done(request: Request, residuals: Reals, earlier_count: int | None) -> bool:
    count = len(residuals)
    if request.tol is None or count == 0 or residuals.max() > request.tol * request.scale:
        return False
    # Nobody has told how many pairs an interval holds, so their number has to stand still.
    return count == request.num_out or (request.interval is not None and count == earlier_count)


def _step(yielded: Any) -> Step:
    if not isinstance(yielded, tuple) or not 2 <= len(yielded) <= len(Step._fields):
        kind = type(yielded).__name__
        raise TypeError(f"a method yields (values, vectors) or a Step, but this {kind} is neither")
    return Step(*yielded)


def _iterate(method: Method, request: Request, say: Callable[..., None]) -> Array | None:
    """Reports each iteration, and returns the last one's vectors. The clock runs only in `method`."""
    seconds, vectors, earlier_count = 0.0, None, None
    resumed = time.perf_counter()
    steps = method(request, **request.options)
    if not isinstance(steps, Iterator):
        raise TypeError("a method must yield its pairs, not return them")
    for yielded in itertools.islice(steps, request.max_it):
        seconds += time.perf_counter() - resumed
        step = _step(yielded)
        values, vectors = _pairs(request, step)
        residuals = _residuals(request, values, vectors)
        totals = {"products": step.products, "solves": step.solves}
        counts = {name: operator.index(n) for name, n in totals.items() if n is not None}
        say(values=values.tolist(), residuals=residuals.tolist(), seconds=seconds, **counts)
        if _is_done(request, residuals, earlier_count):
            break
        earlier_count, resumed = len(values), time.perf_counter()
    return vectors


@contextlib.contextmanager
def _protocol() -> Iterator[Callable[..., None]]:
    """Keeps standard output for the harness. All else that is printed, even by C, goes to the log."""
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "w") as harness:
        os.dup2(2, 1)
        try:
            yield lambda **line: print(json.dumps(line, allow_nan=False), file=harness, flush=True)
        finally:
            sys.stdout.flush()
            os.dup2(harness.fileno(), 1)


def serve(method: Method, *, version: str | None = None) -> None:
    """Run a method on the request that the harness has named as the program's last argument.

    It measures the residuals of what the method yields, and stops it after `max_it` iterations or
    once the wanted pairs have reached `tol`. Starting Python, reading the matrices and measuring
    are left out of the time.

    Parameters
    ----------
    method : generator function
        Takes a `Request`, and the case's options as keywords. It yields a `Step` after each
        iteration, and may go on for ever.
    version : str, optional
        Is kept in the record, such as that of a library which the method calls.
    """
    if len(sys.argv) < 2:
        sys.exit(
            f"{sys.argv[0]} is a method of a study, and takes the path of a request: name it as "
            "the command of a [[method]], and run the spec with `f2p study reproduce`"
        )
    request = Request.read(sys.argv[-1])
    with _protocol() as say:
        say(ready=True, **({} if version is None else {"version": version}))
        try:
            vectors = _iterate(method, request, say)
        except Unavailable as reason:
            say(unavailable=str(reason))
            return
    if vectors is None:
        raise RuntimeError("the method ended before it had yielded an iteration")
    np.save(request._vectors, vectors)
