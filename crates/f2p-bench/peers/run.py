"""Times one peer on one problem, for `cargo xtask bench`.

    run.py PEER                                prints the peer's version
    run.py PEER LOWER UPPER COUNT MATRIX [MASS]

It prints `ready` when the clock starts, `solved` when it stops, and then a line of JSON.
"""

import json
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from pencil import Peer, Pencil, read_csr


def peak_megabytes() -> float | None:
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) * 1024 / 1e6
    return None


def measure(peer: Peer, pencil: Pencil) -> None:
    # Starts the peak afresh, so that reading the files is left out.
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    print("ready", flush=True)
    start = time.perf_counter()
    values, vectors = peer.solve(pencil)
    seconds, peak = time.perf_counter() - start, peak_megabytes()
    print("solved", flush=True)

    inside = (pencil.lower < values) & (values < pencil.upper)
    report = {
        "seconds": seconds,
        "peak_mb": peak,
        "values": np.sort(values[inside]).tolist(),
        "residual": pencil.worst_residual(values[inside], vectors[:, inside]),
        "detail": peer.version,
    }
    print(json.dumps(report, allow_nan=False), flush=True)


def main(arguments: list[str]) -> None:
    if len(arguments) not in (1, 5, 6) or arguments[0] not in ("slepc", "scipy", "mkl"):
        sys.exit(__doc__)
    peer: Peer = import_module(f"with_{arguments[0]}").load()
    if len(arguments) == 1:
        print(peer.version)
        return
    lower, upper, count, matrix, *mass = arguments[1:]
    pencil = Pencil(
        matrix=read_csr(Path(matrix)),
        mass=read_csr(Path(mass[0])) if mass else None,
        lower=float(lower),
        upper=float(upper),
        count=int(count),
    )
    measure(peer, pencil)


if __name__ == "__main__":
    main(sys.argv[1:])
