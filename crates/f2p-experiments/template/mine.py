"""Subspace iteration on a polynomial filter. Put your own method in its place.

F2P starts this with the path of a JSON request. It prints a line of JSON after each iteration, and
writes the vectors of the last. F2P's docs/methods.md lists every key.
"""

import json
import math
import sys
from itertools import combinations
from pathlib import Path

from exchange import Matrix, Vector, read_block, read_matrix, say, write_block

# Jacobi's method converges quadratically, and reaches rounding in fewer sweeps than this.
SWEEPS = 10


def times(matrix: Matrix, x: Vector) -> Vector:
    return [sum(entry * x[column] for column, entry in row) for row in matrix]


def dot(x: Vector, y: Vector) -> float:
    return sum(x[i] * y[i] for i in range(len(x)))


def combine(a: float, x: Vector, b: float, y: Vector) -> Vector:
    return [a * x[i] + b * y[i] for i in range(len(x))]


def spectrum_bounds(matrix: Matrix) -> tuple[float, float]:
    """By Gershgorin's discs."""
    ends: Vector = []
    for i, row in enumerate(matrix):
        centre = sum(entry for column, entry in row if column == i)
        radius = sum(abs(entry) for column, entry in row if column != i)
        ends += [centre - radius, centre + radius]
    return min(ends), max(ends)


def filtered(matrix: Matrix, x: Vector, interval: Vector, degree: int) -> Vector:
    """p(A)x, for the Chebyshev series p of the function that is 1 on the interval and 0 outside."""
    low, high = spectrum_bounds(matrix)
    centre, radius = (high + low) / 2, (high - low) / 2
    first, last = (math.acos(max(-1, min(1, (end - centre) / radius))) for end in interval)
    total = [(first - last) / math.pi * entry for entry in x]
    before, term = x, x
    for k in range(1, degree + 1):
        image = combine(1 / radius, times(matrix, term), -centre / radius, term)
        before, term = term, image if k == 1 else combine(2, image, -1, before)
        weight = 2 * (math.sin(k * first) - math.sin(k * last)) / (k * math.pi)
        # Lanczos's factor damps the ripples of the truncated series.
        angle = k * math.pi / (degree + 1)
        total = combine(1, total, weight * math.sin(angle) / angle, term)
    return total


def orthonormal(block: list[Vector]) -> list[Vector]:
    """By Gram-Schmidt, twice."""
    basis: list[Vector] = []
    for vector in block:
        x = vector
        for other in basis + basis:
            x = combine(1, x, -dot(other, x), other)
        length = math.sqrt(dot(x, x))
        basis.append([entry / length for entry in x])
    return basis


def rayleigh_ritz(matrix: Matrix, basis: list[Vector]) -> tuple[list[Vector], list[Vector]]:
    """The Ritz vectors and their products with the matrix, by Jacobi's rotations."""
    x, ax = list(basis), [times(matrix, vector) for vector in basis]
    for _ in range(SWEEPS):
        for i, j in combinations(range(len(x)), 2):
            angle = math.atan2(2 * dot(x[i], ax[j]), dot(x[i], ax[i]) - dot(x[j], ax[j])) / 2
            c, s = math.cos(angle), math.sin(angle)
            for y in x, ax:
                y[i], y[j] = combine(c, y[i], s, y[j]), combine(-s, y[i], c, y[j])
    return x, ax


def main() -> None:
    request = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if request["mass"] or request["complex"] or not (request["interval"] and request["start"]):
        say(unavailable="it needs a real matrix with no mass, an `interval` and `m`")
        return
    matrix, block = read_matrix(request["matrix"]), read_block(request["start"])
    lower, upper = request["interval"]
    degree = request["options"].get("degree", 60)
    say(ready=True)  # The clock starts here.

    for iteration in range(1, request["max_it"] + 1):
        block = [filtered(matrix, x, [lower, upper], degree) for x in block]
        block, images = rayleigh_ritz(matrix, orthonormal(block))
        values = [dot(x, images[j]) for j, x in enumerate(block)]
        residuals = [math.hypot(*combine(1, images[j], -values[j], x)) for j, x in enumerate(block)]
        say(values=values, residuals=residuals, products=iteration * (degree + 1) * len(block))

        # The pairs that are wanted are the `num_out` largest of the interval.
        inside = [j for j, value in enumerate(values) if lower < value < upper]
        wanted = sorted(inside, key=lambda j: -values[j])[: request["num_out"]]
        worst = max((residuals[j] for j in wanted), default=math.inf)
        if request["tol"] and worst <= request["tol"] * request["scale"]:
            break
    write_block(request["vectors"], block)


if __name__ == "__main__":
    main()
