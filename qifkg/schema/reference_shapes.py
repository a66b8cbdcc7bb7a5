"""The shapes that say what each reference must point at, in this document or in another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from qifkg.rdf.terms import QIF2
from qifkg.schema.constraint_paths import outline
from qifkg.schema.identities import EVERYWHERE, Constraint
from qifkg.schema.reference_sites import Path, Sites, Target, id_keyrefs, key_target, listed_target
from qifkg.schema.turtle import (
    annotation,
    any_of,
    blank,
    described,
    sequence_path,
    statement,
    steps_back,
)
from qifkg.vocabulary.schema_types import Type, Vocabulary
from qifkg.vocabulary.toml_tables import table

_RULES = 'kg:rule "reference" ; kg:externalRule "external-type"'
_SPELT_OUT = 5
#: Of an object in another document the shapes see the type, but not the id.
ANY_OBJECT = blank("sh:path rdf:type", "sh:minCount 1")


@dataclass(frozen=True)
class ReferenceShapes:
    blocks: list[str]
    #: The names of the shapes that stand for each keyref, and for each key that one refers to.
    of_constraint: dict[str, set[str]]


def reference_shapes(
    vocabulary: Vocabulary, constraints: dict[str, Constraint], sites: Sites
) -> ReferenceShapes:
    writer = _Writer(vocabulary)
    for path, by_type in sorted(sites.targets.items()):
        tops = {_declarer(type_, path[0]) for type_ in by_type}
        for top in sorted(tops, key=lambda type_: type_.name):
            writer.write_family(top, path, by_type)
    of_constraint = {
        keyref: {writer.shape_at[place] for place in places}
        for keyref, places in sites.of_keyref.items()
    }
    for name, types in table("targets")["attributes"].items():
        writer.write_attribute(name, listed_target(vocabulary, types))
    for keyref in id_keyrefs(constraints):
        target = key_target(constraints[keyref.refer])
        if EVERYWHERE in keyref.selectors and keyref.attribute:
            of_constraint[keyref.name] = {writer.write_attribute(keyref.attribute, target)}
        if target in writer.names:
            of_constraint[keyref.refer] = {writer.names[target]}
    targets = [_target_block(vocabulary, name, target) for target, name in writer.names.items()]
    return ReferenceShapes(writer.blocks + sorted(targets), of_constraint)


def _declarer(type_: Type, name: str) -> Type:
    return [t for t in type_.lineage if type_.vocabulary.tag(name) in t.slots][-1]


class _Writer:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.outline = outline(vocabulary)
        self.blocks: list[str] = []
        self.names: dict[Target, str] = {}
        self.shape_at: dict[tuple[Type, Path], str] = {}

    def named(self, target: Target) -> str:
        return self.names.setdefault(target, f"s:target.{target.name}")

    def write_family(self, type_: Type, path: Path, by_type: dict[Type, Target]) -> None:
        """One shape for a type and those derived from it, as far as they share their target."""
        family = self.outline.concrete(type_)
        targets = {by_type.get(member) for member in family}
        if len(targets) == 1 and (shared := targets.pop()):
            self.write(type_, path, family, f"sh:node {self.named(shared)}")
            return
        if own := by_type.get(type_):
            # A target class takes in the derived types, which here have shapes of their own.
            back = sequence_path([*steps_back(path), "rdf:type"])
            theirs = blank(f"sh:not {blank(f'sh:path {back}', f'sh:hasValue :{type_.name}')}")
            self.write(type_, path, [type_], f"sh:or ( {self.named(own)} {theirs} )")
        for child in self.outline.children[type_]:
            self.write_family(child, path, by_type)

    def write(self, type_: Type, path: Path, family: list[Type], constraint: str) -> None:
        name = f"s:ref.{type_.name}.{'.'.join(path)}"
        self.shape_at |= {(member, path): name for member in family}
        head = [f"sh:targetClass :{type_.name}", _RULES]
        last = [f"sh:path :{path[-1]}", constraint]
        if len(path) == 1:
            self.blocks.append(statement(name, *head, *last))
            return
        # The shapes are nested, so that the focus of a result is the node that holds the reference.
        lead = sequence_path([f":{step}" for step in path[:-1]])
        outer = statement(name, *head, f"sh:path {lead}", f"sh:property {name}.last")
        self.blocks.append(f"{outer}\n{statement(f'{name}.last', *last)}")

    def write_attribute(self, attribute: str, target: Target) -> str:
        name = f"s:ref.{attribute}"
        parts = [f"sh:path :{attribute}", f"sh:node {self.named(target)}"]
        self.blocks.append(statement(name, f"sh:targetSubjectsOf :{attribute}", _RULES, *parts))
        return name


def _target_block(vocabulary: Vocabulary, name: str, target: Target) -> str:
    choices = [] if target.places else [ANY_OBJECT]
    for path, types in sorted(target.places, key=lambda place: place[0]):
        typed = any_of([_is_a(type_, whole) for type_, whole in _covering(vocabulary, types)])
        place = blank(f"sh:path {sequence_path(steps_back(path))}", "sh:minCount 1") if path else ""
        choices.append(blank(typed[2:-2], place and f"sh:property {place}"))
    choices.append("kgs:JudgedElsewhere")
    choices += map(_earlier_place, table("targets")["qif2_places"].get(target.name, ()))
    listed = "".join(f"\n    {choice}" for choice in choices)
    places = ", ".join(f'"{"/".join(path)}"' for path, _ in sorted(target.places) if path)
    tops = [type_ for type_, _ in _covering(vocabulary, target.types)]
    where = [f"kg:place {places}", annotation("typeName", _shown(tops))] if places else []
    return statement(name, described(kinds_in_words(tops)), *where, f"sh:or ({listed} )")


def _earlier_place(entry: str) -> str:
    """The shape of an object that only QIF 2 accepts, from its entry in `targets.toml`."""

    def term(name: str) -> str:
        return f"<{QIF2}{name.removeprefix('qif2:')}>" if ":" in name else f":{name}"

    path, *types = entry.split()
    steps = [f"[ sh:inversePath {term(name)} ]" for name in reversed(path.split("/"))]
    if "qif2:" in entry:
        place = blank(f"sh:path {sequence_path(steps)}", "sh:minCount 1")
    else:
        # The terms are all those of 3.0, so only the version tells such a document apart.
        version = sequence_path([*steps, ":versionQIF"])
        place = blank(f"sh:path {version}", "sh:minCount 1", 'sh:pattern "^2"')
    typed = any_of([blank(f"sh:class {term(name)}") for name in types])[2:-2] if types else ""
    return blank(typed, f"sh:property {place}")


def _is_a(type_: Type, whole: bool) -> str:
    if whole:
        return blank(f"sh:class :{type_.name}")
    return blank("sh:property " + blank("sh:path rdf:type", f"sh:hasValue :{type_.name}"))


def _covering(vocabulary: Vocabulary, types: frozenset[Type]) -> list[tuple[Type, bool]]:
    """The fewest types that make up a set, and whether each counts with its derived ones."""
    found = outline(vocabulary)

    def cover(type_: Type) -> Iterator[tuple[Type, bool]]:
        family = found.concrete(type_)
        if family and types.issuperset(family):
            yield (family[0] if len(family) == 1 else type_), True
            return
        if type_ in types:
            yield type_, False
        for child in found.children[type_]:
            yield from cover(child)

    roots = {[t for t in type_.lineage if t.is_complex][-1] for type_ in types}
    return [pair for root in sorted(roots, key=lambda t: t.name) for pair in cover(root)]


def _shown(types: list[Type]) -> list[str]:
    names = [re.sub("(Base)?Type$", "", type_.name) for type_ in types]
    return names[: _SPELT_OUT - 1] if len(names) > _SPELT_OUT else names


def kinds_in_words(types: list[Type]) -> str:
    """What a finding says that it expected."""
    names, total = _shown(types), len(types)
    if total > len(names):
        return f"{', '.join(names)} or another of {total} kinds"
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "object with an id"
