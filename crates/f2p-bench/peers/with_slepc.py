"""SLEPc's shift-and-invert Krylov-Schur on MUMPS. It slices an interval, with inertia.

The ranks share each factorization. A part of the interval for each rank was no faster on two grids,
and took more memory.
"""

from typing import Any

from slepc4py import SLEPc

from eps import peer, set_options
from pencil import Peer, Pencil


def configure(eps: Any, pencil: Pencil) -> None:
    if pencil.question == "interval":
        eps.setInterval(pencil.lower, pencil.upper)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.ALL)
    else:
        eps.setTarget(pencil.shift)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
        eps.setDimensions(pencil.count)


def load() -> Peer:
    set_options(st_type="sinvert", st_ksp_type="preonly", st_pc_type="cholesky")
    set_options(st_pc_factor_mat_solver_type="mumps")
    # Inertia needs this MUMPS setting, whose name depends on the version of PETSc.
    set_options(mat_mumps_icntl_13=1, st_mat_mumps_icntl_13=1)
    return peer(configure)
