"""solve, count and density, beside closed forms and dense solves."""

import inspect
import pickle

import numpy as np
import pytest

import pyf2p
from problems import (
    as_operator,
    assert_close,
    assert_pairs,
    chain,
    chain_values,
    definite,
    indefinite,
    ring,
    spectrum,
)

A, VALUES = chain(200), chain_values(200)
INSIDE = VALUES[(VALUES > 1.01) & (VALUES < 1.3)]


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(
    "M", [None, definite(), definite(complex)], ids=["none", "real", "complex"]
)
def test_an_interval(dtype, M):
    matrix = indefinite(dtype)
    truth = spectrum(matrix, M)
    solution = pyf2p.solve(matrix, (-2, 3), M)
    assert_close(solution.eigenvalues, truth[(truth > -2) & (truth < 3)])
    assert_pairs(matrix, solution.eigenvalues, solution.eigenvectors, M)
    assert solution.complete and solution.certified
    assert int(pyf2p.count(matrix, (-2, 3), M)) == len(solution.eigenvalues)


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ({"lowest": 3}, VALUES[:3]),
        ({"highest": 2, "interval": (None, 1.3)}, INSIDE[-2:]),
        ({"nearest": 3, "target": VALUES[70]}, VALUES[69:72]),
        ({"largest_magnitude": 1}, VALUES[-1:]),
        ({"lowest": 500, "interval": np.array([1.01, 1.3])}, INSIDE),
        ({"interval": (5, np.inf)}, VALUES[:0]),
    ],
)
@pytest.mark.parametrize("form", [A, as_operator(A)], ids=["stored", "operator"])
def test_each_question(question, expected, form):
    solution = pyf2p.solve(form, **question)
    assert_close(solution.eigenvalues, expected)
    assert_pairs(A, solution.eigenvalues, solution.eigenvectors)
    assert np.all(abs(solution.eigenvalues - expected) <= solution.error_bounds)
    assert np.all(solution.error_bounds < 1e-10) and np.all(solution.residuals <= 1e-12)


def test_the_options_reach_the_solver():
    def run(**options):
        solution = pyf2p.solve(A, (1.01, 1.3), **options)
        assert_close(solution.eigenvalues, INSIDE)
        return solution

    polynomial = run(engine="chebyshev")
    assert (polynomial.engine, polynomial.certified) == ("chebyshev", False)
    assert run(engine="chebyshev", certify=True).certified
    assert run(method="feast2", subspace=24, radius=1.0, nodes=10).method == "feast2"
    assert run(method="f2p-lo").method == "f2p-lo"
    direct = run(engine="direct")
    assert direct.work.factorizations > 0
    assert run(engine="direct", start=polynomial.eigenvectors).work.solves < direct.work.solves
    assert np.array_equal(run(threads=1).eigenvectors, run(threads=3).eigenvectors)
    assert not np.array_equal(run(engine="direct", seed=1).eigenvectors, direct.eigenvectors)


def test_the_ends_and_multiple_eigenvalues_are_reported():
    solution = pyf2p.solve(ring(12), (0, 0.5))
    assert_close(solution.on_boundary, [0.0])
    assert repr(solution) == (
        "<Solution: 2 pairs in [0.267949, 0.267949], complete, certified, 1 on the boundary>"
    )
    assert len(pyf2p.solve(ring(12), (0, 0.5), closed=True).eigenvalues) == 3
    assert pyf2p.solve(ring(12), lowest=2).splits_multiple
    assert not pyf2p.solve(ring(12), lowest=3).splits_multiple


def test_unusual_mass_matrices_are_reported():
    assert pyf2p.solve(definite(), M=indefinite(), lowest=1).normalized_by_matrix
    gapped = pyf2p.solve(np.diag([1.0, 0, 3]), (0, 9), np.diag([1.0, 0, 1]))
    assert gapped.unused_rows.tolist() == [1]
    assert_close(pickle.loads(pickle.dumps(gapped)).eigenvalues, [1, 3])


@pytest.mark.parametrize(
    ("limit", "status"),
    [({"max_iterations": 1}, "iteration_limit"), ({"time_limit": 0}, "time_limit")],
)
def test_a_limit_gives_an_answer_that_says_it_is_incomplete(limit, status):
    with pytest.warns(pyf2p.IncompleteWarning, match="limit was reached"):
        solution = pyf2p.solve(chain(2000), (0, 4), **limit)
    assert (solution.status, solution.complete, solution.certified) == (status, False, False)
    assert "incomplete" in repr(solution)


def test_a_count_compares_as_its_number():
    two, none = (pyf2p.count(np.diag([1.0, 2.0, 3.0]), (low, 9)) for low in (1.5, 4))
    assert two == 2 and two != 3 and two in {2} and two != none
    assert two and not none
    assert two == pickle.loads(pickle.dumps(two))


def test_help_shows_short_signatures():
    for function in (pyf2p.solve, pyf2p.eigsh, pyf2p.paper.f2p):
        assert "numpy._typing" not in str(inspect.signature(function))


def test_counts_and_densities():
    estimate = pyf2p.count(as_operator(A), (0.5, 3.1), engine="chebyshev")
    truth = np.count_nonzero((VALUES > 0.5) & (VALUES < 3.1))
    assert not estimate.exact and "about" in repr(estimate)
    assert abs(estimate.value - truth) < 4 * estimate.standard_error < truth / 2
    counts, edges, exact = pyf2p.density(A, (0.5, 3.1), bins=7)
    assert exact and counts.tolist() == np.histogram(VALUES, edges)[0].tolist()
    assert (len(counts), counts.sum()) == (7, truth)
    with pytest.raises(TimeoutError):
        pyf2p.count(A, (0.5, 3.1), time_limit=0)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"interval": None}, ValueError, "which pairs are wanted"),
        ({"interval": (2, 1)}, ValueError, "the lower one first"),
        ({"interval": (0, np.nan)}, ValueError, "NaN"),
        ({"interval": 3}, TypeError, "a pair"),
        ({"interval": "01"}, TypeError, "real number"),
        ({"lowest": 1, "highest": 1}, ValueError, "exclude each other"),
        ({"lowest": -1}, ValueError, "lowest must be at least 1"),
        ({"lowest": 10**30}, ValueError, "lowest must be at most"),
        ({"target": 1}, ValueError, "target needs nearest"),
        ({"tol": 2}, ValueError, "between 0 and 1"),
        ({"engine": "fast"}, ValueError, "one of auto"),
        ({"method": 3}, TypeError, "method must be a string"),
        ({"subspace": 5}, ValueError, "paper's methods"),
        ({"method": "feast", "nodes": 10**12}, ValueError, "must"),
        ({"threads": 0}, ValueError, "threads"),
        ({"seed": -1}, ValueError, "seed"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"memory_limit": 10}, MemoryError, "raise the limit"),
        ({"start": np.full(200, np.nan)}, ValueError, "finite"),
        ({"progress": True}, TypeError, "progress must be a function"),
    ],
)
def test_bad_options(options, error, cause):
    with pytest.raises(error, match=cause):
        pyf2p.solve(A, **{"interval": (1, 2), **options})
