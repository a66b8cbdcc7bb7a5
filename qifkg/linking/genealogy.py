"""What each part was built into."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from itertools import combinations

from qifkg.linking.conflicts import Sides, is_only_listed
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
    #: For a part that was removed, the assembly's record that has another in its place.
    removed_in: Record | None = None


@dataclass(frozen=True, slots=True)
class _Build:
    """A record of an assembly that lists components."""

    record: Record
    groups: set[str]
    places: dict[str | None, list[Record]]


class Genealogy:
    """A part's place depends on other groups, which `linker.py` reads first."""

    def __init__(self, identities: Identities, standing: Standing) -> None:
        self._identities, self._standing = identities, standing
        self.span = cache(Record.span)
        self._builds = cache(self._builds_of)
        self._sides = cache(lambda assembly: Sides(assembly, (), identities, self.span))

    def placements(self, part: Identity) -> list[Placement]:
        """One for each assembly that the part is in, may be in, or was in."""
        found = list(self._stated(part))
        if not any(each.state == CERTAIN for each in found):
            # A build record may have copied its serial number from the issue that was corrected.
            listed = (
                each for other in self._under_former_numbers(part) for each in self._stated(other)
            )
            found += (replace(each, state=POSSIBLE) for each in listed if each.state != REMOVED)
        by_assembly = defaultdict(list)
        for each in (each for each in found if each.assembly is not part):
            by_assembly[each.assembly].append(each)
        return [max(stated, key=self._weight) for stated in by_assembly.values()]

    def _stated(self, part: Identity) -> Iterator[Placement]:
        for record in part.records:
            for around in record.assemblies:
                placement = self._in(record, self._standing.latest(around))
                yield placement
                for inner in self.left_out(record) if placement.state != REMOVED else ():
                    yield Placement(self._identities.of(inner), POSSIBLE, record)

    def left_out(self, record: Record) -> list[Record]:
        """The subassemblies that other records of its assembly have on the way to its place."""
        steps = (record.place or "").split("\n")
        outer = ["\n".join(steps[:length]) for length in range(1, len(steps))]
        assemblies = map(self._identities.of, record.assemblies) if outer else ()
        builds = (build for each in assemblies for build in self._builds(each))
        return [inner for b in builds for place in outer for inner in b.places.get(place, ())]

    def _under_former_numbers(self, part: Identity) -> Iterator[Identity]:
        for old in part.replaced_records:
            if old.serial and old.serial != part.serial:
                yield from (
                    e for e in self._identities.in_group(old.group) if is_only_listed(e, old)
                )

    def _weight(self, placement: Placement) -> tuple[int, datetime, str]:
        surety = (REMOVED, POSSIBLE, CERTAIN).index(placement.state)
        return surety, self.span(placement.record).last or datetime.min, placement.record.iri

    def _in(self, record: Record, around: Record) -> Placement:
        """A part is removed if a later record of its assembly has another in its place."""
        assembly = self._identities.of(around)
        state = CERTAIN if record.assembly else POSSIBLE
        for build in self._builds(assembly):
            span, others = self.span(build.record), build.places.get(record.place)
            is_kept = bool(record.serial) and record.group in build.groups
            if not others or is_kept or not self.span(record).is_before(span):
                continue
            if all(_is_another(record, other) for other in others):
                # The later record may be of another assembly with the same serial number.
                if not self._sides(assembly).apart(_side(around), _side(build.record), span):
                    return Placement(assembly, REMOVED, record, build.record)
                state = POSSIBLE
        return Placement(assembly, state, record)

    def _builds_of(self, assembly: Identity) -> list[_Build]:
        builds = []
        for build in (each for each in assembly.records if each.components):
            held = [c for c in build.components if c not in self._standing.corrections.records]
            places: dict[str | None, list[Record]] = defaultdict(list)
            for component in (each for each in held if each.assembly):
                places[component.place].append(component)
            builds.append(_Build(build, {each.group for each in held}, places))
        return builds


def _side(record: Record) -> tuple[Record, Verdict | None]:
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
