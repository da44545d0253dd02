"""Links one caller of FEAST to MKL and to libf2p_c, and compares their eigenvalues and times.

The workloads are those of experiments/bench/peers.toml. It needs Linux, cc, and a Python that has
mkl and pyf2p. It exits with 1 unless every answer of ours is complete, and MKL confirms it.
"""

import argparse
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyf2p
from scipy import sparse

HERE = Path(__file__).resolve().parent
SPEC = HERE.parents[2] / "experiments/bench/peers.toml"

# As in the benchmarks.
DIGITS = 10
# Eigenvalues agree if they differ by less than this share of the interval's larger end.
AGREEMENT = 1e-9
# MKL's manual advises a subspace half as large again as the count.
SUBSPACE_RATIO = 1.5


@dataclass
class Answer:
    info: int
    seconds: float
    values: list[float]


@dataclass
class Callers:
    """The folder of the two programs, and the seconds that a run may take."""

    folder: Path
    limit: float

    def link(self, libraries: dict[str, Path]) -> None:
        caller = self.folder / "caller.o"
        headers = HERE.parent / "include"
        subprocess.run(["cc", "-c", "-I", headers, HERE / "caller.c", "-o", caller], check=True)
        for name, library in libraries.items():
            # MKL uses the maths library without naming it.
            flags = [f"-Wl,-rpath,{library.parent}", "-Wl,--no-as-needed", "-lm"]
            subprocess.run(["cc", caller, library, *flags, "-o", self.folder / name], check=True)

    def answers(self, matrices: list[Any], interval: list[float], m0: int) -> list[Answer | None]:
        """Ours and MKL's, or None for one that ran out of time."""
        files = [self.folder / name for name in "AB"[: len(matrices)]]
        for file, matrix in zip(files, matrices, strict=True):
            upper = sparse.triu(matrix, format="csr").sorted_indices()
            indices = np.concatenate([upper.shape[:1], upper.indptr + 1, upper.indices + 1])
            file.write_bytes(indices.astype(np.int32).tobytes() + upper.data.tobytes())
        arguments = [str(argument) for argument in (*interval, m0, DIGITS, *files)]
        return [self.answer([str(self.folder / name), *arguments]) for name in ("f2p", "mkl")]

    def answer(self, command: list[str]) -> Answer | None:
        try:
            output = subprocess.check_output(command, text=True, timeout=self.limit)
        except subprocess.TimeoutExpired:
            return None
        info, seconds, *values = output.split()
        return Answer(int(info), float(seconds), sorted(map(float, values)))


def load(workload: dict[str, Any]) -> list[Any]:
    if "mass" in workload:
        return list(pyf2p.load_pair(*(SPEC.parent / workload[key] for key in ("source", "mass"))))
    return [pyf2p.load(workload["source"])]


def compare(callers: Callers, workload: dict[str, Any]) -> bool:
    """Prints a row of the table, and says whether it is sound."""
    matrices, (lower, upper) = load(workload), workload["interval"]
    count = pyf2p.count(matrices[0], (lower, upper), *matrices[1:], certify=True).value
    ours, mkl = callers.answers(matrices, [lower, upper], int(SUBSPACE_RATIO * count) + 2)
    is_sound = False
    cells = [workload["label"], f"{count:.0f}"]
    for answer in (ours, mkl):
        cells += [f"{answer.seconds:.2f}", str(answer.info)] if answer else ["stopped", ""]
    if ours and mkl and len(ours.values) == len(mkl.values):
        difference = np.abs(np.subtract(ours.values, mkl.values)).max(initial=0)
        difference /= max(abs(lower), abs(upper))
        is_sound = ours.info == 0 and len(ours.values) == count and difference < AGREEMENT
        cells += [f"{mkl.seconds / ours.seconds:.1f}", f"{difference:.0e}"]
    elif ours and mkl:
        cells += ["", f"{len(ours.values)} values against {len(mkl.values)}"]
    else:
        cells += [f"> {callers.limit / ours.seconds:.1f}" if ours else "", "not compared"]
    print("|", " | ".join(cells), "|", flush=True)
    return is_sound


def diagonal(callers: Callers) -> bool:
    """The truth is known here, so only our answer is judged."""
    matrices = [sparse.diags(np.arange(1.0, 101)), sparse.identity(100)]
    ours, mkl = callers.answers(matrices, [10, 20], 20)
    print("\ndiag(1, ..., 100) over [10, 20], with m0 = 20:")
    for name, answer in (("f2p", ours), ("MKL", mkl)):
        if answer:
            print(f"{name}: info {answer.info}, values", *(f"{x:.6g}" for x in answer.values))
    return ours is not None and [round(x, DIGITS) for x in ours.values] == list(range(10, 21))


def main() -> int:
    workloads = {row["label"]: row for row in tomllib.loads(SPEC.read_text("utf-8"))["matrix"]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path, help="where libf2p_c is installed")
    parser.add_argument("--workload", nargs="+", choices=workloads, default=list(workloads))
    parser.add_argument("--limit", type=float, default=1800, help="seconds for a run (1800)")
    arguments = parser.parse_args()
    ours = arguments.prefix.resolve() / "lib/libf2p_c.so"
    mkl = min(Path(sys.prefix, "lib").glob("libmkl_rt.so*"), default=None)
    if mkl is None or not ours.is_file():
        parser.error("run `pip install mkl` and `crates/f2p-c/install PREFIX` first")

    with tempfile.TemporaryDirectory() as folder:
        callers = Callers(Path(folder), arguments.limit)
        callers.link({"f2p": ours, "mkl": mkl})
        print("| matrix | pairs | f2p, s | info | MKL, s | info | speed-up | difference |")
        print("|---" + "|--:" * 7 + "|")
        verdicts = [compare(callers, workloads[label]) for label in arguments.workload]
        verdicts.append(diagonal(callers))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
