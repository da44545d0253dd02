"""Prints the types and generics of rustdoc's JSON as another crate would write them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

Json = Any

STANDARD = ("core", "alloc", "std")
# rustdoc names a foreign item by the place that defines it, which may be private.
FACADES = {"clap_builder": "clap", "serde_core": "serde"}
# The standard library re-exports its items one module deep, except from these.
NESTED_MODULES = (("sync", "atomic"),)


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and the content of an enum in the JSON."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts: list[str]) -> str:
    return f"<{', '.join(parts)}>" if parts else ""


@dataclass(frozen=True)
class Syntax:
    public: dict[str, str]  # the public path of each defining path in the workspace
    paths: dict[str, Json]  # the crate's table of the items that it mentions
    self_type: str = "Self"
    elided: str = ""  # the lifetime to write where the source has none

    def name(self, item: int) -> str:
        crate, *modules, name = parts = self.paths[str(item)]["path"]
        if public := self.public.get("::".join(parts)):
            return public
        if crate in STANDARD:
            depth = 2 if tuple(modules[:2]) in NESTED_MODULES else 1
            return "::".join(["std", *modules[:depth], name])
        return f"{FACADES.get(crate, crate)}::{name}"

    def path(self, path: Json, extra: tuple[str, ...] = ()) -> str:
        name = self.name(path["id"])
        match tagged(path["args"] or "none"):
            case "parenthesized", call:
                own = replace(self, elided="")
                inputs = ", ".join(map(own.type, call["inputs"]))
                return f"{name}({inputs}){own.returns(call['output'])}"
            case "angle_bracketed", listed:
                arguments = [*map(self.argument, listed["args"])]
                constraints = [*map(self.constraint, listed["constraints"])]
                return name + angled([*arguments, *constraints, *extra])
        return name + angled([*extra])

    def lifetime(self, name: str | None) -> str:
        return (self.elided if name in (None, "'_") else "") or name or ""

    def argument(self, argument: Json) -> str:
        kind, value = tagged(argument)
        if kind == "lifetime":
            return self.lifetime(value)
        return self.type(value) if kind == "type" else str(value["expr"])

    def constraint(self, constraint: Json) -> str:
        kind, value = tagged(constraint["binding"])
        if kind == "equality":
            return f"{constraint['name']} = {self.argument(value)}"
        return f"{constraint['name']}: {self.bounds(value)}"

    def bound(self, bound: Json) -> str:
        match tagged(bound):
            case "outlives", name:
                return self.lifetime(name)
            case "use", captured:
                return f"use<{', '.join(self.lifetime(tagged(one)[1]) for one in captured)}>"
        trait = bound["trait_bound"]
        binder = angled([parameter["name"] for parameter in trait["generic_params"]])
        maybe = "?" if trait["modifier"] == "maybe" else ""
        return (binder and f"for{binder} ") + maybe + self.path(trait["trait"])

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(map(self.bound, bounds))

    def returns(self, output: Json) -> str:
        return f" -> {self.type(output)}" if output else ""

    def type(self, node: Json) -> str:
        match tagged(node):
            case "generic", "Self":
                return self.self_type
            case (("generic" | "primitive"), name):
                return str(name)
            case "resolved_path", path:
                return self.path(path)
            case "tuple", members:
                return f"({', '.join(map(self.type, members))}{',' * (len(members) == 1)})"
            case "slice", member:
                return f"[{self.type(member)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dynamic:
                traits = [self.path(one["trait"]) for one in dynamic["traits"]]
                return "dyn " + " + ".join(filter(None, [*traits, dynamic["lifetime"]]))
            case "borrowed_ref", reference:
                lifetime, target = (
                    self.lifetime(reference["lifetime"]),
                    self.type(reference["type"]),
                )
                if target.startswith(("dyn ", "impl ")) and " + " in target:
                    target = f"({target})"
                return f"&{lifetime and lifetime + ' '}{'mut ' * reference['is_mutable']}{target}"
        raise NotImplementedError(f"no syntax for the type {node}")

    def generics(self, *scopes: Json) -> tuple[list[str], str]:
        """The parameters of nested scopes, lifetimes first, and their `where` clause."""
        parameters, predicates = [], []
        for scope in scopes:
            for parameter in scope["params"]:
                name, (kind, detail) = parameter["name"], tagged(parameter["kind"])
                if kind == "const":
                    parameters.append(f"const {name}: {self.type(detail['type'])}")
                elif not detail.get("is_synthetic"):
                    bounds = " + ".join(detail.get("outlives", [])) or self.bounds(
                        detail.get("bounds", [])
                    )
                    parameters.append(name + (bounds and f": {bounds}"))
            for predicate in scope["where_predicates"]:
                bounded = predicate["bound_predicate"]
                predicates.append(f"{self.type(bounded['type'])}: {self.bounds(bounded['bounds'])}")
        parameters.sort(key=lambda parameter: not parameter.startswith("'"))
        return parameters, f" where {', '.join(predicates)}" if predicates else ""
