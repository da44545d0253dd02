"""Runs one peer on one request, and reports its answer as a single iteration. See run.py."""

import json
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from meter import Meter
from pencil import Peer, Pencil
from protocol import INSTALLER, IS_FIRST_RANK, say, unavailable


def main(name: str, path: str) -> None:
    request = json.loads(Path(path).read_bytes())
    if request["hints"] is None:
        sys.exit("a peer is told the count and a shift: set `hints = true` in its [[method]]")
    if unknown := set(request["options"]) - {"block"}:
        sys.exit(f"a peer's only option is `block`, not `{min(unknown)}`")
    try:
        peer: Peer = import_module("with_" + name.replace("-", "_")).load()
    except ImportError as cause:
        unavailable(f"{name} is not installed ({cause}); run {INSTALLER}")
    pencil, meter = Pencil(request), Meter(peer.version)
    if objection := peer.objection(pencil):
        unavailable(f"{name} {objection}")
    if pencil.count == 0:
        unavailable(f"{name} must be asked for at least one pair, and the interval holds none")

    values, vectors = peer.solve(pencil, meter)
    if IS_FIRST_RANK:
        wanted = pencil.wanted(values)
        values, vectors = values[wanted], vectors[:, wanted]
        np.save(request["vectors"], vectors)
        residuals = pencil.residuals(values, vectors)
        say(values=(pencil.sign * values).tolist(), residuals=residuals, **meter.cost)


if __name__ == "__main__":
    main(*sys.argv[1:])
