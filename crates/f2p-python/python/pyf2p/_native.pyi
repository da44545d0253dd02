from collections.abc import Callable
from os import PathLike
from typing import Any, Self, TypeAlias, final

from ._matrices import Array, Reals
from ._pencil import Pencil

__all__ = [
    "VERSION",
    "BadOperator",
    "Engine",
    "Filter",
    "Sequence",
    "State",
    "Unsupported",
    "count",
    "density",
    "iterate",
    "load",
    "power_step",
    "rayleigh_ritz",
    "solve",
    "sweep",
]

_Fields: TypeAlias = dict[str, Any]
_Progress: TypeAlias = Callable[[Any], bool] | None
_Name: TypeAlias = str | PathLike[str]
_Pairs: TypeAlias = tuple[Reals, Reals, Reals]
_Work: TypeAlias = tuple[int, int, int, int | None]

VERSION: str

@final
class Filter:
    def __new__(cls, shape: _Fields) -> Self: ...
    def values(self, points: Reals) -> Reals: ...

@final
class Engine:
    def __new__(cls, filter: Filter, settings: _Fields) -> Self: ...
    def apply(self, pencil: Pencil, block: Array) -> tuple[Reals, str, _Work]: ...

@final
class State:
    @staticmethod
    def at(start: Array) -> State: ...
    @staticmethod
    def load(saved: bytes) -> State: ...
    def save(self) -> bytes: ...
    def shape(self) -> tuple[int, int]: ...
    def iterations(self) -> int: ...
    def block(self) -> Reals: ...
    def pairs(self) -> _Pairs: ...
    def step(self, pencil: Pencil, parameters: _Fields, filtered: Array) -> tuple[State, Any]: ...

def rayleigh_ritz(
    pencil: Pencil, block: Array, interval: tuple[float, float], threads: int | None
) -> _Pairs: ...
def power_step(
    pencil: Pencil, parameters: _Fields, block: Array, estimates: list[float]
) -> tuple[_Pairs, float | None, Reals, list[float]]: ...

class BadOperator(ValueError): ...
class Unsupported(ValueError): ...

@final
class Sequence:
    def __new__(cls) -> Self: ...

def solve(
    pencil: Pencil,
    settings: _Fields,
    start: Array | None,
    orthogonal_to: Array | None,
    progress: _Progress,
) -> _Fields: ...
def count(
    pencil: Pencil, settings: _Fields, progress: _Progress
) -> tuple[float, float | None, bool]: ...
def density(
    pencil: Pencil, settings: _Fields, bins: int, progress: _Progress
) -> tuple[Reals, Reals, bool]: ...
def iterate(
    pencil: Pencil, parameters: _Fields, start: Array | None, progress: _Progress
) -> _Fields: ...
def sweep(
    pencil: Pencil, parameters: _Fields, start: Array | None, progress: _Progress
) -> _Fields: ...
def load(
    matrix: _Name, mass: _Name | None, options: _Fields, progress: _Progress
) -> list[_Fields]: ...
