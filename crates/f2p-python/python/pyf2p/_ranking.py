"""SciPy's `k`, `which`, `sigma` and `mode`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import integer, real
from ._matrices import Reals


@dataclass(frozen=True)
class Ranking:
    """Which k eigenvalues `eigsh` is asked for."""

    k: int
    which: str
    sigma: float | None = None
    mode: str = "normal"

    @staticmethod
    def checked(k: Any, which: str, sigma: Any, mode: str, is_complex: bool) -> "Ranking":
        if which not in ("LM", "SM", "LA", "SA", "BE"):
            if not is_complex or which not in ("LR", "SR"):
                raise ValueError(f"which must be one of LM, SM, LA, SA and BE, not {which!r}")
            # SciPy hands a complex matrix to `eigs`, so it takes these names too.
            which = which[0] + "A"
        if mode not in ("normal", "buckling", "cayley"):
            raise ValueError(f"mode must be one of normal, buckling and cayley, not {mode!r}")
        if sigma is None:
            return Ranking(integer("k", k), which)
        sigma = real("sigma", sigma)
        if not math.isfinite(2 * sigma):
            raise ValueError(f"sigma must be finite, not {sigma}")
        if sigma == 0 and mode != "normal":
            raise ValueError(f"mode={mode!r} maps every eigenvalue to 1 if sigma is 0: move sigma")
        return Ranking(integer("k", k), which, sigma, mode)

    def in_scipys_order(self, values: Reals, bounds: Reals, is_complex: bool) -> Reals:
        """The ascending `values` as SciPy gives them without vectors: mostly, the best last."""
        if self.which == "BE" or (self.sigma is not None and not is_complex):
            return values
        keys = values
        if self.sigma is not None:
            above = np.ones(len(values)) if self.mode == "normal" else values
            above = above + self.sigma if self.mode == "cayley" else above
            # A value that cannot be told from sigma lies at the pole.
            keys = np.full(len(values), -math.inf if self.which == "SA" else math.inf)
            distances = values - self.sigma
            np.divide(above, distances, out=keys, where=abs(distances) > bounds)
        merits = {"LA": keys, "SA": -keys, "LM": abs(keys), "SM": -abs(keys)}[self.which]
        return values[np.argsort(merits, kind="stable")]
