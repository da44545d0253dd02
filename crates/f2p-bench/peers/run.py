"""The other solvers as program methods, for the benchmarks' specs.

    run.py PEER REQUEST.json

This needs only Python's standard library. It starts measure.py under the interpreter that has the
peer: Debian's for SLEPc, with one MPI rank for each thread, or else the one that `install` made.
"""

import json
import os
import shutil
import sys
from pathlib import Path
from typing import NoReturn

from protocol import INSTALLER, unavailable

ON_SLEPC = ("slepc", "slepc-plain", "slepc-filter", "lobpcg", "lobpcg-hypre")
OTHERS = ("scipy", "arpack", "pardiso", "mkl", "primme", "primme-amg")
SYSTEM_PYTHON = "/usr/bin/python3"

# The ranks stay on this machine, and open no port to another.
LOCAL_MPI = {"OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo"}


def missing(what: str) -> NoReturn:
    unavailable(f"{what} is not installed; run {INSTALLER}")


def system_blas_kernel() -> dict[str, str]:
    """Debian's OpenBLAS falls back to a slow kernel on processors newer than itself."""
    processor = Path("/proc/cpuinfo")
    flags = processor.read_text().split() if processor.exists() else []
    for flag, kernel in [("avx512vl", "SkylakeX"), ("avx2", "Haswell")]:
        if flag in flags:
            return {"OPENBLAS_CORETYPE": kernel}
    return {}


def real_build(library: str) -> str:
    """The folder of PETSc or SLEPc for real scalars."""
    newest = max(map(str, Path(f"/usr/lib/{library.lower()}dir").glob("*/*-real")), default=None)
    return os.environ.get(f"{library.upper()}_DIR") or newest or missing(library)


def slepc_python(ranks: int) -> tuple[list[str], dict[str, str]]:
    folders = {f"{name.upper()}_DIR": real_build(name) for name in ("SLEPc", "PETSc")}
    modules = os.pathsep.join(f"{folder}/lib/python3/dist-packages" for folder in folders.values())
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    variables = folders | {"PYTHONPATH": modules} | threads | LOCAL_MPI | system_blas_kernel()
    # Open MPI counts physical cores, and would pin the ranks of every job to the same ones.
    mpirun = [shutil.which("mpirun") or missing("MPI"), "--oversubscribe", "--bind-to", "none"]
    if os.geteuid() == 0:
        mpirun.append("--allow-run-as-root")
    return [*mpirun, "-n", str(ranks), SYSTEM_PYTHON], variables


def private_python() -> tuple[list[str], dict[str, str]]:
    folder = Path(os.environ.get("F2P_PEERS") or Path.home() / ".cache/f2p-peers")
    python = folder / "bin/python"
    if not python.exists():
        missing(f"the environment {folder}")
    return [str(python)], {"LD_LIBRARY_PATH": str(folder / "lib"), "PYTHONPATH": ""}


def main(name: str, request: str) -> None:
    # NumPy's own OpenBLAS is recent, and does best when left to detect the processor.
    for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(variable, None)
    if name in ON_SLEPC:
        command, variables = slepc_python(json.loads(Path(request).read_bytes())["threads"])
    else:
        command, variables = private_python()
    arguments = ["-B", str(Path(__file__).with_name("measure.py")), name, request]
    os.execve(command[0], command + arguments, os.environ | variables)


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ON_SLEPC + OTHERS:
        sys.exit(f"{__doc__}\nPEER is one of: {', '.join(ON_SLEPC + OTHERS)}")
    main(*sys.argv[1:])
