"""Every form of matrix gives one answer, and a bad one a clear error."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import pyf2p
from problems import as_operator, assert_close, assert_pairs, chain, chain_values, spectrum

N = 12
DENSE = chain(N).toarray()
FORMATS = ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"]


def assert_solves(A, dense=DENSE):
    """Also checks that the matrix is left as it was, to its last flag."""
    before = pickle.dumps(A)
    solution = pyf2p.solve(A, lowest=3)
    assert pickle.dumps(A) == before
    assert_close(solution.eigenvalues, spectrum(dense)[:3])
    assert_pairs(dense, solution.eigenvalues, solution.eigenvectors)


@pytest.mark.parametrize("name", [f"{f}_{kind}" for f in FORMATS for kind in ("array", "matrix")])
@pytest.mark.parametrize("code", "bqfdFD")
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::PendingDeprecationWarning")
def test_sparse_formats_and_types(name, code):
    dense = DENSE + (1j * (np.eye(N, k=2) - np.eye(N, k=-2)) if code in "FD" else 0)
    assert_solves(getattr(sparse, name)(dense.astype(code)), dense)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_dense_layouts():
    frozen = DENSE.copy()
    frozen.flags.writeable = False
    strided = np.kron(DENSE, np.ones((2, 2)))[::2, ::2]
    for A in (frozen, strided, DENSE[::-1, ::-1], DENSE.T, DENSE.astype(">f8"), DENSE.tolist()):
        assert_solves(A)
    packed = np.zeros((N, N), [("entry", complex), ("other", float)])
    packed["entry"] = DENSE
    assert_solves(packed["entry"])
    assert_solves(np.broadcast_to(2.0, (N, N)), np.full((N, N), 2.0))
    assert_solves(np.matrix(DENSE))
    assert_solves([[1.0, 0.0], [0.0, 0.0]], np.diag([1.0, 0.0]))
    assert_solves(sparse.csr_array((5, 5)), np.zeros((5, 5)))


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.csc_array])
@pytest.mark.parametrize("width", [np.int32, np.int64])
def test_unsorted_and_duplicate_entries(form, width):
    A = form(DENSE)
    indices = np.tile(np.arange(N)[::-1], 2 * N)
    data = np.concatenate([np.r_[row[::-1] + 1, -np.ones(N)] for row in DENSE])
    A.data, A.indices, A.indptr = (
        data,
        indices.astype(width),
        (2 * N * np.arange(N + 1)).astype(width),
    )
    assert_solves(A)


def test_duplicates_of_a_small_type_do_not_overflow():
    rows = np.array([0, 0, 1])
    assert_solves(sparse.coo_array((np.int8([100, 100, 1]), (rows, rows))), np.diag([200.0, 1.0]))


@pytest.mark.parametrize(("dtype", "noise"), [(np.float64, 1e-13), (np.float32, 1e-6)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_asymmetry_from_rounding_is_averaged(dtype, noise, form):
    A = (DENSE + noise * np.eye(N, k=1) + noise * np.eye(N, k=5)).astype(dtype)
    assert_solves(form(A), (A.astype(float) + A.T) / 2)
    assert_close(pyf2p.solve(DENSE, M=form(A), lowest=1).eigenvalues, [1.0], 1e-4)
    with pytest.raises(ValueError, match="not symmetric"):
        pyf2p.solve(form((DENSE + 1e3 * noise * np.eye(N, k=1)).astype(dtype)), lowest=1)


@pytest.mark.parametrize(
    ("dtype", "spread", "too_much"), [(np.float64, 1e-7, 1e-4), (np.float32, 1e-3, 1e-1)]
)
@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_eigsh_takes_a_centred_kernel_matrix(dtype, spread, too_much, form):
    points = np.random.default_rng(0).standard_normal((40, 1, 10))
    kernel = np.exp(-spread * ((points - points[:, 0]) ** 2).sum(axis=2)).astype(dtype)
    A = kernel - kernel.mean(axis=0)
    A -= A.mean(axis=1, keepdims=True)
    with pytest.raises(ValueError, match="not symmetric"):
        pyf2p.solve(form(A), highest=2)
    truth = np.linalg.eigvalsh((A.astype(float) + A.T) / 2)[-2:]
    np.testing.assert_allclose(pyf2p.eigsh(form(A), 2)[0], truth, rtol=1e-6)

    M = (DENSE + too_much / 1e3 * np.eye(N, k=1)).astype(dtype)
    assert_close(pyf2p.eigsh(DENSE, 1, form(M))[0], [1.0], too_much)
    with pytest.raises(ValueError, match="not symmetric"):
        pyf2p.eigsh(form((DENSE + too_much * np.eye(N, k=1)).astype(dtype)), 1)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_rounding_beside_an_empty_row_is_averaged(form):
    A = np.diag([3.0, 2.0, 1.0, 0.0])
    A[3, 0] = 1e-13
    assert_close(pyf2p.solve(form(A), highest=2).eigenvalues, [2, 3])
    A[3, 0] = 1e-9
    assert_close(pyf2p.eigsh(form(A), 2)[0], [2, 3])
    with pytest.raises(ValueError, match="not symmetric"):
        pyf2p.solve(form(A), highest=2)


def test_operators_as_people_write_them():
    buffer = np.empty(N)

    def overwrites_its_input(x):
        buffer[:] = DENSE @ x
        x[:] = np.nan
        return buffer

    for operator in (
        aslinearoperator(chain(N)),
        as_operator(DENSE / 2) + as_operator(DENSE / 2),
        LinearOperator((N, N), overwrites_its_input, dtype=float),
        LinearOperator((N, N), lambda x: np.fft.ifft(np.fft.fft(DENSE @ x)), dtype=float),
        LinearOperator((N, N), lambda x: DENSE.astype(int) @ x, dtype=int),
        SimpleNamespace(shape=(N, N), matvec=DENSE.dot),
    ):
        assert_close(pyf2p.solve(operator, lowest=3).eigenvalues, chain_values(N)[:3])


def test_an_operator_that_is_not_linear_is_refused():
    for M in (None, DENSE):
        with pytest.raises(ValueError, match="not linear"):
            pyf2p.solve(LinearOperator((N, N), abs, dtype=float), M=M, lowest=1)


def damaged(field, position, value):
    A = chain(N)
    getattr(A, field)[position] = value
    return A


@pytest.mark.parametrize(
    ("A", "error", "cause"),
    [
        ({}, TypeError, "not dict"),
        ("K.mtx", TypeError, "pyf2p.load"),
        ([[1, 2], [3]], ValueError, "rectangular"),
        (np.array([["a"]]), TypeError, "entries of type"),
        (DENSE.astype(object), TypeError, "entries of type object"),
        (np.ma.masked_equal(DENSE, 2), TypeError, "masked"),
        (3.0, ValueError, "square"),
        (np.ones(4), ValueError, "square"),
        (np.ones((0, 0)), ValueError, "square"),
        (sparse.csr_array((3, 4)), ValueError, r"shape \(3, 4\)"),
        (as_operator(np.ones((3, 4))), ValueError, "square"),
        (np.triu(DENSE), ValueError, "not symmetric"),
        (sparse.csc_array(np.triu(DENSE)), ValueError, "not symmetric"),
        (1j * (DENSE - 2 * np.eye(N)), ValueError, "not Hermitian"),
        (damaged("data", 0, np.nan), ValueError, r"entry \(1, 1\) is NaN.*count from 1"),
        (damaged("data", 1, np.inf), ValueError, "finite"),
        (damaged("indices", 3, N), ValueError, "outside its shape"),
        (damaged("indices", 3, -1), ValueError, "outside its shape"),
        (damaged("indptr", 3, 0), ValueError, "must ascend"),
        (damaged("indptr", N, 1000), ValueError, "past the end"),
        (as_operator(np.triu(DENSE)), ValueError, "not symmetric"),
        (as_operator(np.triu(DENSE).astype(np.float32)), ValueError, "not symmetric"),
        (as_operator(DENSE * np.nan), ValueError, "NaN"),
        (LinearOperator((N, N), lambda x: x[1:], dtype=float), ValueError, "shape"),
        (LinearOperator((N, N), lambda x: 1j * x, dtype=float), TypeError, "complex dtype"),
    ],
)
def test_bad_matrices(A, error, cause):
    with pytest.raises(error, match=cause):
        pyf2p.eigsh(A, 1)
    with pytest.raises(error):
        pyf2p.solve(DENSE, M=A, lowest=1)
