"""F₂P that starts with wide circles, which are cheap, and narrows them when it stalls."""

import math
from collections.abc import Iterator

from pyf2p.paper import Engine, Filter, State
from pyf2p.study import Request, Step, Unavailable, serve


def adaptive(request: Request, widths: float = 32, gain: float = 0.5) -> Iterator[Step]:
    A, interval, start = request.matrix, request.interval, request.start
    if interval is None or start is None or request.mass is not None:
        raise Unavailable("it needs an interval and m, and takes no mass matrix")
    width = interval[1] - interval[0]
    radius, last = widths * width, math.inf
    engine, state = Engine(A, Filter(interval, radius), "chebyshev"), State(start)
    while True:
        filtered = engine.apply(state.block)
        error = state.step(A, filtered, interval, num_out=request.num_out).tau_r
        pairs = state.pairs
        yield Step(pairs.eigenvalues, pairs.eigenvectors, products=engine.work.products)
        if not error < gain * last and radius > width:
            radius /= 2
            engine.retarget(Filter(interval, radius))
        last = error


if __name__ == "__main__":
    serve(adaptive)
