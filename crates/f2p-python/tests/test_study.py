"""The wrapper of a program method, on requests as the harness writes them."""

import json
import runpy
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from problems import chain, chain_values
from pyf2p import paper
from pyf2p.study import Step, Unavailable, serve

N = 10
DIAGONAL, UNIT = np.arange(1.0, N + 1), np.eye(N)
EXAMPLE = Path(__file__).parents[1] / "examples/adaptive_radius.py"


def write_request(folder, matrix=None, mass=None, start=None, **changes):
    def saved(name, array):
        np.save(folder / name, array)
        return str(folder / f"{name}.npy")

    def parts(name, whole):
        whole = sparse.csr_array(whole)
        return {
            key: saved(name + key, getattr(whole, key)) for key in ("data", "indices", "indptr")
        }

    matrix = np.diag(DIAGONAL) if matrix is None else matrix
    request = dict.fromkeys(["target", "num_out", "m", "tol", "filter", "hints"]) | {
        "csr": {"matrix": parts("A", matrix), "mass": None if mass is None else parts("B", mass)},
        "start": None if start is None else saved("start", start),
        "n": matrix.shape[0],
        "question": "interval",
        "interval": [2.5, 6.5],
        "max_it": 5,
        "scale": 2.0,
        "seed": 1,
        "threads": 1,
        "options": {},
        "vectors": str(folder / "vectors.npy"),
    }
    (folder / "request.json").write_text(json.dumps(request | changes))
    return str(folder / "request.json")


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Serves a method, and gives the lines after `ready`."""

    def lines(method, **changes):
        monkeypatch.setattr(sys, "argv", ["mine.py", write_request(tmp_path, **changes)])
        serve(method, version="1.0")
        ready, *rest = map(json.loads, capfd.readouterr().out.splitlines())
        assert ready == {"ready": True, "version": "1.0"}
        return rest

    return lines


def exact(_request):
    while True:
        yield DIAGONAL, UNIT


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({}, [6, 5, 4, 3]),
        ({"num_out": 2}, [6, 5]),
        ({"question": "lowest", "interval": None, "num_out": 2}, [1, 2]),
        ({"question": "highest", "interval": None, "num_out": 2}, [10, 9]),
        ({"question": "nearest", "interval": None, "num_out": 2, "target": 7.8}, [8, 7]),
    ],
)
def test_the_wanted_pairs_are_reported_and_saved(run, tmp_path, changes, wanted):
    lines = run(exact, **changes)
    assert [line["values"] for line in lines] == [wanted] * 5
    assert np.array_equal(np.load(tmp_path / "vectors.npy"), UNIT[:, np.subtract(wanted, 1)])


def test_residuals_are_measured_with_the_mass_at_any_length(run):
    def method(_request):
        yield Step(3.0, 1e200j * (UNIT[4] + UNIT[6]), products=np.int64(7))

    (line,) = run(method, mass=2 * UNIT)
    assert line["residuals"] == pytest.approx([1.0])
    assert line["products"] == 7 and "solves" not in line


def test_a_run_ends_at_the_tolerance_once_it_has_enough_pairs(run):
    def method(_request):
        yield [], []
        yield [6.0], UNIT[:, 5]
        yield [6.0, 5.0 + 3e-8], UNIT[:, [5, 4]]
        while True:
            yield [6.0, 5.0 + 1.5e-8], UNIT[:, [5, 4]]

    assert len(run(method, tol=1e-8, num_out=2, max_it=9)) == 4
    assert len(run(method, tol=1e-9, num_out=2, max_it=9)) == 9
    assert len(run(exact, tol=1e-8)) == 2
    assert len(run(method, tol=1e-8, question="highest", interval=None, num_out=3)) == 5


def test_the_saved_vectors_are_those_of_the_last_line(run, tmp_path):
    def method(_request):
        vectors = UNIT.copy()
        yield DIAGONAL, vectors
        vectors[:] = 0

    assert len(run(method, num_out=1)) == 1
    assert np.array_equal(np.load(tmp_path / "vectors.npy"), UNIT[:, [5]])


def test_the_clock_runs_only_in_the_method(run, monkeypatch):
    now, dumps = [0.0], json.dumps

    def slow_dumps(*arguments, **keywords):
        now[0] += 100
        return dumps(*arguments, **keywords)

    def method(_request):
        while True:
            now[0] += 1
            yield [], []

    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(json, "dumps", slow_dumps)
    assert [line["seconds"] for line in run(method)] == [1, 2, 3, 4, 5]


def test_a_method_gets_its_case_and_may_decline_it(run):
    def method(request, damping):
        assert np.array_equal(request.start, UNIT[:, :3])
        raise Unavailable(f"{damping} {request.interval} {request.radius} {request.mass}")
        yield

    changes = {"options": {"damping": 0.5}, "filter": {"radius": 2, "nodes": 8}}
    lines = run(method, start=UNIT[:, :3], **changes)
    assert lines == [{"unavailable": "0.5 (2.5, 6.5) 2 None"}]


@pytest.mark.parametrize(
    ("method", "error", "cause"),
    [
        (lambda _: (DIAGONAL, UNIT), TypeError, "must yield"),
        (lambda _: iter([]), RuntimeError, "before it had yielded"),
        (lambda _: iter([DIAGONAL]), TypeError, "neither"),
        (lambda _: iter([(DIAGONAL[:3], UNIT[:3])]), ValueError, r"shape \(10, 3\)"),
        (lambda _: iter([(DIAGONAL + 0j, UNIT)]), TypeError, "real numbers"),
        (lambda _: iter([(DIAGONAL * np.nan, UNIT)]), ValueError, "NaN"),
        (lambda _: iter([(DIAGONAL, 0 * UNIT)]), ValueError, "zeros"),
        (lambda _, mistyped: iter([]), TypeError, "mistyped"),
    ],
)
def test_a_mistake_in_a_method_is_named(run, method, error, cause):
    with pytest.raises(error, match=cause):
        run(method)


def test_what_a_method_prints_goes_to_the_log(tmp_path):
    program = """
import os, pyf2p
def noisy(request):
    print({"from": "Python"})
    os.write(1, b"{ from C")
    yield [], []
pyf2p.study.serve(noisy)
"""
    command = [sys.executable, "-c", program, write_request(tmp_path)]
    output = subprocess.run(command, capture_output=True, text=True, check=True)
    assert [json.loads(line).get("values") for line in output.stdout.splitlines()] == [None, []]
    assert "Python" in output.stderr and "from C" in output.stderr


def test_a_program_that_is_run_by_hand_says_what_it_takes(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["mine.py"])
    with pytest.raises(SystemExit, match="path of a request"):
        serve(exact)
    monkeypatch.setattr(sys, "argv", ["mine.py", __file__])
    with pytest.raises(ValueError, match="not a request"):
        serve(exact)


def test_the_adaptive_radius_converges_where_its_first_radius_does_not(run):
    A, interval = chain(400), (1.0, 1.1)
    start = np.random.default_rng(0).standard_normal((400, 6))
    case = {"interval": interval, "num_out": 2, "tol": 1e-9, "max_it": 40}
    lines = run(runpy.run_path(str(EXAMPLE))["adaptive"], matrix=A, start=start, **case)
    true = chain_values(400)
    assert lines[-1]["values"] == pytest.approx(true[true < 1.1][::-1][:2], abs=1e-12)
    assert max(lines[-1]["residuals"]) <= 2e-9
    assert paper.f2p(A, m=6, radius=3.2, start=start, **case).stop == "max_it"
