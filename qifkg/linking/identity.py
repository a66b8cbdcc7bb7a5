"""Which records are one physical part."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from qifkg.inspections.characteristic_keys import shared_term
from qifkg.inspections.products import BEST_FIRST
from qifkg.linking.standing import Standing
from qifkg.linking.statements import Record, Verdict


@dataclass(eq=False, slots=True)
class Identity:
    """One physical part, with all that documents say of it."""

    iri: str
    #: Its records that say most about its product.
    fullest: list[Record]
    #: All that stand, the fullest first.
    records: list[Record] = field(default_factory=list)
    replaced_records: list[Record] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)
    replaced_verdicts: list[Verdict] = field(default_factory=list)
    #: The parts that it may be, if it says too little about its product to tell.
    candidates: list["Identity"] = field(default_factory=list)

    @property
    def serial(self) -> str | None:
        return self.fullest[0].serial

    @property
    def keys(self) -> set[str]:
        return {"", *(key for record in self.fullest for key in record.known_by)}

    @property
    def best_key(self) -> str:
        return next(iter(self.fullest[0].known_by), "")

    @property
    def called(self) -> str:
        record = self.fullest[0]
        return " ".join(filter(None, (record.name or record.model or "the part", self.serial)))


class Identities:
    """Ask only for a group of which every record has been read."""

    def __init__(self, records: Iterable[Record], standing: Standing) -> None:
        self._standing = standing
        self._members: dict[str, list[Record]] = defaultdict(list)
        for record in sorted(records, key=lambda each: each.iri):
            self._members[standing.latest(record).group].append(record)
        self._groups: dict[str, list[Identity]] = {}
        self._of: dict[Record, Identity] = {}

    def of(self, record: Record) -> Identity:
        self.in_group(self._standing.latest(record).group)
        return self._of[record]

    def in_group(self, group: str) -> list[Identity]:
        if group not in self._groups:
            self._groups[group] = self._join(self._members.get(group, []))
        return self._groups[group]

    def _join(self, records: list[Record]) -> list[Identity]:
        standing = self._standing
        stated: dict[str, Identity] = {}
        for record in (each for each in records if standing.latest(each) is each):
            iri = record.own_part if record.serial else shared_term("part", record.iri)[1:-1]
            stated.setdefault(record.own_part, Identity(iri, [])).fullest.append(record)
        joined = _fullest(list(stated.values()))
        for record in records:
            own = stated[standing.latest(record).own_part]
            part = self._of[record] = joined[own]
            is_replaced = record in standing.corrections.records
            (part.replaced_records if is_replaced else part.records).append(record)
            for verdict in record.verdicts:
                is_replaced = standing.is_replaced(verdict)
                (part.replaced_verdicts if is_replaced else part.verdicts).append(verdict)
        parts = [each for each in stated.values() if joined[each] is each]
        for part in parts:
            fullest = set(part.fullest)
            part.records = [*part.fullest, *(r for r in part.records if r not in fullest)]
        return parts


def _rank(key: str) -> tuple[int, str]:
    kind = key.partition(" ")[0]
    if kind in BEST_FIRST:
        return BEST_FIRST.index(kind), key
    # A plan's QPId, then a list of items, then nothing at all.
    return len(BEST_FIRST) + (not key.startswith("plan ")) + (not key), key


def _fullest(stated: list[Identity]) -> dict[Identity, Identity]:
    """A record that says less than another of its serial number joins it, unless several fit."""
    knowing: dict[tuple[str | None, str], list[Identity]] = defaultdict(list)
    ends: dict[Identity, list[Identity]] = {}
    for part in sorted(stated, key=lambda each: _rank(each.best_key)):
        fuller = list(knowing[part.serial, part.best_key]) if part.serial else []
        if part.best_key.startswith("drawing "):
            # A file that has the part number need not name the drawing.
            further = (key for key in part.keys if key.partition(" ")[0] in ("uuid", "name"))
            fuller = fuller or [
                each
                for each in knowing[part.serial, min(further, key=_rank, default="none")]
                if not any(key.startswith("drawing ") for key in each.keys)
            ]
        ends[part] = list(dict.fromkeys(end for each in fuller for end in ends[each])) or [part]
        for key in part.keys:
            knowing[part.serial, key].append(part)
    for part, found in ends.items():
        part.candidates = found if len(found) > 1 else []
    return {part: found[0] if len(found) == 1 else part for part, found in ends.items()}
