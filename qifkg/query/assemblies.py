"""What parts were built into, and what is built into them, at any depth."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from qifkg.linking.genealogy import CERTAIN, POSSIBLE, REMOVED
from qifkg.linking.physical_parts import Part
from qifkg.query.parts import parts_by_iri
from qifkg.store.index.queryable import Index

_SUREST_FIRST = (CERTAIN, POSSIBLE, REMOVED)


@dataclass(frozen=True)
class Relative:
    """An assembly above a part, or a component below it."""

    part: Part
    #: 1 for one that is directly above or below.
    depth: int
    #: `certain`; `possible` if a step on the way is in doubt; `removed` if one has been undone.
    state: str
    #: The part that it is directly above or below.
    through: Part
    #: The IRI of the record that puts the one in the other.
    record: str


def assemblies_of(index: Index, parts: Iterable[Part]) -> dict[str, list[Relative]]:
    """By the IRI of each part, the assemblies that hold it or did, from the innermost outwards."""
    return _relatives(index, list(parts), upwards=True)


def components_of(index: Index, parts: Iterable[Part]) -> dict[str, list[Relative]]:
    """By the IRI of each part, all that is or was built into it, the nearest first."""
    return _relatives(index, list(parts), upwards=False)


def _relatives(index: Index, parts: list[Part], *, upwards: bool) -> dict[str, list[Relative]]:
    known = {part.iri: part for part in parts}
    found = list(index.tables.rows("parts/relatives", {"keys": list(known), "upwards": upwards}))
    if others := {row["far"] for row in found} - known.keys():
        known |= parts_by_iri(index, others)
    steps: dict[str, list[tuple[Part, str, str]]] = defaultdict(list)
    place = {iri: at for at, iri in enumerate(known)}
    for row in sorted(found, key=lambda row: place[row["far"]]):
        steps[row["near"]].append((known[row["far"]], row["state"], row["record"]))
    return {part.iri: _reached(part, steps) for part in parts}


def _reached(start: Part, steps: dict[str, list[tuple[Part, str, str]]]) -> list[Relative]:
    """Each relative once, by the surest way to it."""
    found = {start.iri: Relative(start, 0, CERTAIN, start, "")}
    for surety, state in enumerate(_SUREST_FIRST, 1):
        waiting = list(found.values())
        for near in waiting:
            for part, step, record in steps.get(near.part.iri, ()):
                if part.iri not in found and step in _SUREST_FIRST[:surety]:
                    found[part.iri] = Relative(part, near.depth + 1, state, near.part, record)
                    waiting.append(found[part.iri])
    return sorted(found.values(), key=lambda each: each.depth)[1:]
