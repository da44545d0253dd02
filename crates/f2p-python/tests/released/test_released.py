"""The package keeps each release's names, arguments and results: see the crate f2p-released."""

import json
import runpy
from pathlib import Path

import pytest

import pyf2p

CHECKOUT = Path(__file__).parents[4]
FREEZE = runpy.run_path(str(CHECKOUT / ".ci/api/freeze_python.py"))
POSITIONAL = ("positional_only", "positional_or_keyword")

each_release = pytest.mark.parametrize(
    "release",
    [CHECKOUT / "crates/f2p-released" / name for name in ["v0_2_0"]],
    ids=lambda folder: folder.name,
)


def frozen(release, name):
    return json.loads((release / "python" / name).read_text())


def refused_calls(released, now):
    """How the parameters `now` fail a caller of the `released` ones."""
    named = {one["name"]: one for one in now}
    for place, old in enumerate(released):
        name, new = old["name"], named.pop(old["name"], None)
        if new is None:
            yield f"{name} is gone"
        elif old["kind"] in POSITIONAL and now.index(new) != place:
            yield f"{name} has moved"
        elif new["kind"] not in (old["kind"], "positional_or_keyword"):
            yield f"{name} is now {new['kind']}"
        elif "default" in old and new.get("default") != old["default"]:
            yield f"{name} has lost its default {old['default']}"
    for name, new in named.items():
        if "default" not in new and not new["kind"].startswith("var_"):
            yield f"{name} is new, and has no default"


def losses(released, now, place):
    """Where `now` lacks what `released` has. It may have more keys."""
    if isinstance(released, dict) and isinstance(now, dict):
        for key, value in released.items():
            yield from losses(value, now.get(key, "gone"), f"{place}.{key}")
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for index, (old, new) in enumerate(zip(released, now, strict=True)):
            yield from losses(old, new, f"{place}[{index}]")
    elif type(now) is not type(released) or now != (
        pytest.approx(released, rel=1e-9, abs=1e-9, nan_ok=True)
        if isinstance(released, float)
        else released
    ):
        yield f"{place} was {released}, and is {now}"


@each_release
def test_names_and_arguments_are_kept(release):
    today, faults = dict(FREEZE["interface"](pyf2p)), []
    for path, old in frozen(release, "interface.json").items():
        assert path in today
        new = today[path]
        found = list(refused_calls(old.get("parameters", []), new.get("parameters", [])))
        for key in ("attributes", "ancestors"):
            found += [
                f"{name} is gone" for name in old.get(key, []) if name not in new.get(key, [])
            ]
        faults += [f"{path}: {fault}" for fault in found]
    assert not faults, "\n".join(faults)


@each_release
def test_calls_give_what_they_gave(release):
    # A later Python may spell an expression differently, so they are matched by position.
    pairs = zip(frozen(release, "results.json").items(), FREEZE["results"](release), strict=True)
    faults = [fault for (call, old), (_, new) in pairs for fault in losses(old, new, f"{call}: ")]
    assert not faults, "\n".join(faults)
