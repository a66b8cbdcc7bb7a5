"""The structure shapes of a vocabulary: a node shape for what each complex type declares itself."""

from collections import defaultdict
from collections.abc import Iterator

from qifkg.rdf.terms import string
from qifkg.schema import occurrence
from qifkg.schema.turtle import annotation, blank, described, messages, shapes_file, statement
from qifkg.schema.value_shapes import shape_name, simple_base, value_shape
from qifkg.vocabulary import content_model
from qifkg.vocabulary.content_model import Particle
from qifkg.vocabulary.schema_types import Form, Slot, Type, Vocabulary
from qifkg.vocabulary.toml_tables import table

_RULE = 'kg:rule "structure"'
#: The name of a shape, after the type's, and its constraints.
_Named = tuple[str, list[str]]


def structure_texts(vocabulary: Vocabulary, version: str) -> dict[str, str]:
    """Turtle by file name: one for each module, one for values and one for flattened lists."""
    types = [vocabulary.type(name) for name in vocabulary.complex_types]
    held = {slot.type for type_ in types for slot in type_.slots.values()}
    attributes = {attribute.type for type_ in types for attribute in type_.attributes.values()}
    simple = {simple_base(t) for t in {*types, *held, *attributes} if t.builtin}
    blocks = {
        name: [_type_block(t, t in held) for t in map(vocabulary.type, module["complexTypes"])]
        for name, module in vocabulary.modules.items()
    }
    blocks["values"] = [value_shape(t) for t in sorted(simple, key=lambda t: t.name)]
    blocks["lists"] = list(_list_blocks([t for t in types if t.form is Form.LIST]))
    return {
        name: shapes_file(vocabulary, version, filter(None, found))
        for name, found in blocks.items()
    }


def _type_block(type_: Type, is_held: bool) -> str | None:
    own = type_.definition.get("content")
    parts = occurrence.independent_parts(own) if own else []
    properties = [*_text(type_), *_attributes(type_), *_elements(type_, parts)]
    nodes = [*_groups(type_, parts), *(_abstract(type_) if is_held else ())]
    target = f"sh:targetClass :{type_.name}"
    name = f"s:{type_.name}"
    lines = []
    if properties:
        listed = ", ".join(f"{name}.{suffix}" for suffix, _ in properties)
        lines.append(statement(name, target, _RULE, f"\n  sh:property {listed}"))
    lines += [statement(f"{name}.{suffix}", *found) for suffix, found in properties]
    lines += [statement(f"{name}.{suffix}", target, _RULE, *found) for suffix, found in nodes]
    return "\n".join(lines).replace(" \n", "\n") or None


def _fault(name: str) -> str:
    return annotation("fault", [name])


def _said(fault: str) -> str:
    return messages(f"The element {fault}.", f"{{.}} {fault}")


def _value(type_: Type, fixed: str | None = None) -> list[str]:
    if fixed:
        return [f"sh:in ( {type_.literal(fixed)} )", described(fixed)]
    return [f"sh:node {shape_name(type_)}"] if value_shape(simple_base(type_)) else []


def _text(type_: Type) -> Iterator[_Named]:
    inherited = type_.lineage[1:] and type_.lineage[1].is_complex
    if type_.builtin and not inherited and (value := _value(type_)):
        yield "text", ["sh:path rdf:value", *value]
    if type_.is_open and not inherited:
        own = f'sh:in ( {string(type_.vocabulary.namespace)} "" )'
        fault = "holds text or an element without a namespace of its own; expected only "
        fault += "elements of a namespace other than QIF's"
        found = ["sh:path kg:contentNamespace", f"sh:not {blank(own)}"]
        yield "content", [*found, _said(fault)]


def _attributes(type_: Type) -> Iterator[_Named]:
    for name, declared in type_.definition.get("attributes", {}).items():
        value = _value(type_.attributes[name].type, declared.get("fixed"))
        if name in table("references")["attributes"]:
            yield f"{name}.text", ["sh:path kg:writtenId", f"kg:element :{name}", *value]
            value = []
        required = ["sh:minCount 1"] if declared.get("required") else []
        if required or value:
            yield name, [f"sh:path :{name}", *required, *value]


