"""The time and peak memory of a solve."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from protocol import say


def own_peak_bytes() -> int:
    """Zero where the system does not tell."""
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) * 1024
    return 0


class Meter:
    """Measures the part of a peer that solves, and not the reading before or the writing after."""

    def __init__(self, version: str) -> None:
        self.version = version
        self.cost: dict[str, float] = {}

    @contextmanager
    def running(self, total: Callable[[int], int] = int) -> Iterator[None]:
        """Under MPI, `total` waits for every rank and adds up their numbers."""
        # This starts the peak afresh.
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
        total(0)
        say(ready=True, version=self.version)
        start = time.perf_counter()
        yield
        peak = total(own_peak_bytes())
        self.cost = {"seconds": time.perf_counter() - start}
        if peak:
            self.cost["peak_bytes"] = peak
