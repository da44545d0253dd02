"""SLEPc's spectrum slicing: shift-and-invert Krylov-Schur on MUMPS, with inertia."""

from typing import Any

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csr_matrix
from slepc4py import SLEPc

from pencil import TOLERANCE, Pairs, Peer, Pencil


def to_petsc(matrix: csr_matrix) -> Any:
    converted = PETSc.Mat().createAIJWithArrays(
        matrix.shape, (matrix.indptr, matrix.indices, matrix.data)
    )
    converted.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    return converted


def solve(pencil: Pencil) -> Pairs:
    operator = to_petsc(pencil.matrix)
    eps = SLEPc.EPS().create()
    if pencil.mass is None:
        eps.setOperators(operator)
        eps.setProblemType(SLEPc.EPS.ProblemType.HEP)
    else:
        eps.setOperators(operator, to_petsc(pencil.mass))
        eps.setProblemType(SLEPc.EPS.ProblemType.GHEP)
    eps.setInterval(pencil.lower, pencil.upper)
    eps.setWhichEigenpairs(SLEPc.EPS.Which.ALL)
    eps.setTolerances(TOLERANCE)
    eps.setFromOptions()
    eps.solve()

    found = eps.getConverged()
    values, vectors = np.empty(found), np.empty((found, pencil.matrix.shape[0]))
    vector = operator.createVecRight()
    for index in range(found):
        values[index] = eps.getEigenpair(index, vector).real
        vectors[index] = vector.array_r
    return values, vectors.T


def load() -> Peer:
    options = PETSc.Options()
    options["st_type"] = "sinvert"
    options["st_ksp_type"] = "preonly"
    options["st_pc_type"] = "cholesky"
    options["st_pc_factor_mat_solver_type"] = "mumps"
    # Inertia needs this MUMPS setting, whose name depends on the version of PETSc.
    options["mat_mumps_icntl_13"] = options["st_mat_mumps_icntl_13"] = 1
    return Peer("SLEPc " + ".".join(map(str, SLEPc.Sys.getVersion())), solve)
