"""Matrices that are known only by their products."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from ._matrices import Array, Stored, check_type, double, from_sparse, precision

Product: TypeAlias = Callable[[Array], Any]

# Where only entries will do, an operator is applied to every unit vector, within these limits.
MOST_PROBED_ROWS = 20_000
MOST_PROBED_ENTRIES = 25_000_000
PROBED_TOGETHER = 64

# Probed entries are averaged with their mirrors if they differ by this share of the largest, or by
# this multiple of the products' errors.
PROBED_ASYMMETRY = 1e-9
NOISE_MARGIN = 50

# Half precision stays below this relative error. An operator with a larger one is not linear.
MOST_NOISE = 1e-2

# Products through a Fourier transform are real only to so many rounding errors.
IMAGINARY_ROUNDING = 1e4

# SciPy keeps its classes of operators private.
_WRAPPED = aslinearoperator(np.eye(1))
_CUSTOM = LinearOperator((1, 1), np.copy, dtype=float)
_COMPOSITES = {type(one) for one in (_CUSTOM + _CUSTOM, _CUSTOM @ _CUSTOM, -_CUSTOM, _CUSTOM**2)}
_TRANSPOSES = {type(_CUSTOM.T), type(_CUSTOM.T.H)}


class TooLarge(ValueError):
    """An operator is beyond the limits of probing."""


@dataclass(frozen=True)
class Applied:
    """An operator, whose products have `dim` rows."""

    name: str
    dim: int
    dtype: np.dtype[Any]
    matvec: Product
    matmat: Product | None = None
    operations: float | None = None
    """The flops of one product with a vector, if its owner has said."""

    @property
    def epsilon(self) -> float:
        return float(np.finfo(precision(self.dtype)).eps)

    def apply(self, vectors: Array) -> Array:
        """The products with columns in double precision, which the operator may overwrite.

        `matvec` is given flat vectors of the operator's precision, exactly as by SciPy's `eigsh`.
        """
        if vectors.dtype.kind == "c" and self.dtype.kind != "c":
            return self.apply(vectors.real) + 1j * self.apply(vectors.imag)
        given = vectors.astype(precision(self.dtype), "F", copy=False)
        dtype, width = vectors.dtype, vectors.shape[1]
        if width == 1:
            return self._checked(self.matvec(given[:, 0]), 1, dtype)
        if self.matmat is not None:
            return self._checked(self.matmat(given), width, dtype)
        products = np.empty((self.dim, width), dtype, order="F")
        for j in range(width):
            products[:, j : j + 1] = self._checked(self.matvec(given[:, j]), 1, dtype)
        return products

    def _checked(self, returned: Any, width: int, dtype: np.dtype[Any]) -> Array:
        """A copy of what the user's function returned, since that may be a buffer which it reuses."""
        products, shape = np.asarray(returned), (self.dim, width)
        if products.shape != shape and (width, products.size) != (1, self.dim):
            raise ValueError(f"{self.name} returned shape {products.shape} where {shape} is needed")
        if not np.isfinite(products).all():
            raise ValueError(f"the operator {self.name} returned NaN or infinity")
        if products.dtype.kind == "c" and dtype.kind != "c":
            rounding = IMAGINARY_ROUNDING * self.epsilon * np.linalg.norm(products)
            if np.linalg.norm(products.imag) > rounding:
                raise TypeError(f"{self.name} returns complex vectors: give A a complex dtype too")
            products = products.real
        return products.reshape(shape).astype(dtype, "F")

    def scaled(self, root: float) -> "Applied":
        """This times `root` squared: once on each side, so that its own numbers stay in range."""

        def matmat(x: Array) -> Array:
            return root * self.apply(root * x.astype(double(x.dtype), copy=False))

        return replace(self, matvec=lambda x: matmat(x[:, None]), matmat=matmat)

    def probed(self) -> Stored:
        """The operator's matrix, from its products with the unit vectors."""
        refusal = TooLarge(
            f"{self.name} is an operator, which is turned into a matrix only up to "
            f"{MOST_PROBED_ROWS:,} rows and {MOST_PROBED_ENTRIES:,} entries: pass {self.name} as a "
            "sparse matrix"
        )
        if self.dim > MOST_PROBED_ROWS:
            raise refusal
        parts, entries, dtype = [], 0, double(self.dtype)
        for first in range(0, self.dim, PROBED_TOGETHER):
            units = np.eye(self.dim, min(PROBED_TOGETHER, self.dim - first), -first, dtype, "F")
            parts.append(sparse.csc_array(self.apply(units)))
            entries += parts[-1].nnz
            if entries > MOST_PROBED_ENTRIES:
                raise refusal
        matrix = sparse.hstack(parts, format="csc")
        # The errors of products follow the largest entry, not that of each row.
        allowed = max(PROBED_ASYMMETRY, NOISE_MARGIN * self._noise(matrix)) * abs(matrix).max()
        if abs(matrix - matrix.conj().T).max() <= allowed:
            matrix = matrix / 2 + matrix.conj().T / 2
        return replace(from_sparse(self.name, matrix), dtype=self.dtype)

    def _noise(self, matrix: Any) -> float:
        """How far a product is from that of the probed `matrix`, relative to its size."""
        vector = np.random.default_rng(0).standard_normal((self.dim, 1)).astype(matrix.dtype)
        expected = matrix @ vector
        size, error = abs(expected).max(), abs(self.apply(vector) - expected).max()
        if error > MOST_NOISE * size:
            raise ValueError(
                f"the operator {self.name} is not linear: make it apply one fixed matrix, more "
                "accurately"
            )
        return max(float(error / size) if size else 0.0, self.epsilon)


