"""SLEPc's eigensolver object, with the rows shared among the MPI ranks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from meter import Meter
from pencil import Pairs, Peer, Pencil

# Sets up the solver object for a problem.
Configure = Callable[[Any, Pencil], None]

# The harness limits the time, so this should not be what ends a run.
MOST_ITERATIONS = 1_000_000


def total(number: int) -> int:
    """The sum over the ranks."""
    parts = PETSc.Vec().createMPI((1, PETSc.DECIDE))
    parts.array[0] = number
    return int(parts.sum())


def distributed(pencil: Pencil, name: str) -> Any:
    layout = PETSc.Vec().createMPI(pencil.n, bsize=pencil.block)
    own, sizes = pencil.rows(name, *layout.getOwnershipRange()), layout.getSizes()
    arrays = own.indptr, own.indices, own.data
    matrix = PETSc.Mat().createAIJ((sizes, sizes), bsize=pencil.block, csr=arrays)
    matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    return matrix


def gathered(eps: Any, vector: Any) -> Pairs:
    """The converged pairs. Only the first rank gets the vectors' entries."""
    scatter, whole = PETSc.Scatter.toZero(vector)
    found = eps.getConverged()
    values, vectors = np.empty(found), np.empty((found, whole.getLocalSize()))
    for index in range(found):
        values[index] = eps.getEigenpair(index, vector).real
        scatter.scatter(vector, whole)
        vectors[index] = whole.array_r
    return values, vectors.T


def use_absolute_test(eps: Any, pencil: Pencil) -> None:
    """Our own test of a residual. SLEPc's is relative to the eigenvalue, which may be zero."""
    limit = pencil.residual_limit
    if pencil.has_mass:
        # SLEPc's vectors have xᵀBx = 1, and so ‖x‖² ≥ 1/‖B‖.
        limit /= np.sqrt(eps.getOperators()[1].norm(PETSc.NormType.INFINITY))
    eps.setConvergenceTest(SLEPc.EPS.Conv.ABS)
    eps.setTolerances(limit, MOST_ITERATIONS)


def solve(configure: Configure, pencil: Pencil, meter: Meter) -> Pairs:
    names = ["matrix", "mass"] if pencil.has_mass else ["matrix"]
    matrices = [distributed(pencil, name) for name in names]
    with meter.running(total):
        eps, kinds = SLEPc.EPS().create(), SLEPc.EPS.ProblemType
        eps.setOperators(*matrices)
        eps.setProblemType(kinds.GHEP if pencil.has_mass else kinds.HEP)
        eps.setTolerances(pencil.tolerance)
        configure(eps, pencil)
        eps.setFromOptions()
        eps.solve()
    return gathered(eps, matrices[0].createVecRight())


def set_options(**options: object) -> None:
    """As on SLEPc's command line."""
    for name, value in options.items():
        PETSc.Options()[name] = value


def peer(configure: Configure, **limits: Any) -> Peer:
    """`limits` are the further fields of `Peer`."""
    release, ranks = ".".join(map(str, SLEPc.Sys.getVersion())), PETSc.COMM_WORLD.getSize()
    version = f"SLEPc {release} on {ranks} MPI rank{'s' * (ranks > 1)}"
    return Peer(version, partial(solve, configure), takes_complex=False, **limits)
