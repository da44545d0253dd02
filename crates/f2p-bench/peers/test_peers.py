"""Each peer on small problems with known eigenvalues. Run `install` first, and then `pytest` here.

A peer that is not installed is skipped.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from scipy import sparse

N, COUNT, TOLERANCE = 400, 4, 1e-10
COSINES = np.cos(np.pi * np.arange(1, N + 1) / (N + 1))
QUESTIONS = {"lowest": 0, "highest": N - COUNT, "nearest": 150, "interval": 150}
ENDS, EVERY = ("lowest", "highest"), tuple(QUESTIONS)
PEERS = {
    "slepc": (EVERY, ("real", "mass")),
    "slepc-plain": (ENDS, ("real",)),
    "slepc-filter": (("interval",), ("real",)),
    "lobpcg": (ENDS, ("real", "mass")),
    "lobpcg-hypre": (ENDS, ("real", "mass")),
    "scipy": (EVERY, ("real", "mass", "complex")),
    "arpack": (ENDS, ("real", "mass", "complex")),
    "pardiso": (ENDS, ("real", "mass", "complex")),
    "mkl": (EVERY, ("real", "mass", "complex")),
    "primme": (EVERY, ("real", "mass", "complex")),
    "primme-amg": (ENDS, ("real", "mass", "complex")),
}


def chain(diagonal: float, neighbour: complex) -> sparse.csr_array:
    bands = [np.conj(neighbour), diagonal, neighbour]
    return sparse.csr_array(sparse.diags(bands, [-1, 0, 1], shape=(N, N)))


def saved(folder: Path, name: str, matrix: sparse.csr_array) -> dict[str, str]:
    files = {part: str(folder / f"{name}-{part}.npy") for part in ("indptr", "indices", "data")}
    for part, path in files.items():
        np.save(path, getattr(matrix, part).astype(matrix.dtype if part == "data" else np.int64))
    return files


def ask(folder: Path, peer: str, question: str, kind: str) -> tuple[list[Any], Any, Any, Any]:
    """The peer's lines on a string of linear elements, with A, B and the true answer."""
    matrix = chain(2.0, -1j if kind == "complex" else -1.0)
    mass = chain(4 / 6, 1 / 6) if kind == "mass" else chain(1.0, 0.0)
    spectrum = (2 - 2 * COSINES) / ((2 + COSINES) / 3 if kind == "mass" else 1)
    true = spectrum[QUESTIONS[question] :][:COUNT]
    margin = np.diff(true).min() / 4
    lower, upper = true[0] - margin, true[-1] + margin
    shift = {"lowest": lower, "highest": upper}.get(question, (lower + upper) / 2)
    request = {
        "csr": {
            "matrix": saved(folder, "matrix", matrix),
            "mass": saved(folder, "mass", mass) if kind == "mass" else None,
        },
        "n": N,
        "complex": kind == "complex",
        "question": question,
        "hints": {"count": COUNT, "lower": lower, "upper": upper, "shift": shift},
        "tol": TOLERANCE,
        "scale": 6**0.5,
        "threads": 2,
        "options": {},
        "vectors": str(folder / "vectors.npy"),
    }
    path = folder / "request.json"
    path.write_text(json.dumps(request))
    command = [sys.executable, "-B", str(Path(__file__).with_name("run.py")), peer, str(path)]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=300)
    lines = [json.loads(line) for line in output.stdout.splitlines() if line.startswith("{")]
    if "not installed" in lines[0].get("unavailable", ""):
        pytest.skip(lines[0]["unavailable"])
    return lines, matrix, mass, true


def cases() -> list[tuple[str, str, str]]:
    """Each question of a peer on a real matrix, and its first on each other kind of problem."""
    return [
        (peer, question, kind)
        for peer, (questions, kinds) in PEERS.items()
        for kind in kinds
        for question in (questions if kind == "real" else questions[:1])
    ]


@pytest.mark.parametrize(("peer", "question", "kind"), cases())
def test_a_peer_finds_the_pairs(tmp_path: Path, peer: str, question: str, kind: str) -> None:
    (ready, answer), matrix, mass, true = ask(tmp_path, peer, question, kind)
    assert ready["ready"] and ready["version"] and answer["seconds"] > 0
    assert np.sort(answer["values"]) == pytest.approx(true, abs=1e-9)
    vectors = np.load(tmp_path / "vectors.npy")
    norms = np.linalg.norm(matrix @ vectors - mass @ vectors * answer["values"], axis=0)
    assert answer["residuals"] == pytest.approx(norms / np.linalg.norm(vectors, axis=0), abs=1e-13)
    assert max(answer["residuals"]) <= 2 * TOLERANCE * 6**0.5


@pytest.mark.parametrize(
    ("peer", "question", "kind", "reason"),
    [
        ("slepc", "lowest", "complex", "only real"),
        ("slepc-filter", "interval", "mass", "no mass"),
        ("arpack", "nearest", "real", "lowest or highest"),
    ],
)
def test_a_peer_declines(tmp_path: Path, peer: str, question: str, kind: str, reason: str) -> None:
    (line,), *_ = ask(tmp_path, peer, question, kind)
    assert reason in line["unavailable"]
