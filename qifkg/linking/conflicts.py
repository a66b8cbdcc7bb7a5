"""Where one serial number may stand for two parts, or two for one."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from qifkg.linking.identity import Identities, Identity
from qifkg.linking.statements import Record, Span, Verdict
from qifkg.name_keys import folded

#: Sides beyond these are counted.
_MOST_NAMED = 6


@dataclass(frozen=True, slots=True)
class Conflict:
    gist: str
    message: str
    #: Where to report it, and the record that it disagrees with.
    record: Record
    other: Record
    #: Whether another part reports it.
    is_echo: bool = False


#: What a record, or a verdict on it, says in one respect: a key, and the same in words.
_Side = tuple[str, str] | None
_Respect = Callable[[Record, Verdict | None], _Side]


class Sides:
    """The respects in which the records of one part contradict each other."""

    def __init__(
        self,
        part: Identity,
        rivals: Collection[Identity],
        identities: Identities,
        span: Callable[[Record], Span],
    ) -> None:
        """`rivals` are the assemblies that the part is said to be in at once."""
        self.conflicts: list[Conflict] = []
        self._split: list[tuple[str, _Respect, datetime]] = []
        if not part.serial or len(part.records) + len(part.verdicts) < 2:
            return

        def assembly(record: Record, _: Verdict | None) -> _Side:
            around = record.assembly and identities.of(record.assembly)
            return (around.iri, around.called) if around and around in rivals else None

        respects: dict[str, _Respect] = {"lots": _lot, "suppliers": _supplier}
        respects["assemblies"] = assembly
        if any(record.has_declared_number for record in part.records):
            respects["products"] = _product
        stated: list[tuple[Record, Verdict | None, Span]]
        stated = [(each.record, each, each.span) for each in part.verdicts]
        stated += [(each, None, span(each)) for each in part.records if not each.verdicts]
        stated.sort(key=lambda each: (each[2].first or datetime.min, each[0].iri))
        for what, respect in respects.items():
            first: dict[str, tuple[str, Record, datetime]] = {}
            for record, verdict, when in stated:
                if side := respect(record, verdict):
                    first.setdefault(side[0], (side[1], record, when.first or datetime.min))
            if len(first) > 1:
                sides = list(first.values())
                # A part has its lot before any file says so, but it is in no assembly until built.
                since = sides[1][2] if respect is assembly else datetime.min
                self._split.append((what, respect, since))
                self.conflicts.append(_two_parts(part, what, sides))

    def apart(
        self, one: tuple[Record, Verdict | None], other: tuple[Record, Verdict | None], until: Span
    ) -> str | None:
        """Why two inspections may be of different parts. `until` is the time of the later one."""
        for what, respect, since in self._split:
            first, second = respect(*one), respect(*other)
            if first and second:
                is_apart = first[0] != second[0]
            else:
                # An inspection that does not say may be of either side.
                is_apart = until.last is None or since <= until.last
            if is_apart:
                return f"it may be of another part, for the serial number is in several {what}"
        return None


def _named(text: str | None) -> _Side:
    return (folded(text), text) if text else None


def _lot(record: Record, _: Verdict | None) -> _Side:
    return _named(record.lot)


def _supplier(_: Record, verdict: Verdict | None) -> _Side:
    return _named(verdict.supplier if verdict else None)


def _product(record: Record, _: Verdict | None) -> _Side:
    # A product with no name of its own is called by its number.
    return _named(record.name if record.name != record.model else None)


def _listed(sides: Iterable[tuple[str, Record]]) -> str:
    named = [f"{words} ({record.file.name})" for words, record in sides]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED:] = [f"{len(named) - _MOST_NAMED:,} more"]
    return f"{', '.join(named[:-1])} and {named[-1]}"


def _two_parts(
    part: Identity, what: str, sides: Sequence[tuple[str, Record, datetime]]
) -> Conflict:
    verb = {"suppliers": "comes from", "products": "is a part of"}.get(what, "is in")
    listed = _listed((words, record) for words, record, _ in sides)
    message = (
        f"the serial number {part.serial} {verb} the {what} {listed}, so it may stand for several "
        "parts; a pass on one side clears no failure on another"
    )
    return Conflict(f"one serial number {verb} several {what}", message, sides[-1][1], sides[0][1])


def conflicts_between(parts: Sequence[Identity]) -> Iterator[tuple[Identity, Conflict]]:
    """Among the parts of one group: those that may be each other."""
    for part in (each for each in parts if each.candidates):
        listed = _listed((each.called, each.fullest[0]) for each in part.candidates)
        message = (
            f"{part.fullest[0].file.name} does not say enough about the product of serial number "
            f"{part.serial}, which may be any of {listed}"
        )
        gist = "a serial number may be that of several products"
        for each in (part, *part.candidates):
            other = part.candidates[0] if each is part else part
            yield each, Conflict(gist, message, each.fullest[0], other.fullest[0], each is not part)
    by_key = defaultdict(list)
    for part in parts:
        by_key[part.best_key].append(part)
    spellings: dict[Identity, set[Identity]] = defaultdict(set)
    for part in parts if len({each.serial for each in parts}) > 1 else ():
        for other in (o for key in part.keys for o in by_key[key] if o.serial != part.serial):
            spellings[part] |= {part, other}
            spellings[other] |= {part, other}
    for part in (each for each in parts if each in spellings):
        alike = sorted(spellings[part], key=lambda each: (each.serial, each.iri))
        message = (
            f"the serial numbers {_listed((each.serial or '', each.fullest[0]) for each in alike)} "
            "differ only in letter case, spacing or leading zeros; they are kept apart, but may be "
            "one part"
        )
        gist = "serial numbers differ only in their spelling"
        other = alike[1] if part is alike[0] else alike[0]
        yield part, Conflict(gist, message, part.fullest[0], other.fullest[0], part is not alike[0])


def is_only_listed(part: Identity, replaced: Record) -> bool:
    """Whether a part has the number that a correction gave up, and no inspection of its own."""
    has_product = part.best_key in ("", *replaced.known_by)
    has_product |= next(iter(replaced.known_by), "") in part.keys
    is_inspected = any(not each.is_of_component for each in part.verdicts)
    return part.serial == replaced.serial and has_product and not is_inspected


def outdated_numbers(
    parts: Sequence[Identity], renumbered: Iterable[tuple[Record, Record]]
) -> Iterator[tuple[Identity, Conflict]]:
    """`renumbered` are replaced records of these parts' group, each with its latest correction."""
    for old, new in renumbered:
        for part in (each for each in parts if is_only_listed(each, old)):
            message = (
                f"{part.fullest[0].file.name} lists the serial number {part.serial}, which "
                f"{new.file.name} has corrected to {new.serial or 'none'}; it may mean that part"
            )
            gist = "a record has a serial number that was corrected"
            yield part, Conflict(gist, message, part.fullest[0], new)
