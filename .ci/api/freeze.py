"""Writes a program that uses every public item of a release's library crates.

While that program compiles, so do the programs of the release's users. Run this on the released
commit, and name the new modules in crates/f2p-released/tests/released/main.rs:

    export RUSTDOCFLAGS='-Z unstable-options --output-format json --document-hidden-items'
    RUSTC_BOOTSTRAP=1 cargo doc --workspace --no-deps
    python3 .ci/api/freeze.py crates/f2p-released/v0_3_0/api \\
        target/doc/f2p{,_cluster,_experiments,_matrices,_plot}.json \\
        --internal target/doc/f2p_{linalg,paper}.json

An internal crate is frozen only where one of the others re-exports it. Hidden items are left out,
but rustdoc must list them, or it would drop the paths of what hidden modules define.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from syntax import STANDARD, Json, Syntax, angled, tagged

UNSTABLE_TRAITS = ("Freeze", "StructuralPartialEq", "UnsafeUnpin", "TrivialClone")
NO_GENERICS: Json = {"params": [], "where_predicates": []}


class Crate:
    def __init__(self, file: Path, public: dict[str, str]) -> None:
        document = json.loads(file.read_text())
        self.index: dict[str, Json] = document["index"]
        self.syntax = Syntax(public, document["paths"])
        self.root = self.item(document["root"])
        self.name: str = self.root["name"]

    def item(self, number: int) -> Json:
        return self.index.get(str(number))

    def visible(self, numbers: list[int]) -> list[Json]:
        items = filter(None, map(self.item, numbers))
        return [item for item in items if {"other": "#[doc(hidden)]"} not in item["attrs"]]

    def origin(self, number: int | str) -> str:
        """The path at which an item is defined."""
        return "::".join(self.syntax.paths[str(number)]["path"])

    def definitions(self) -> Definitions:
        own = self.index.keys() & self.syntax.paths.keys()
        return {self.origin(number): (self, self.index[number]) for number in own}

    def exported(self, module: Json, prefix: str, internal: Definitions) -> Iterator[Export]:
        for item in self.visible(module["inner"]["module"]["items"]):
            name, owner = item["name"], self
            if use := item["inner"].get("use"):
                if use["is_glob"]:
                    raise NotImplementedError(f"{prefix} re-exports {use['source']}::*")
                name, item = use["name"], self.item(use["id"])
                if not item:
                    owner, item = internal.get(self.origin(use["id"]), (self, None))
            yield f"{prefix}::{name}", owner, item
            if item and "module" in item["inner"]:
                yield from owner.exported(item, f"{prefix}::{name}", internal)

    def uses(self, path: str, item: Json) -> Iterator[str]:
        """Items that compile only while `path` keeps its promises."""
        match tagged(item["inner"] if item else "module"):
            case "module", _:
                yield f"use {path} as _;"
            case "function", _:
                yield self.call(path, item, self.syntax, NO_GENERICS)
            case "constant", constant:
                yield f"const _: {self.syntax.type(constant['type'])} = {path};"
            case "type_alias", alias:
                header, named = self.applied(path, alias["generics"])
                yield f"fn alias{header}(x: {named}) -> {self.syntax.type(alias['type'])} {{ x }}"
            case "trait", trait:
                yield from self.trait(path, trait)
            case (("struct" | "enum") as kind, definition):
                shape = self.structure if kind == "struct" else self.enumeration
                yield from shape(path, item)
                yield from self.implementations(path, definition)
            case kind, _:
                raise NotImplementedError(f"{path} is a {kind}")

    def applied(self, path: str, generics: Json) -> tuple[str, str]:
        """The parameters to declare, and the type with them."""
        names = [parameter["name"] for parameter in generics["params"]]
        return angled(self.syntax.generics(generics)[0]), path + angled(names)

    def signature(self, function: Json, syntax: Syntax, outer: Json) -> str:
        """The signature as a free function, whose arguments are a0, a1 and so on."""
        parameters, clause = syntax.generics(outer, function["generics"])
        inputs, output = function["sig"]["inputs"], syntax
        types = [syntax.type(node) for _, node in inputs]
        if inputs and inputs[0][0] == "self" and "borrowed_ref" in inputs[0][1]:
            output = replace(syntax, elided="'this")
            types[0] = output.type(inputs[0][1])
            parameters.insert(0, "'this")
        arguments = ", ".join(f"a{i}: {text}" for i, text in enumerate(types))
        return (
            f"{angled(parameters)}({arguments}){output.returns(function['sig']['output'])}{clause}"
        )

    def call(self, path: str, item: Json, syntax: Syntax, outer: Json) -> str:
        function = item["inner"]["function"]
        inputs = function["sig"]["inputs"]
        explicit = [
            parameter["name"]
            for parameter in function["generics"]["params"]
            if not tagged(parameter["kind"])[1].get("is_synthetic")
            and "lifetime" not in parameter["kind"]
        ]
        arguments = ", ".join(f"a{i}" for i in range(len(inputs)))
        body = f"{path}{'::' * bool(explicit)}{angled(explicit)}({arguments})"
        if function["header"]["is_const"]:
            return f"const fn {item['name']}{self.signature(function, syntax, outer)} {{ {body} }}"
        if not inputs or inputs[0][0] != "self":
            # A caller need not name the result's type, so inference must do without it.
            body = f"if false {{ let _ = {body}; loop {{}} }} {body}"
        return f"fn {item['name']}{self.signature(function, syntax, outer)} {{ {body} }}"

    def fields(self, kind: Json) -> tuple[dict[str, str], bool]:
        """The public fields with their types, and whether there are others."""
        match tagged(kind):
            case "tuple", numbers:
                hidden = None in numbers
            case _, None:
                numbers, hidden = [], False
            case _, named:
                numbers, hidden = named["fields"], named["has_stripped_fields"]
        items = [self.item(number) for number in numbers if number is not None]
        types = {item["name"]: self.syntax.type(item["inner"]["struct_field"]) for item in items}
        return types, hidden

    def record(self, name: str, path: str, item: Json, owner: tuple[str, str]) -> Iterator[str]:
        """Reads the fields of a struct or variant, and builds it if users can."""
        (header, named), kind = owner, tagged(item["inner"])[1]["kind"]
        fields, hidden = self.fields(kind)
        values = [f"a{i}" for i in range(len(fields))]
        members = [f"{field}: {value}" for field, value in zip(fields, values)]
        if hidden or "non_exhaustive" in item["attrs"]:
            if fields or "variant" in item["inner"]:
                pattern = f"{path} {{ {', '.join([*members, '..'])} }}"
                typed = "".join(f"let _: *mut {t} = {v}; " for v, t in zip(values, fields.values()))
                yield f"fn {name}{header}(x: &mut {named}) {{ if let {pattern} = x {{ {typed}}} }}"
            return
        literal = {"tuple": f"({', '.join(values)})"}.get(tagged(kind)[0], "")
        if not literal and not isinstance(kind, str):
            literal = f" {{ {', '.join(members)} }}"
        arguments = ", ".join(f"{v}: {t}" for v, t in zip(values, fields.values()))
        yield f"fn {name}{header}({arguments}) -> {named} {{ {path}{literal} }}"

    def structure(self, path: str, item: Json) -> Iterator[str]:
        owner = self.applied(path, item["inner"]["struct"]["generics"])
        yield from self.record("has_fields", path, item, owner)

    def enumeration(self, path: str, item: Json) -> Iterator[str]:
        definition = item["inner"]["enum"]
        header, named = owner = self.applied(path, definition["generics"])
        variants = [*map(self.item, definition["variants"])]
        for variant in variants:
            yield from self.record(variant["name"], f"{path}::{variant['name']}", variant, owner)
        names = [f"{path}::{variant['name']}" for variant in variants]
        if "non_exhaustive" not in item["attrs"]:
            arms = " | ".join(f"{name} {{ .. }}" for name in names)
            yield f"fn is_exhaustive{header}(x: {named}) {{ match x {{ {arms} => {{}} }} }}"
        plain = {"kind": "plain", "discriminant": None}
        if all(variant["inner"]["variant"] == plain for variant in variants):
            casts = " && ".join(f"{name} as usize == {i}" for i, name in enumerate(names))
            yield f"const _: () = assert!({casts});"

    def implementations(self, path: str, definition: Json) -> Iterator[str]:
        bounds: dict[tuple[str, str, str], list[str]] = {}
        for block in (self.item(number)["inner"]["impl"] for number in definition["impls"]):
            if block["blanket_impl"] or block["is_negative"]:
                continue
            subject = self.syntax.type(block["for"])
            syntax = replace(self.syntax, self_type=subject)
            members = self.visible(block["items"])
            if not block["trait"]:
                for member in members:
                    name = f"{path}::{member['name']}"
                    if constant := member["inner"].get("assoc_const"):
                        yield f"const _: () = {{ let _ = {name}; }};"
                        yield f"const _: {syntax.type(constant['type'])} = {name};"
                    else:
                        yield self.call(name, member, syntax, block["generics"])
            elif not syntax.name(block["trait"]["id"]).endswith(UNSTABLE_TRAITS):
                associated = tuple(
                    f"{member['name']} = {syntax.type(member['inner']['assoc_type']['type'])}"
                    for member in members
                    if "assoc_type" in member["inner"]
                )
                parameters, clause = syntax.generics(block["generics"])
                traits = bounds.setdefault((angled(parameters), subject, clause), [])
                traits.append(syntax.path(block["trait"], associated))
        for number, ((header, subject, clause), traits) in enumerate(sorted(bounds.items())):
            traits = sorted(trait for trait in traits if trait != "std::ops::Drop")
            promised = " + ".join(traits)
            yield f"fn has_traits_{number}{header}(x: {subject}) -> impl {promised}{clause} {{ x }}"

    def seal(self, trait: Json) -> Json:
        """The supertrait that users cannot name, if there is one."""
        for number in (bound["trait_bound"]["trait"]["id"] for bound in trait["bounds"]):
            origin = self.origin(number)
            if origin.startswith(f"{self.name}::") and origin not in self.syntax.public:
                return self.item(number)["inner"]["trait"]
        return None

    def sealed(self, path: str, trait: Json, seal: Json) -> Iterator[str]:
        """Users cannot implement it, but rely on its types and on its standard supertraits."""
        for index, number in enumerate(trait["implementations"]):
            subject = self.syntax.type(self.item(number)["inner"]["impl"]["for"])
            yield f"fn is_implemented_{index}(x: {subject}) -> impl {path} {{ x }}"
        standard = [
            bound
            for bound in seal["bounds"]
            if self.origin(bound["trait_bound"]["trait"]["id"]).split("::")[0] in STANDARD
        ]
        if bounds := replace(self.syntax, self_type="T").bounds(standard):
            yield f"fn has_bounds<T: {path}>(x: T) -> impl {bounds} {{ x }}"

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        """Calls each method, and implements the trait with all of them and with the fewest."""
        methods = [*map(self.item, trait["items"])]
        header, named = self.applied(path, trait["generics"])
        syntax = replace(self.syntax, self_type=f"impl {named}")
        for method in methods:
            yield self.call(f"{path}::{method['name']}", method, syntax, trait["generics"])
        if trait["is_dyn_compatible"]:
            yield f"fn is_dyn_compatible{header}(_: &dyn {named}) {{}}"
        if seal := self.seal(trait):
            yield from self.sealed(path, trait, seal)
            return
        if bounds := syntax.bounds(trait["bounds"]):
            yield f"fn has_bounds{header}(x: impl {named}) -> impl {bounds} {{ x }}"
        # The least that the released bounds allow: a pointer is neither Send nor Sync.
        markers = {"Send": "std::cell::Cell<u8>", "Sync": "std::sync::MutexGuard<'static, u8>"}
        required = [marker for marker in markers if marker in syntax.bounds(trait["bounds"])]
        content = "u8" if len(required) == 2 else markers[required[0]] if required else "*mut u8"
        for name in ("Fewest", "All"):
            yield f"struct {name}({content});"
            yield f"impl{header} {named} for {name} {{"
            for method in methods:
                function = method["inner"]["function"]
                if name == "All" or not function["has_body"]:
                    signature = self.signature(function, self.syntax, NO_GENERICS)
                    if function["sig"]["inputs"][0][0] == "self":
                        signature = signature.replace("(a0:", "(self:")
                    yield f"    fn {method['name']}{signature} {{ loop {{}} }}"
            yield "}"


# Items by the path at which they are defined, each with its crate.
Definitions = dict[str, tuple[Crate, Json]]
# A public path, and its item with the crate that defines it. An outside crate's item is None.
Export = tuple[str, Crate, Json]


def program(name: str, exports: list[Export]) -> str:
    lines = [f"// @generated by .ci/api/freeze.py from the released `{name}`. Never edit."]
    for path, owner, item in exports:
        lines.append(f"mod {path.replace('::', '_')} {{")
        lines.extend(f"    {line}" for line in owner.uses(path, item))
        lines.append("}")
    return "\n".join(lines).replace("std::option::", "").replace("std::vec::Vec", "Vec") + "\n"


def main(folder: Path, libraries: list[Path], internal: list[Path]) -> None:
    public: dict[str, str] = {}
    definitions: Definitions = {}
    for file in internal:
        definitions |= Crate(file, public).definitions()
    exports = {}
    for crate in (Crate(file, public) for file in libraries):
        found = crate.exported(crate.root, crate.name, definitions)
        exports[crate.name] = sorted(found, key=lambda export: export[0])
        for path, owner, item in exports[crate.name]:
            if item:
                public.setdefault(owner.origin(item["id"]), path)
    folder.mkdir(parents=True, exist_ok=True)
    for name, listed in exports.items():
        (folder / f"{name}.rs").write_text(program(name, listed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("libraries", type=Path, nargs="+")
    parser.add_argument("--internal", type=Path, nargs="+", default=[])
    main(**vars(parser.parse_args()))
