"""What each part was built into."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import combinations

from qifkg.linking.conflicts import Sides
from qifkg.linking.identity import Identities, Identity
from qifkg.linking.standing import Standing
from qifkg.linking.statements import Record, Verdict
from qifkg.name_keys import folded

CERTAIN, POSSIBLE, REMOVED = "certain", "possible", "removed"


@dataclass(frozen=True, slots=True)
class Placement:
    assembly: Identity
    state: str
    #: The part's latest record that says so.
    record: Record


@dataclass(frozen=True, slots=True)
class _Build:
    """A record of an assembly that lists components."""

    record: Record
    groups: set[str]
    places: dict[str | None, list[Record]]


class Genealogy:
    """The groups of a part's assemblies must have been read."""

    def __init__(self, identities: Identities, standing: Standing) -> None:
        self._identities, self._standing = identities, standing
        self.span = cache(Record.span)
        self._builds = cache(self._builds_of)
        self._sides = cache(lambda assembly: Sides(assembly, (), identities, self.span))

    def placements(self, part: Identity) -> list[Placement]:
        """One for each assembly that the part is in, may be in, or was in."""
        found = defaultdict(list)
        for record in part.records:
            for around in record.assemblies:
                if (assembly := self._identities.of(around)) is not part:
                    state = self._state(record, self._standing.latest(around), assembly)
                    found[assembly].append(Placement(assembly, state, record))
        return [max(stated, key=self._weight) for stated in found.values()]

    def _weight(self, placement: Placement) -> tuple[int, datetime, str]:
        surety = (REMOVED, POSSIBLE, CERTAIN).index(placement.state)
        return surety, self.span(placement.record).last or datetime.min, placement.record.iri

    def _state(self, record: Record, around: Record, assembly: Identity) -> str:
        """A part is removed if a later record of its assembly has another in its place."""
        state = CERTAIN if record.assembly else POSSIBLE
        for build in self._builds(assembly):
            span, others = self.span(build.record), build.places.get(record.place)
            is_kept = bool(record.serial) and record.group in build.groups
            if not others or is_kept or not self.span(record).is_before(span):
                continue
            if all(_is_another(record, other) for other in others):
                # The later record may be of another assembly with the same serial number.
                if not self._sides(assembly).apart(_stated(around), _stated(build.record), span):
                    return REMOVED
                state = POSSIBLE
        return state

    def _builds_of(self, assembly: Identity) -> list[_Build]:
        builds = []
        for build in (each for each in assembly.records if each.components):
            held = [c for c in build.components if c not in self._standing.corrections.records]
            places: dict[str | None, list[Record]] = defaultdict(list)
            for component in (each for each in held if each.assembly):
                places[component.place].append(component)
            builds.append(_Build(build, {each.group for each in held}, places))
        return builds


def _stated(record: Record) -> tuple[Record, Verdict | None]:
    return record, min(record.verdicts, key=lambda each: each.iri, default=None)


def _is_another(record: Record, other: Record) -> bool:
    if record.serial and other.serial:
        return record.group != other.group
    return bool(record.lot and other.lot and folded(record.lot) != folded(other.lot))


def rival_assemblies(placements: Sequence[Placement]) -> set[Identity]:
    """The record of an engine may list a shaft and leave out its gearbox. Those are no rivals."""
    held = [each for each in placements if each.state == CERTAIN and each.assembly.serial]
    rivals = set()
    for one, other in combinations(held, 2):
        are_alike = one.assembly.best_key == other.assembly.best_key
        are_direct = not any("\n" in (each.record.place or "") for each in (one, other))
        are_nested = _is_in(one.assembly, other.assembly) or _is_in(other.assembly, one.assembly)
        if are_alike or (are_direct and not are_nested):
            rivals |= {one.assembly, other.assembly}
    return rivals


def _is_in(inner: Identity, outer: Identity) -> bool:
    return any(
        around.serial == outer.serial for each in inner.records for around in each.outwards()
    )
