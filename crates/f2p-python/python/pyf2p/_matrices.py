"""Users' sparse matrices and dense arrays, in the forms that the compiled module takes."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

Array: TypeAlias = NDArray[Any]
Reals: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = sparse.sparray | sparse.spmatrix | LinearOperator | ArrayLike


def double(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return np.dtype(np.complex128 if dtype.kind == "c" else np.float64)


def is_single(dtype: np.dtype[Any]) -> bool:
    return dtype.char in "fF"


def precision(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type of the vectors that SciPy uses with a matrix of this type."""
    return np.dtype(dtype.char) if is_single(dtype) else double(dtype)


@dataclass(frozen=True, kw_only=True)
class _Entries:
    name: str
    dim: int
    dtype: np.dtype[Any]
    """The user's type."""
    is_lenient: bool = False
    """Whether mirrored entries may differ by more than in a matrix file."""

    @property
    def rounding(self) -> float:
        """How far mirrored entries may differ, relative to their rows."""
        in_single, in_double = (1e-3, 1e-6) if self.is_lenient else (1e-5, 1e-12)
        return in_single if self.dtype.char in "efF" else in_double


@dataclass(frozen=True, kw_only=True)
class Stored(_Entries):
    """The arrays of a CSR or CSC matrix. They may be the user's own, and are only read."""

    by_rows: bool
    data: Array
    """In double precision."""
    indices: Array
    indptr: Array

    def checked_copy(self) -> Any:
        """SciPy's products trust the indices, and its check of them may write to them."""
        form = sparse.csr_array if self.by_rows else sparse.csc_array
        matrix = form((self.data, self.indices, self.indptr), shape=(self.dim, self.dim)).copy()
        matrix.check_format()
        return matrix


@dataclass(frozen=True, kw_only=True)
class Dense(_Entries):
    """An array, which may be the user's own, and is only read."""

    array: Array

    def stored(self) -> Stored:
        nonzero, dim = self.array != 0, self.dim
        indptr = np.zeros(dim + 1, np.int64)
        np.cumsum(np.count_nonzero(nonzero, axis=1), out=indptr[1:])
        return Stored(
            name=self.name,
            dim=dim,
            dtype=self.dtype,
            is_lenient=self.is_lenient,
            by_rows=True,
            data=self.array[nonzero].astype(double(self.array.dtype), copy=False),
            indices=np.broadcast_to(np.arange(dim, dtype=np.int32), (dim, dim))[nonzero],
            indptr=indptr,
        )


def numbers(name: str, value: Any) -> Array:
    if np.ma.is_masked(value):
        raise TypeError(f"{name} has masked entries: fill them in")
    try:
        array = np.asarray(value)
    except ValueError as cause:
        raise ValueError(f"{name} is not a rectangular array of numbers: {cause}") from None
    if array.ndim == 0 and array.dtype.kind not in "biufc":
        hint = ": read a file with pyf2p.load" if isinstance(value, str) else ""
        raise TypeError(f"{name} must be an array or a matrix, not {type(value).__name__}{hint}")
    check_type(name, array.dtype)
    return array


def check_type(name: str, dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biufc" or not np.can_cast(dtype, np.complex128):
        raise TypeError(
            f"{name} has entries of type {dtype}: convert them to float64 or complex128"
        )


def square(name: str, shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise ValueError(f"{name} must be a square matrix with rows, but has shape {shape}")
    return int(shape[0])


def _indices(array: Array) -> Array:
    return np.require(array, np.int32 if array.dtype == np.int32 else np.int64, ["C", "A"])


def from_sparse(name: str, matrix: Any) -> Stored:
    dim, dtype = square(name, matrix.shape), matrix.dtype
    check_type(name, dtype)
    if matrix.format == "coo":
        # Duplicates are added in double precision, where small integers cannot overflow.
        triplets = matrix.data.astype(double(dtype), copy=False), (matrix.row, matrix.col)
        matrix = sparse.coo_array(triplets, shape=(dim, dim))
    if matrix.format != "csc":
        matrix = matrix.tocsr()
    return Stored(
        name=name,
        dim=dim,
        dtype=dtype,
        by_rows=matrix.format == "csr",
        data=np.require(matrix.data, double(dtype), ["C", "A"]),
        indices=_indices(matrix.indices),
        indptr=_indices(matrix.indptr),
    )


def from_dense(name: str, matrix: Any) -> Dense:
    array = numbers(name, matrix)
    return Dense(name=name, dim=square(name, array.shape), dtype=array.dtype, array=array)
