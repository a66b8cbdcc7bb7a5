"""The resources that a node stands for, each with the keys that a recall finds it by."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from qifkg.inspections.elements import Elements, is_a, text
from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.recall_keys import name_only_key, recall_key
from qifkg.mapping.nodes import Node
from qifkg.name_keys import is_placeholder
from qifkg.rdf.terms import kg, text_of

#: The kind of a machine that only a step's route names. A route names lines and spindles too.
ROUTE = "route"


@dataclass(frozen=True)
class Resource:
    #: `inspector`, `operator`, `program`, `machine`, `route`, `step`, `lot`, or that of equipment.
    kind: str
    #: The node that names it.
    term: str
    name: str
    keys: tuple[str, ...]
    #: The keys that it may have in a file which says less about it.
    other_keys: tuple[str, ...] = ()
    #: Whether it went into making the part, and so holds for all of its inspections.
    made_part: bool = False
    #: Whether all that it is called is a placeholder, such as `N/A`, so that it may be any.
    is_anonymous: bool = False


def resources_of(elements: Elements, node: Node) -> list[Resource]:
    """What a measurement resource, a person, a program or one manufacturing step is or names."""
    if kind := places.equipment_kind(node.type):
        uuids = [text_of(term).removeprefix("urn:uuid:") for term in _identifiers(node)]
        numbers = [text(node, "SerialNumber"), *uuids]
        return _numbered(kind, "device", node, text(node, "Name"), numbers)
    if is_a(node, "EmployeeType"):
        numbers = [text(node, "EmployeeId")]
        return _numbered("inspector", "operator", node, text(node, "Name"), numbers)
    if is_a(node, "InspectionProgramType"):
        name = (text(elements.child(node, "File"), "Name") or "").strip()
        return _named("program", "program", node, [name] if name else [])
    return _of_making(_of_step(node))


def lots_of(traceability: Node | None) -> list[Resource]:
    """The lot that a part's traceability names."""
    names = places.texts(traceability, "lot")
    return _of_making(_named("lot", "lot", traceability, names) if traceability else [])


def _of_making(resources: Iterable[Resource]) -> list[Resource]:
    return [replace(each, made_part=True) for each in resources]


def _identifiers(node: Node) -> list[str]:
    return node.properties.get(kg("identifier"), [])


def _of_step(node: Node) -> Iterator[Resource]:
    yield from _named("step", "step", node, places.texts(node, "step"))
    yield from _named("machine", "machine", node, places.texts(node, "machine"))
    for name in places.texts(node, "machine_operator"):
        # The identifier may be the person's name as well as the number.
        yield from _numbered("operator", "operator", node, name, [])
    for route in places.texts(node, "route"):
        stations = [each for each in re.split(r"[/\\]", route) if each.strip()]
        yield from _named(ROUTE, "machine", node, [route, *stations])


def _named(kind: str, subject: str, node: Node, names: list[str]) -> list[Resource]:
    keys = tuple(dict.fromkeys(recall_key(subject, name) for name in names))
    is_anonymous = all(map(is_placeholder, names))
    return [Resource(kind, node.term, names[0], keys, is_anonymous=is_anonymous)] if names else []


def _numbered(
    kind: str, subject: str, node: Node, name: str | None, numbers: list[str | None]
) -> list[Resource]:
    names = [name] if name and name.strip() else []
    given = [
        number for number in numbers if number and number.strip() and not is_placeholder(number)
    ]
    if not names and not given:
        return []
    # A name keeps its key even if it reads like a placeholder, because people are called Na or Po.
    by_name = [recall_key(subject, each) for each in names]
    by_number = [recall_key(subject, each) for each in given]
    name_only = [name_only_key(subject, each) for each in names]
    keys = tuple(dict.fromkeys([*by_name, *(by_number or name_only)]))
    others = (*by_number, *name_only) if by_number else ()
    is_anonymous = not given and is_placeholder(name)
    called = [*names, *given][0].strip()
    return [Resource(kind, node.term, called, keys, others, is_anonymous=is_anonymous)]
