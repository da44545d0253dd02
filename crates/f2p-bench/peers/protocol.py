"""The lines that a program method prints. Under MPI, only the first rank prints them."""

import json
import os
import sys
from typing import NoReturn

INSTALLER = "crates/f2p-bench/peers/install"
IS_FIRST_RANK = os.environ.get("OMPI_COMM_WORLD_RANK", "0") == "0"


def say(**line: object) -> None:
    if IS_FIRST_RANK:
        print(json.dumps(line, allow_nan=False), flush=True)


def unavailable(reason: str) -> NoReturn:
    """Has the case skipped."""
    say(unavailable=reason)
    sys.exit(0)
