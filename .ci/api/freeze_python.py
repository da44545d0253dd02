"""Records the names, arguments and results of a release's Python package.

Write python/calls.txt in the release's folder, and run this with the released `pyf2p` on the path:

    python3 .ci/api/freeze_python.py crates/f2p-released/v0_2_0

The tests in crates/f2p-python/tests/released describe today's package with the same functions.
"""

import ast
import contextlib
import dataclasses
import inspect
import json
import sys
import typing
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

Json = Any

# These depend on how the answer was found, or are prose, so only their types are recorded.
# A call that must pin one of them names it, as in `solve(…, certify=True).certified`.
UNPINNED = frozenset(
    {"work", "engine", "certified", "message", "notes", "credit"}
    | {"eigenvectors", "residuals", "error_bounds", "standard_error", "tau_r"}
)
DIGITS = 12


def parameters(function: Callable[..., object]) -> list[Json]:
    """Each parameter's name and kind, and its default if it has one."""
    return [
        {"name": one.name, "kind": one.kind.name.lower()}
        | ({} if one.default is one.empty else {"default": repr(one.default)})
        for one in inspect.signature(function).parameters.values()
    ]


def attributes(kind: type) -> list[str]:
    """The fields and properties of a result."""
    names = [name for base in kind.__mro__ for name in inspect.get_annotations(base)]
    names += [name for name, _ in inspect.getmembers(kind, lambda x: isinstance(x, property))]
    return [name for name in names if not name.startswith("_")]


def ancestors(kind: type) -> list[str]:
    return [base.__name__ for base in kind.__mro__[:-1]]


def interface(module: ModuleType) -> Iterator[tuple[str, Json]]:
    """Each public name of the module and its public submodules, with what a caller relies on."""
    for name in module.__all__:
        path, item = f"{module.__name__}.{name}", getattr(module, name)
        if isinstance(item, ModuleType):
            yield from interface(item)
        elif not isinstance(item, type):
            yield path, {"parameters": parameters(item)} if callable(item) else {}
        elif typing.is_typeddict(item):
            yield path, {"attributes": attributes(item)}
        else:
            described = {"ancestors": ancestors(item), "attributes": attributes(item)}
            has_own_constructor = inspect.isfunction(item.__init__) or issubclass(item, tuple)  # type: ignore[misc]
            yield (
                path,
                described | ({"parameters": parameters(item)} if has_own_constructor else {}),
            )


def encoded(value: Any, is_pinned: bool = True) -> Json:
    """A result as JSON: its types, and its values unless they may change."""
    kind = type(value)
    if hasattr(value, "toarray"):
        return {"type": kind.__name__, "dense": encoded(value.toarray(), is_pinned)}
    if isinstance(value, np.ndarray):
        layout = {"dtype": str(value.dtype), "shape": list(value.shape)}
        entries = value.ravel().tolist()
        return layout | ({"entries": [encoded(x) for x in entries]} if is_pinned else {})
    if dataclasses.is_dataclass(value):
        fields = {name: getattr(value, name) for name in attributes(kind)}
        return {"type": kind.__name__} | {
            name: encoded(field, is_pinned and name not in UNPINNED)
            for name, field in fields.items()
            if is_pinned or field is not None
        }
    if isinstance(value, list | tuple):
        return {"type": kind.__name__, "items": [encoded(item, is_pinned) for item in value]}
    if isinstance(value, dict):
        return {key: encoded(item, is_pinned) for key, item in value.items()}
    if isinstance(value, np.generic):
        return encoded(value.item(), is_pinned)
    if not is_pinned:
        return kind.__name__
    if isinstance(value, complex):
        return [encoded(value.real), encoded(value.imag)]
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) else value


def outcome(expression: str, names: dict[str, Any]) -> Json:
    """What the expression returns or raises, and what it warns of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            ending = {"returns": encoded(eval(expression, names))}
        except (ValueError, TypeError, OSError, MemoryError, RuntimeError) as error:
            ending = {"raises": dict.fromkeys(ancestors(type(error))[:-2], True)}
    return ending | {"warns": sorted({one.category.__name__ for one in caught})}


def results(release: Path) -> Iterator[tuple[str, Json]]:
    """Runs the release's calls in its folder, and gives each expression with its outcome."""
    names: dict[str, Any] = {}
    program = ast.parse((release / "python/calls.txt").read_text(encoding="utf-8"))
    with contextlib.chdir(release):
        for statement in program.body:
            text = ast.unparse(statement)
            if isinstance(statement, ast.Expr):
                yield text, outcome(text, names)
            else:
                exec(text, names)  # noqa: S102 (the calls are our own)


def write(path: Path, entries: Iterator[tuple[str, Json]]) -> None:
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    write(folder / "python/interface.json", interface(import_module("pyf2p")))
    write(folder / "python/results.json", results(folder))
