"""Checks of plain arguments, with errors that name the argument."""

import math
import operator
import sys
from collections.abc import Callable
from typing import Any, TypeVar

Report = TypeVar("Report")

MOST_THREADS = 1024

_RANGES = {
    "seed": (0, 2**64 - 1),
    "threads": (1, MOST_THREADS),
    "max_iterations": (0, sys.maxsize),
    "the result of count_below": (0, sys.maxsize),
}


def integer(name: str, value: Any) -> int:
    """A count, which is at least 1 unless its name has another range."""
    least, most = _RANGES.get(name, (1, sys.maxsize))
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    if number > most:
        raise ValueError(f"{name} must be at most {most}, not {number}")
    return number


def real(name: str, value: Any) -> float:
    """A real number, perhaps infinite. A complex type is accepted if its imaginary part is zero."""
    try:
        number = None if isinstance(value, str | bytes) else complex(value)
    except (TypeError, OverflowError):
        number = None
    if number is None or number.imag != 0:
        raise TypeError(f"{name} must be a real number, not {value!r}")
    if math.isnan(number.real):
        raise ValueError(f"{name} must be a number, not NaN")
    return number.real


def not_negative(name: str, value: Any) -> float:
    number = real(name, value)
    if number < 0:
        raise ValueError(f"{name} must not be negative, but is {number}")
    return number


def text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {value!r}")
    return value


def ends(interval: Any) -> tuple[float, float]:
    """The ends of an interval. None stands for the whole line, or for an infinite end."""
    try:
        lower, upper = (None, None) if interval is None else interval
    except (TypeError, ValueError):
        raise TypeError(f"interval must be a pair (lower, upper), not {interval!r}") from None
    return (
        -math.inf if lower is None else real("the interval's lower end", lower),
        math.inf if upper is None else real("the interval's upper end", upper),
    )


def given(check: Callable[[str, Any], object], **values: object) -> dict[str, Any]:
    """Checks each of the values, and leaves None as it is."""
    return {name: None if value is None else check(name, value) for name, value in values.items()}


def observer(
    progress: Callable[[Report], object] | None, report: Callable[[Any], Report]
) -> Callable[[Any], bool] | None:
    """The callback that the compiled module takes, which says whether to go on."""
    if progress is None:
        return None
    if not callable(progress):
        raise TypeError(f"progress must be a function of one argument, not {progress!r}")

    def observe(fields: Any) -> bool:
        try:
            progress(report(fields))
        except StopIteration:
            return False
        return True

    return observe
