"""What each part was built into."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from qifkg.linking.facts import Record, Span
from qifkg.linking.identity import Identities, Identity
from qifkg.linking.standing import Standing
from qifkg.name_keys import folded

CERTAIN, POSSIBLE, REMOVED = "certain", "possible", "removed"


@dataclass(frozen=True, slots=True)
class Placement:
    assembly: Identity
    state: str
    #: The part's latest record that says so.
    record: Record


class Genealogy:
    """The groups of a part's assemblies must have been read."""

    def __init__(self, identities: Identities, standing: Standing) -> None:
        self._identities, self._standing = identities, standing
        self.span = cache(Record.span)
        self._builds = cache(self._builds_of)

    def placements(self, part: Identity) -> list[Placement]:
        """One for each assembly that the part is in, may be in, or was in."""
        found = defaultdict(list)
        for record in part.records:
            for assembly in map(self._identities.of, record.assemblies):
                state = CERTAIN if record.assembly else POSSIBLE
                state = REMOVED if self._is_removed(record, assembly) else state
                if assembly is not part:
                    found[assembly].append(Placement(assembly, state, record))
        return [max(stated, key=self._weight) for stated in found.values()]

    def _weight(self, placement: Placement) -> tuple[int, datetime, str]:
        surety = (REMOVED, POSSIBLE, CERTAIN).index(placement.state)
        return surety, self.span(placement.record).last or datetime.min, placement.record.iri

    def _is_removed(self, record: Record, assembly: Identity) -> bool:
        """Whether a later record of the assembly has another part in its place, and not this."""
        own = self.span(record)
        return any(
            own.is_before(span)
            and not (record.serial and record.group in groups)
            and record.place in places
            and all(_is_another(record, other) for other in places[record.place])
            for span, groups, places in self._builds(assembly)
        )

    def _builds_of(
        self, assembly: Identity
    ) -> list[tuple[Span, set[str], dict[str | None, list[Record]]]]:
        """For each record with components: when it was made, their groups, and who is where."""
        builds = []
        for build in (each for each in assembly.records if each.components):
            held = [c for c in build.components if c not in self._standing.corrections.records]
            places: dict[str | None, list[Record]] = defaultdict(list)
            for component in (each for each in held if each.assembly):
                places[component.place].append(component)
            builds.append((self.span(build), {each.group for each in held}, places))
        return builds


def _is_another(record: Record, other: Record) -> bool:
    if record.serial and other.serial:
        return record.group != other.group
    return bool(record.lot and other.lot and folded(record.lot) != folded(other.lot))