def unwrapped(matrix: Any) -> Any:
    """The matrix inside the result of `aslinearoperator`, or else the argument."""
    return matrix.A if type(matrix) is type(_WRAPPED) else matrix


def is_operator(matrix: Any) -> bool:
    return hasattr(matrix, "matvec") and hasattr(matrix, "shape")


def _takes_blocks(operator: Any, adjoint: bool) -> bool:
    """Whether its owner wrote a `matmat`, or an `rmatmat` for the adjoint.

    SciPy's stand-in for one passes n × 1 arrays, which many a `matvec` silently broadcasts.
    """
    method, kind = "rmatmat" if adjoint else "matmat", type(operator)
    if not isinstance(operator, LinearOperator) or isinstance(operator, type(_WRAPPED)):
        return callable(getattr(operator, method, None))
    if kind is type(_CUSTOM):
        return getattr(operator, f"{kind.__name__}__{method}_impl", None) is not None
    if kind in _COMPOSITES | _TRANSPOSES:
        parts = [part for part in operator.args if isinstance(part, LinearOperator)]
        return all(_takes_blocks(part, adjoint != (kind in _TRANSPOSES)) for part in parts)
    names = method, f"_{method}"
    return any(getattr(kind, name) is not getattr(LinearOperator, name) for name in names)


def from_operator(name: str, operator: Any, adjoint: bool = False) -> Applied:
    """A `LinearOperator`, or anything else with a `shape` and a `matvec`."""
    rows, columns = operator.shape
    dtype = getattr(operator, "dtype", None)
    if dtype is None:
        dtype = np.asarray(operator.matvec(np.zeros(columns))).dtype
    check_type(name, np.dtype(dtype))
    prefix = "r" if adjoint else ""
    matmat = getattr(operator, f"{prefix}matmat") if _takes_blocks(operator, adjoint) else None
    matvec = getattr(operator, f"{prefix}matvec")
    return Applied(name, int(columns if adjoint else rows), np.dtype(dtype), matvec, matmat)


def from_entries(name: str, matrix: Any) -> Applied:
    """An array or a sparse matrix, of any shape, that NumPy or SciPy is to multiply by."""
    multiply = matrix.astype(precision(matrix.dtype), copy=False).__matmul__
    return Applied(name, matrix.shape[0], matrix.dtype, multiply, multiply)
