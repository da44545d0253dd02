"""svds, beside matrices that are built from their singular values."""

import inspect

import numpy as np
import pytest
import scipy.sparse.linalg
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from problems import assert_close
from pyf2p import NoConvergence, svds


def with_singular_values(values, rows, dtype=float):
    rng, unit = np.random.default_rng(0), 1j if np.dtype(dtype).kind == "c" else 0
    left, right = (
        np.linalg.qr(rng.normal(size=shape) + unit * rng.normal(size=shape))[0]
        for shape in ((rows, len(values)), (len(values), len(values)))
    )
    return ((left * values) @ right.conj().T).astype(dtype)


def by_products(A, seen=None):
    def flat(multiply):
        def apply(x):
            assert x.ndim == 1
            if seen is not None:
                seen.append(1)
            return multiply(x)

        return apply

    return LinearOperator(A.shape, flat(A.dot), flat(A.conj().T.dot), dtype=A.dtype)


def assert_triplets(A, u, s, vh, accuracy=1e-10):
    assert_close(A @ vh.conj().T, u * s, accuracy)
    assert_close(u.conj().T @ A, s[:, None] * vh, accuracy)
    for gram in (u.conj().T @ u, vh @ vh.conj().T):
        assert_close(gram, np.eye(len(s)), accuracy)


def test_the_signature_is_scipys():
    ours, theirs = (
        [(p.name, p.default) for p in inspect.signature(function).parameters.values()]
        for function in (svds, scipy.sparse.linalg.svds)
    )
    assert ours[:9] == theirs[:9] and set(theirs) <= set(ours)


@pytest.mark.parametrize("which", ["LM", "SM"])
@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array, by_products])
@pytest.mark.parametrize("code", "fdFD")
@pytest.mark.parametrize("is_wide", [False, True])
def test_every_form(which, form, code, is_wide):
    values = np.linspace(1, 3, 30)
    A = with_singular_values(values, 45, code)
    A = A.T if is_wide else A
    u, s, vh = svds(form(A), 4, which=which)
    accuracy = 1e-4 if code in "fF" else 1e-11
    assert (u.dtype.char, s.dtype.char, vh.dtype.char) == (code, code.lower(), code)
    assert_close(s, values[:4] if which == "SM" else values[-4:], accuracy)
    assert_triplets(A, u, s, vh, accuracy)


@pytest.mark.parametrize("width", [60, 450])
@pytest.mark.parametrize(
    "head",
    [
        10.0 ** -np.arange(0, 12, 2),
        [1, 1e-9, 0.9e-9, 0.8e-9, 0.7e-9, 0.6e-9],
        [1, 1e-10, 1e-10, 1e-10, 1e-11],
        [2, 1, 0, 0],
    ],
)
def test_values_far_below_the_largest_are_accurate_to_its_rounding(head, width):
    values = np.r_[head, head[-1] * np.linspace(0.9, 0.1, width - len(head))]
    A = with_singular_values(values, width + 20)
    u, s, vh = svds(A, len(head))
    assert abs(s[::-1] - head).max() < 1e-14
    assert_triplets(A, u, s, vh, 1e-12)


@pytest.mark.parametrize("form", [sparse.csr_array, by_products])
@pytest.mark.parametrize(
    ("code", "scale"),
    [("d", 1e-200), ("d", 1e-85), ("D", 1e200), ("f", 1e-35), ("F", 1e-24), ("f", 1e38)],
)
def test_any_scale(form, code, scale):
    A = sparse.diags(scale / np.arange(1.0, 451), shape=(460, 450)).tocsr().astype(code)
    u, s, vh = svds(form(A), 3)
    accuracy, s = 1e-5 if code in "fF" else 1e-11, s.astype(float) / scale
    assert_close(s, [1 / 3, 1 / 2, 1], accuracy)
    assert_triplets(A.toarray().astype(complex) / scale, u, s, vh, 10 * accuracy)


def test_the_smallest_values_are_not_lost_by_squaring():
    values = np.r_[0, 1e-12, 1e-9, np.linspace(0.5, 1, 447)]
    s = svds(with_singular_values(values, 500), 3, which="SM", return_singular_vectors=False)
    assert abs(s - values[:3]).max() < 1e-13


def test_uncentred_data_take_about_scipys_products():
    A, ours, theirs = 10 + np.random.default_rng(0).random((500, 410)), [], []
    u, s, vh = svds(by_products(A, ours), 5)
    scipy.sparse.linalg.svds(
        LinearOperator(A.shape, lambda x: theirs.append(1) or A @ x, A.T.dot), 5
    )
    assert_close(s, np.linalg.svd(A, compute_uv=False)[4::-1], 1e-12)
    assert_triplets(A, u, s, vh, 1e-8)
    assert len(ours) < 2 * (1.5 * len(theirs) + 40)


def test_the_options():
    A = with_singular_values(np.arange(1.0, 7), 9)
    for wanted in ("u", "vh"):
        u, s, vh = svds(A, 2, return_singular_vectors=wanted, random_state=1)
        assert (u is None, vh is None) == (wanted == "vh", wanted == "u")
        assert_close(s, [5, 6])
    assert_close(svds(A, 6, solver="propack", v0=np.ones(9))[1], np.arange(1, 7))
    assert_close(svds(A, 1, v0=np.ones(6), rng=np.random.RandomState(0))[1], [6])
    assert_close(svds(np.array([[200, 0], [0, 100]], np.uint8), 1)[1], [200])
    assert_close(svds(np.zeros((500, 450)), 2)[1], [0, 0])


def test_a_search_can_be_watched_and_stopped():
    A, seen = sparse.diags(np.arange(1.0, 2001)), []
    assert_close(svds(A, 1, progress=seen.append, check_for_misses=False)[1], [2000])
    assert seen[-1].work.products > seen[0].work.products
    with pytest.raises(NoConvergence, match="time limit"):
        svds(A, 1, time_limit=0)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"k": 4}, ValueError, "k must be an integer from 1 to 3"),
        ({"k": 1.5}, ValueError, "k must be an integer"),
        ({"ncv": 1}, ValueError, "ncv must be"),
        ({"which": "LA"}, ValueError, "which must be one of 'LM', 'SM'"),
        ({"tol": -1}, ValueError, "negative"),
        ({"v0": np.ones(5)}, ValueError, "v0 must hold 4"),
        ({"solver": "other"}, ValueError, "solver must be"),
        ({"rng": 1, "random_state": 1}, TypeError, "give one"),
        ({"A": np.ones((0, 3))}, ValueError, "rows and columns"),
        ({"A": np.full((5, 4), np.nan)}, ValueError, "NaN"),
        ({"A": "A.mtx"}, TypeError, "pyf2p.load"),
    ],
)
def test_bad_arguments(arguments, error, cause):
    with pytest.raises(error, match=cause):
        svds(**{"A": np.eye(5, 4), "k": 1} | arguments)
