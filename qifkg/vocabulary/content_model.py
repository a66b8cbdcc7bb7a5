"""Content models, as the generated tables hold them.

A particle is a dict with one of the keys `element` (with `type`), `ref` (a global element, which
its substitution group may stand in for), `any`, `sequence` or `choice`; and with `min` and `max`
where these are not 1. A `max` of null is unbounded.
"""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Any

Particle = dict[str, Any]


def members(particle: Particle) -> list[Particle]:
    """The particles of a sequence or choice; none for an element."""
    found: list[Particle] = particle.get("sequence") or particle.get("choice") or []
    return found


def name_of(particle: Particle) -> str | None:
    name: str | None = particle.get("element") or particle.get("ref")
    return name


def repeats(particle: Particle) -> bool:
    return bool(particle.get("max", 1) != 1)


def elements(particle: Particle, many: bool = False) -> Iterator[tuple[Particle, bool]]:
    """Each element particle, and whether it may occur more than once."""
    many = many or repeats(particle)
    if name_of(particle):
        yield particle, many
    for member in members(particle):
        yield from elements(member, many)


def ranks(model: Particle) -> dict[str, int]:
    """A number for each element name, such that the numbers never fall in valid content.

    The elements of a repeated choice may come in any order, so they share one number.
    """
    order: TopologicalSorter[str] = TopologicalSorter()
    leader: dict[str, str] = {}

    def visit(particle: Particle) -> list[str]:
        if name_of(particle) or repeats(particle):
            names = [name_of(element) or "" for element, _ in elements(particle)]
            leader.update((name, names[0]) for name in names)
            for name in names[:1]:
                order.add(name)
            return names[:1]
        seen: list[str] = []
        for member in members(particle):
            names = visit(member)
            if "sequence" in particle:
                for name in names:
                    order.add(name, *(earlier for earlier in seen if earlier != name))
            seen += names
        return seen

    visit(model)
    position = {name: rank for rank, name in enumerate(order.static_order())}
    return {name: position[first] for name, first in leader.items()}
