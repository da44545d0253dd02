"""The case that the harness hands to a program method."""

from __future__ import annotations  # so that help() shows the names of type aliases

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ._matrices import Reals

_AS_GIVEN = ("n", "question", "target", "num_out", "m", "max_it", "tol", "scale", "seed", "threads")


def _matrix(files: dict[str, str], n: int) -> sparse.csr_array:
    data, indices, indptr = (np.load(files[part]) for part in ("data", "indices", "indptr"))
    # SciPy's SuperLU, among others, takes only 32-bit indices.
    width = np.int32 if max(len(data), n) < 2**31 else np.int64
    return sparse.csr_array((data, indices.astype(width), indptr.astype(width)), shape=(n, n))


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Request:
    """One case of a study: the problem A x = λ B x, and what is wanted of it. `serve` makes it."""

    matrix: sparse.csr_array
    """A, with both triangles."""
    mass: sparse.csr_array | None
    """B, if there is one."""
    n: int
    """Their order."""
    question: str
    """"interval", "lowest", "highest" or "nearest"."""
    interval: tuple[float, float] | None
    """The open interval, for that question."""
    target: float | None
    """The value that "nearest" measures from."""
    num_out: int | None
    """How many pairs are wanted. Of an interval they are the largest, and None means all."""
    m: int | None
    """The width of the block, if the case sets one."""
    start: Reals | None
    """The n × m block that F₂P starts from with this seed."""
    max_it: int
    """The most iterations."""
    tol: float | None
    """The run ends once each wanted residual is at most tol × scale."""
    scale: float
    """μ, by which the harness divides residuals."""
    seed: int
    """For any random numbers of your own."""
    threads: int
    """The cores that the method may use."""
    radius: float | None
    """The case's radius, if the method's `uses` lists it."""
    nodes: int | None
    """The case's quadrature nodes, likewise."""
    options: dict[str, Any]
    """The case's free keys."""
    hints: dict[str, Any] | None
    """What a method with ``hints = true`` is told of the answer."""
    _vectors: str = field(default="")

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Request:
        """Read a request and its matrices, as `serve` does. Use it to try a method by hand."""
        try:
            given = json.loads(Path(path).read_bytes())
            files, shape = given["csr"], given["filter"] or {}
            return cls(
                matrix=_matrix(files["matrix"], given["n"]),
                mass=files["mass"] and _matrix(files["mass"], given["n"]),
                interval=given["interval"] and tuple(given["interval"]),
                start=given["start"] and np.load(given["start"]),
                radius=shape.get("radius"),
                nodes=shape.get("nodes"),
                options=given["options"],
                hints=given["hints"],
                _vectors=given["vectors"],
                **{key: given[key] for key in _AS_GIVEN},
            )
        except (KeyError, TypeError, ValueError) as cause:
            raise ValueError(f"{path} is not a request of the harness: {cause!r}") from None

    def __repr__(self) -> str:
        return f"<Request: {self.question}, of order {self.n}>"
