"""Checks of the arguments that the paper's methods and their parts share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import ends, given, integer, not_negative, real, text
from ._matrices import Dense, Matrix, Reals
from ._pencil import Pencil


def real_pencil(A: Matrix) -> Pencil:
    pencil = Pencil.of(A)
    if pencil.is_complex:
        raise TypeError("the paper's methods need a real matrix: use pyf2p.solve")
    return pencil.stored() if pencil.is_small or isinstance(pencil.matrix, Dense) else pencil


def block_of(name: str, vectors: ArrayLike, rows: int | None = None) -> Reals:
    """Real, finite vectors as columns. A flat array is one vector."""
    array = np.asarray(vectors)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be a dense array of real numbers, not of {array.dtype}")
    if array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(f"{name} must hold vectors as columns, but has shape {array.shape}")
    if rows not in (None, len(array)):
        raise ValueError(f"{name} must have {rows} rows, but has shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return np.require(array.reshape(len(array), -1), float, ["F", "A"])


def parameters(m: int, watched: int, /, **options: Any) -> dict[str, Any]:
    """Every parameter, for the compiled module. `watched` is the default of `num_cmp`."""
    values = {"max_it": 50, "tol": 0, "seed": 0, "q": 8, "engine": "auto", "num_cmp": watched}
    values |= {name: value for name, value in options.items() if value is not None}
    values.setdefault("num_out", values["num_cmp"])
    checked = {"m": m, "circles": options["circles"], "interval": ends(options["interval"])}
    for check, names in [
        (integer, "max_it seed q num_cmp num_out num_eigm sub_max_it memory_limit threads"),
        (not_negative, "tol theta"),
        (real, "radius shift_fraction scale"),
        (text, "engine"),
    ]:
        checked |= given(check, **{name: values.get(name) for name in names.split()})
    return checked