def _elements(type_: Type, parts: list[Particle]) -> Iterator[_Named]:
    particles = [(element, part) for part in parts for element, _ in content_model.elements(part)]
    by_name: dict[str, list[tuple[Particle, Particle]]] = defaultdict(list)
    for element, part in particles:
        by_name[content_model.name_of(element) or ""].append((element, part))
    for name, places in by_name.items():
        element, part = places[0]
        slots = occurrence.slots_of(type_, element)
        if not slots:
            continue
        low = occurrence.min_occurs(element) if element is part else 0
        # In a repeated group, only the group's own count is limited.
        high = (
            element.get("max", 1) if content_model.repeats(element) or not slots[0].many else None
        )
        counts = occurrence.count_constraints(slots, low, high or _most_members(slots[0]))
        value = _slot_value(slots[0], element.get("fixed")) if len(slots) == 1 else []
        path = f"sh:path :{slots[0].name}"
        if counts and counts[0] != path:
            listed = ", ".join(f":{slot.name}" for slot in slots)
            words = described(occurrence.words(type_, element))
            yield f"{name}.count", [*counts, f"kg:element {listed}", words]
            counts = []
        if slots[0].form is Form.LIST and (limit := _most_members(slots[0])):
            value = [*value, f"sh:maxCount {limit}"]
        if counts or value:
            yield name, [path, *counts[1:], *value]


def _most_members(slot: Slot) -> int | None:
    """The limit of a flattened list. One of a single member is checked on its list detail."""
    limit = occurrence.max_occurs(slot.type.model) if slot.form is Form.LIST else None
    return limit if limit != 1 else None


def _slot_value(slot: Slot, fixed: str | None) -> list[str]:
    if slot.form is Form.LIST:
        slot = next(iter(slot.type.slots.values()))
    return _value(slot.type, fixed) if slot.form is Form.LITERAL else []


def _groups(type_: Type, parts: list[Particle]) -> Iterator[_Named]:
    groups = [part for part in parts if not content_model.name_of(part)]
    for number, group in enumerate(groups, 1):
        if shape := occurrence.condition(type_, group):
            listed = ", ".join(f":{slot.name}" for slot in occurrence.slots_of(type_, group))
            words = described(occurrence.words(type_, group))
            # sh:node takes no shape that has a path.
            held = blank(f"sh:property {shape}") if shape.startswith("[ sh:path") else shape
            yield (
                f"group{number}",
                [_fault("choice"), words, f"kg:element {listed}", f"\n  sh:node {held}"],
            )


def _abstract(type_: Type) -> Iterator[_Named]:
    if type_.definition.get("abstract"):
        fault = f"has the abstract type {type_.name}; expected an xsi:type derived from it"
        exact = blank("sh:path rdf:type", f"sh:hasValue :{type_.name}")
        yield "abstract", [f"sh:not {exact}", _said(fault)]


def _list_blocks(lists: list[Type]) -> Iterator[str]:
    """A flattened list has a node only when it is irregular, and `kg:listType` says its type."""
    cases: dict[tuple[str, str, str, str], list[str]] = defaultdict(list)
    for type_ in lists:
        for case in _list_cases(type_):
            cases[case].append(f":{type_.name}")
    for (name, constraint, message, fault), types in sorted(cases.items()):
        other = blank("sh:path kg:listType", f"sh:not [ sh:in ( {' '.join(types)} ) ]")
        yield statement(
            f"s:list.{name}",
            "sh:targetSubjectsOf kg:listType",
            _RULE,
            _fault(fault),
            message,
            f"sh:or ( {constraint} {other} )",
        )


def _list_cases(type_: Type) -> Iterator[tuple[str, str, str, str]]:
    """The name, constraint, messages and `kgi:fault` of each shape that a list's type needs."""
    count = "sh:path kg:memberCount"
    if occurrence.min_occurs(type_.model):
        message = messages(
            "The list is empty; expected at least one member.", "{.} is empty; expected {expected}"
        )
        yield "empty", blank(count, "sh:minInclusive 1"), message, "empty-list"
    if occurrence.max_occurs(type_.model) == 1:
        message = messages(
            "The list has several members; expected one.",
            "{.} has {kg:memberCount} members; expected one",
        )
        yield "single", blank(count, "sh:maxInclusive 1"), message, "surplus"
    n = type_.vocabulary.count
    # Shapes in the terms of 3.0 leave it to the file whether the count is called n or N.
    shown = "{countAttribute}" if n == "n" else n
    for ancestor in type_.lineage:
        if declared := ancestor.definition.get("attributes", {}).get(n):
            if declared.get("required"):
                message = messages(
                    f"The list lacks the attribute {n}; expected the number of its members.",
                    f"{{.}} lacks the attribute {n}; expected {shown}={{kg:memberCount}}",
                )
                yield "n", blank(f"sh:path :{n}", "sh:minCount 1"), message, "missing-count"
            held = type_.attributes[n].type
            message = messages(
                f"The list's {n} is no valid count; expected the number of its members.",
                f"{{.}} has {shown}={{{n}}}, which is no valid count; it holds {{kg:memberCount}}",
            )
            valid = blank(f"sh:path :{n}", *_value(held))
            yield f"n.{held.name.replace(':', '.')}", valid, message, "invalid-count"
