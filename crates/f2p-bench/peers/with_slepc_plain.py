"""SLEPc's Krylov-Schur on the matrix itself."""

from typing import Any

from slepc4py import SLEPc

from eps import peer, use_absolute_test
from pencil import Peer, Pencil


def configure(eps: Any, pencil: Pencil) -> None:
    eps.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL)
    eps.setDimensions(pencil.count, pencil.basis_size())
    use_absolute_test(eps, pencil)


def load() -> Peer:
    return peer(configure, questions=("lowest",), takes_mass=False)
