"""SLEPc's LOBPCG, preconditioned by one cycle of PETSc's aggregation multigrid, GAMG, on A − σB."""

from typing import Any

from slepc4py import SLEPc

from eps import peer, set_options, use_absolute_test
from pencil import Peer, Pencil


def configure(eps: Any, pencil: Pencil) -> None:
    eps.setType(SLEPc.EPS.Type.LOBPCG)
    eps.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL)
    eps.setDimensions(pencil.count)
    eps.getST().setShift(pencil.shift)
    use_absolute_test(eps, pencil)


def preconditioned_by(name: str) -> Peer:
    set_options(st_ksp_type="preonly", st_pc_type=name)
    return peer(configure, questions=("lowest",))


def load() -> Peer:
    return preconditioned_by("gamg")
