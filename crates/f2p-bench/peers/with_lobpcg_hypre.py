"""SLEPc's LOBPCG, preconditioned by one cycle of hypre's classical multigrid, BoomerAMG."""

from eps import set_options
from pencil import Peer
from with_lobpcg import preconditioned_by

# PETSc's defaults suit two dimensions. These keep the coarse matrices sparse in three.
BOOMERAMG = {"strong_threshold": 0.5, "coarsen_type": "HMIS", "interp_type": "ext+i", "P_max": 4}


def load() -> Peer:
    set_options(**{f"st_pc_hypre_boomeramg_{key}": value for key, value in BOOMERAMG.items()})
    return preconditioned_by("hypre")
