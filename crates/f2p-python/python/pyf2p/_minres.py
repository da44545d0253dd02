"""A shifted solver by inner iterations, for a mass matrix that is known only by its products."""

import inspect
from functools import cached_property

import numpy as np
from scipy.linalg import norm
from scipy.sparse.linalg import LinearOperator, minres

from ._matrices import Array, Reals, Stored
from ._operators import Applied, from_entries
from ._pencil import Form

# SciPy 1.12 renamed this argument.
_TOLERANCE = "rtol" if "rtol" in inspect.signature(minres).parameters else "tol"


class Stalled(Exception):
    """MINRES cannot solve the shifted system."""


def _applied(form: Form) -> Applied:
    """Entries are averaged with their mirrors, as the solver averages them."""
    if isinstance(form, Applied):
        return form
    matrix = (form if isinstance(form, Stored) else form.stored()).checked_copy()
    return from_entries(form.name, matrix / 2 + matrix.conj().T / 2)


class Minres:
    """Solves (A − shift M) x = b. SciPy's MINRES takes real vectors, so a complex one is viewed as
    twice as many reals, and its stopping tests need a matrix and a b whose norms are near 1."""

    def __init__(self, matrix: Form, mass: Applied, shift: float) -> None:
        self._matrix, self._mass, self._shift = _applied(matrix), mass, shift
        self._dtype = np.result_type(float, matrix.dtype, mass.dtype)
        self._epsilon = max(self._matrix.epsilon, mass.epsilon)
        self._length = matrix.dim * (2 if self._dtype.kind == "c" else 1)

    def _multiply(self, reals: Reals) -> Reals:
        column = reals.view(self._dtype)[:, None]
        product = self._matrix.apply(column.copy())
        if self._shift:
            product -= self._shift * self._mass.apply(column.copy())
        return product.ravel().view(float)

    @cached_property
    def _norm(self) -> float:
        probe = np.random.default_rng(0).standard_normal(self._length)
        return float(norm(self._multiply(probe / norm(probe))))

    def allowed_error(self, values: Reals, tol: float) -> float:
        """The largest bound with which to keep these eigenvalues, of which some may be zero.

        A bound follows the residual, and the error its square, so a third of the digits will do.
        """
        size = abs(values).max(initial=abs(self._shift))
        return float(max(tol, self._epsilon ** (1 / 3)) * size)

    def __call__(self, b: Array) -> Array:
        size, shape = norm(b), (self._length, self._length)
        if not size:
            return b
        if not self._norm:
            raise Stalled
        scaled = LinearOperator(shape, lambda x: self._multiply(x) / self._norm, dtype=float)
        x, failure = minres(scaled, (b / size).view(float), **{_TOLERANCE: self._epsilon})
        if failure:
            raise Stalled
        return np.asarray(x * (size / self._norm)).view(self._dtype)
