"""Python methods under the real harness. The script `check` puts the `f2p` command on the path."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from problems import chain_values
from pyf2p import read_results

PACKAGE = Path(__file__).parents[1]

pytestmark = pytest.mark.skipif(not shutil.which("f2p"), reason="f2p is not on the path")

AS_PRINTED = """
from pyf2p.paper import Engine, Filter, State
from pyf2p.study import Step, serve

def f2p(request):
    A, interval = request.matrix, request.interval
    engine = Engine(A, Filter(interval, request.radius, q=request.nodes), "direct")
    state = State(request.start)
    while True:
        state.step(A, engine.apply(state.block), interval, num_out=2, seed=request.seed)
        yield Step(state.pairs.eigenvalues, state.pairs.eigenvectors, solves=engine.work.solves)

serve(f2p)
"""
BESIDE_F2P = """
matrix.source = "laplace:16x17"
[[method]]
name = "mine"
command = ["python3", "mine.py"]
uses = ["radius", "nodes"]
[[case]]
method = ["f2p", "mine"]
engine = "direct"
interval = [2, 2.8]
radius = 1
nodes = 6
m = 10
num_out = 2
max_it = 6
"""

DENSE = """
from scipy.linalg import eigh
from pyf2p.study import serve

def dense(request):
    yield eigh(request.matrix.toarray(), None if request.mass is None else request.mass.toarray())

serve(dense)
"""
EVERY_QUESTION = """
[matrix]
source = ["lattice:4x5,flux=0.1,disorder=1", "tetrahedra:4x4x4"]
mass = ["", "tetrahedra:4x4x4,mass=true"]
[[method]]
name = "mine"
command = ["python3", "mine.py"]
[defaults]
method = "mine"
tol = 1e-10
[[case]]
lowest = 3
[[case]]
highest = 3
[[case]]
nearest = 3
target = 3.3
"""


def reproduce(folder, files):
    """Writes the files, runs the spec among them, and gives its folder of results."""
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    (spec,) = folder.glob("*.toml")
    command = ["f2p", "study", "reproduce", spec.name, "--out", "out"]
    environment = os.environ | {"F2P_CACHE": str(folder / "cache")}
    subprocess.run(command, cwd=folder, env=environment, check=True)
    return folder / "out" / spec.stem


def test_the_example_in_the_docs_converges_where_a_fixed_radius_does_not(tmp_path):
    page = (PACKAGE / "../../docs/python-methods.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```\w+ file=(\S+)\n(.*?)```", page, re.DOTALL))
    source = (PACKAGE / "examples/adaptive_radius.py").read_text(encoding="utf-8")
    assert files["adaptive_radius.py"] == source and source.count("\n") < 40

    results = reproduce(tmp_path, files)
    assert [row["converged"] for row in read_results(results)] == [True, True, False]
    record = json.loads((results / "records/case-02.seed-1.json").read_text())
    true = chain_values(400)
    last = record["windows"][0]["history"][-1]
    assert last["values"] == pytest.approx(true[true < 1.1][::-1][:2], abs=1e-12)


def test_f2p_from_its_parts_gives_the_row_of_the_built_in_one(tmp_path):
    built_in, mine = read_results(
        reproduce(tmp_path, {"mine.py": AS_PRINTED, "a.toml": BESIDE_F2P})
    )
    assert 1e-12 < built_in["tau_r"] < 1e-2
    for column in ("eig_out", "tau_r", "tau_lambda"):
        assert mine[column] == pytest.approx(built_in[column], rel=0.01)


def test_every_question_is_answered_for_complex_matrices_and_pencils(tmp_path):
    rows = read_results(reproduce(tmp_path, {"mine.py": DENSE, "a.toml": EVERY_QUESTION}))
    assert [(row["eig_out"], row["converged"]) for row in rows] == [(3, True)] * 6
