"""SLEPc's Krylov-Schur on a polynomial filter (`-st_type filter`), which factors nothing."""

import math
from typing import Any

from slepc4py import SLEPc

from eps import peer
from pencil import Peer, Pencil

# The degree, times the angle that the interval spans when the spectrum is mapped to cos(0..π).
# Of 2, 4, 8 and 16, this was the fastest inside the spectrum of a small grid.
RESOLUTION = 4
LEAST_DEGREE = 20
# The ends of the spectrum are found to this share of μ, and moved out by this share of its width.
ROUGHNESS = 0.01


def rough_end(matrix: Any, which: int, scale: float) -> float:
    eps = SLEPc.EPS().create()
    eps.setOperators(matrix)
    eps.setProblemType(SLEPc.EPS.ProblemType.HEP)
    eps.setWhichEigenpairs(which)
    eps.setConvergenceTest(SLEPc.EPS.Conv.ABS)
    eps.setTolerances(ROUGHNESS * scale)
    eps.solve()
    return float(eps.getEigenvalue(0).real)


def spectral_range(matrix: Any, scale: float) -> tuple[float, float]:
    ends = SLEPc.EPS.Which.SMALLEST_REAL, SLEPc.EPS.Which.LARGEST_REAL
    low, high = (rough_end(matrix, which, scale) for which in ends)
    return low - ROUGHNESS * (high - low), high + ROUGHNESS * (high - low)


def configure(eps: Any, pencil: Pencil) -> None:
    low, high = spectral_range(eps.getOperators()[0], pencil.scale)
    low, high = min(low, pencil.lower), max(high, pencil.upper)
    first, last = (
        math.acos(2 * (end - low) / (high - low) - 1) for end in (pencil.lower, pencil.upper)
    )
    transform = eps.getST()
    transform.setType(SLEPc.ST.Type.FILTER)
    transform.setFilterRange(low, high)
    # SLEPc's own degree is 100 for every interval.
    transform.setFilterDegree(max(LEAST_DEGREE, math.ceil(RESOLUTION / (first - last))))
    eps.setInterval(pencil.lower, pencil.upper)
    eps.setWhichEigenpairs(SLEPc.EPS.Which.ALL)
    eps.setDimensions(pencil.count)


def load() -> Peer:
    return peer(configure, questions=("interval",), takes_mass=False)
