"""SciPy's `lobpcg`, on this solver."""

from __future__ import annotations  # so that help() shows the names of type aliases

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import ends, given, integer, not_negative, real
from ._eigsh import require_complete
from ._matrices import Array, Matrix, Stored, is_single, numbers
from ._operators import Applied
from ._pencil import Form, Inverse, Pencil
from ._solver import Callback, search

# The relative residual that is asked for lies between these. SciPy's default can ask for no digit.
TOLERANCES = 1e-13, 1e-8

# One random vector shows the size of a matrix to within this factor.
SIZE_MARGIN = 4


def lobpcg(
    A: Inverse,
    X: ArrayLike,
    B: Inverse | None = None,
    M: Inverse | None = None,
    Y: ArrayLike | None = None,
    tol: float | None = None,
    maxiter: int | None = None,
    largest: bool = True,
    verbosityLevel: int = 0,
    retLambdaHistory: bool = False,
    retResidualNormsHistory: bool = False,
    restartControl: int = 20,
    *,
    progress: Callback | None = None,
    time_limit: float | None = None,
) -> tuple[Any, ...]:
    """Find the pairs at one end of the spectrum, as `scipy.sparse.linalg.lobpcg` does.

    Without `M` the solver chooses its own engine, which may be LOBPCG on its own multigrid.

    Parameters
    ----------
    A : sparse matrix, array, LinearOperator or function of a block
        Real symmetric or complex Hermitian.
    X : array
        Guesses at the eigenvectors, one column for each pair wanted. Random ones will do.
    B, M : like A, optional
        The mass matrix of A x = w B x, and the preconditioner: an approximate inverse of A.
    Y : array, optional
        Columns to which the eigenvectors must be B-orthogonal.
    tol : float, optional
        The largest norm of a residual A x − w B x. A warning says if rounding leaves more.
    maxiter, verbosityLevel, restartControl : optional
        Have no effect. The search goes on for as long as it gains, and prints nothing.
    largest : bool
        Whether the largest pairs are wanted, or the smallest.
    retLambdaHistory, retResidualNormsHistory : bool
        Also return a list that holds the final eigenvalues, or the final norms of the residuals.
    progress, time_limit : optional
        As for `solve`. A search that they stop raises `NoConvergence`.

    Returns
    -------
    w : array
        The eigenvalues, the most wanted first.
    v : array
        The B-orthonormal eigenvectors, one a column.

    Raises
    ------
    NoConvergence
        If the answer is incomplete, where SciPy would warn and return rough pairs.

    Examples
    --------
    >>> import numpy as np, pyf2p
    >>> X = np.random.default_rng(0).standard_normal((900, 2))
    >>> w, v = pyf2p.lobpcg(pyf2p.load("laplace:30x30"), X, largest=False)
    >>> w.round(4), v.shape
    (array([0.0205, 0.0512]), (900, 2))
    """
    guesses = numbers("X", X)
    if guesses.ndim != 2 or not guesses.size:
        raise ValueError(f"X must have a column for each pair wanted, not shape {guesses.shape}")
    dim, k = guesses.shape
    if k > dim:
        raise ValueError(f"X has {k} columns: ask for at most its {dim} rows")
    matrix, mass = (_operator(name, part, guesses) for name, part in (("A", A), ("B", B)))
    pencil = Pencil.of(matrix, mass, mass_name="B").lenient()
    pencil = pencil.with_preconditioner("M", _operator("M", M, guesses))
    # A complex guess at a real vector may have any phase.
    start = pencil.columns("X", guesses if pencil.is_complex else guesses.real + guesses.imag)
    settings = {
        "interval": ends(None),
        "closed": True,
        "highest" if largest else "lowest": integer("the number of pairs", k),
        **given(not_negative, time_limit=time_limit),
    }
    tol = None if tol is None or real("tol", tol) <= 0 else float(tol)
    if not is_single(pencil.matrix.dtype):
        settings["tol"] = _relative_tolerance(pencil, tol)
    solution = search(pencil, settings, start, pencil.columns("Y", Y), progress)

    order = slice(None, None, -1 if largest else 1)
    values, vectors = solution.eigenvalues[order], solution.eigenvectors[:, order]
    require_complete(solution, k, values, vectors)
    histories = [[values.copy()]] if retLambdaHistory else []
    if retResidualNormsHistory or tol is not None:
        norms = _residual_norms(pencil, values, vectors, pencil.columns("Y", Y))
        histories += [[norms]] if retResidualNormsHistory else []
        if tol is not None and norms.max() > tol:
            message = f"the residuals reach {norms.max():.1e}, not the tolerance {tol:.1e}"
            warnings.warn(message, UserWarning, stacklevel=2)
    if is_single(guesses.dtype):
        values, vectors = values.astype("f"), vectors.astype("F" if pencil.is_complex else "f")
    return values, vectors, *histories


def _operator(name: str, given: Inverse | None, guesses: Array) -> Matrix | None:
    """SciPy gives a plain function whole blocks, of the type of X."""
    if not callable(given) or hasattr(given, "shape"):
        return given
    function = given
    dtype = np.result_type(np.asarray(function(guesses[:, :1].copy())).dtype, np.float32)
    return Applied(name, len(guesses), dtype, lambda x: function(x[:, None]), function)


def _times(form: Form | None, vectors: Array) -> Array:
    if form is None:
        return vectors
    if isinstance(form, Applied):
        return form.apply(vectors.copy())
    return np.asarray((form.checked_copy() if isinstance(form, Stored) else form.array) @ vectors)


def _relative_tolerance(pencil: Pencil, tol: float | None) -> float:
    """The solver's tolerance is relative to the sizes of the matrix and of the vectors."""
    if tol is None:
        return TOLERANCES[1]
    probe = np.random.default_rng(0).standard_normal((pencil.matrix.dim, 1)).astype(pencil.dtype)
    length = np.sqrt(abs(np.vdot(probe, _times(pencil.mass, probe))))
    size = SIZE_MARGIN * np.linalg.norm(_times(pencil.matrix, probe))
    return float(np.clip(tol * length / size, *TOLERANCES)) if size else TOLERANCES[1]


def _residual_norms(pencil: Pencil, values: Array, vectors: Array, avoided: Array | None) -> Array:
    residuals = _times(pencil.matrix, vectors) - _times(pencil.mass, vectors) * values
    if avoided is not None and avoided.size:
        # The forces that keep the vectors orthogonal to Y are no residual.
        forces = _times(pencil.mass, avoided)
        residuals -= forces @ np.linalg.lstsq(forces, residuals, rcond=None)[0]
    return np.asarray(np.linalg.norm(residuals, axis=0))
