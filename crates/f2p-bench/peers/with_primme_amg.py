"""PRIMME's Generalized Davidson, preconditioned by PyAMG's smoothed aggregation on A − σB."""

from importlib.metadata import version

from pyamg import smoothed_aggregation_solver

from meter import Meter
from pencil import Pairs, Peer, Pencil
from with_primme import search


def solve(pencil: Pencil, meter: Meter) -> Pairs:
    matrix, mass = pencil.matrices
    with meter.running():
        shifted = pencil.shifted()
        if pencil.block > 1:
            shifted = shifted.tobsr((pencil.block, pencil.block))
        cycle = smoothed_aggregation_solver(shifted).aspreconditioner()
        return search(matrix, mass, pencil, OPinv=cycle, method="PRIMME_DEFAULT_MIN_MATVECS")


def load() -> Peer:
    name = f"PRIMME {version('primme')}, PyAMG {version('pyamg')}"
    return Peer(name, solve, questions=("lowest",))
