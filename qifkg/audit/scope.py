"""Which inspections and documents an audit is about."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from datetime import datetime

from qifkg.errors import UnknownKeyError
from qifkg.linking.physical_parts import Part
from qifkg.mapping.source import uuid_of
from qifkg.name_keys import folded, one_meant, tidied, unwrapped
from qifkg.query.inspection_copies import Inspection
from qifkg.query.library import packaged_query
from qifkg.query.name_hints import name_hint
from qifkg.query.parameters import period, period_terms
from qifkg.query.plant_aliases import Aliases
from qifkg.rdf.sparql_text import bind
from qifkg.store.index.queryable import Index
from qifkg.store.index.select_rows import text_rows


@dataclass(frozen=True)
class Scope:
    """What to audit, as the user typed it. With nothing given, the whole store."""

    plant: str | None = None
    part: str | None = None
    serial: str | None = None
    start: str | None = None
    until: str | None = None
    lot: str | None = None
    supplier: str | None = None
    order: str | None = None
    nonconformance: str | None = None

    @property
    def singles_out_parts(self) -> bool:
        """Whether it may take one of several like parts in a batch, and leave another."""
        return self.serial is not None or any(_asked(self))

    def __str__(self) -> str:
        return self.in_words()

    def in_words(self, characteristic: str | None = None) -> str:
        """For a heading. Names are quoted, as a plant's may itself start with "Plant"."""
        names = {"plant": self.plant, "part": self.part, "serial number": self.serial}
        names |= {word: wanted for word, wanted, _ in _asked(self)}
        names["characteristic"] = characteristic
        named = [f'{word} "{name}"' for word, name in names.items() if name is not None]
        ends = {"from": self.start, "until": self.until}
        period = " ".join(f"{word} {day}" for word, day in ends.items() if day is not None)
        if not named:
            return f"the records {period}" if period else "the whole store"
        return ", ".join(filter(None, (*named, period)))


_NONCONFORMANCE = "nonconformance number"


def _asked(scope: Scope) -> Iterator[tuple[str, str, Callable[[Part], Sequence[str]]]]:
    """Each linked fact that a scope asks for: what it is called, its value, and a part's values."""
    if scope.lot is not None:
        yield "lot", scope.lot, lambda part: part.lots
    if scope.supplier is not None:
        yield "supplier", scope.supplier, lambda part: part.suppliers
    if scope.order is not None:
        yield "order", scope.order, lambda part: part.orders
    if scope.nonconformance is not None:
        yield _NONCONFORMANCE, scope.nonconformance, lambda part: part.nonconformances


def settled(
    scope: Scope, inspections: Sequence[Inspection], parts: Sequence[Part], aliases: Aliases
) -> Scope:
    """The scope with its keys as the store has them. One that names nothing is an error."""
    if scope == Scope():
        return scope
    plant = scope.plant and aliases.plant(scope.plant)
    actual_parts = [actual_part for each in inspections for actual_part in each.actual_parts]
    products = [name for actual_part in actual_parts for name in actual_part.names]
    products += (name for part in parts for name in part.product_names)
    serials = [part.serial for part in parts]
    # On the shop floor, "the part" is as often one actual part as it is a product.
    if (
        scope.serial is None
        and not fits_product(scope.part, products)
        and _fits(scope.part, serials)
    ):
        scope = replace(scope, part=None, serial=scope.part)
    _require("plant", plant, (each.plant for each in inspections))
    if not fits_product(scope.part, products):
        _require("part", scope.part, products)
    _require("serial number", scope.serial, serials)
    for word, wanted, values in _asked(scope):
        _require(word, wanted, (name for part in parts for name in values(part)), "part")
    if scope.serial is not None and (spelt := one_meant(scope.serial, filter(None, serials))):
        scope = replace(scope, serial=spelt[0])
    return replace(scope, plant=plant)


def results_in_period(index: Index, scope: Scope) -> set[str]:
    """The results that a part's own times put in the period, whatever the results say."""
    # A day is that of UTC alone, or one inspection would be in two periods.
    given = period_terms(scope.start, scope.until)
    terms = {name: term for name, term in given.items() if name in ("from", "until")}
    text = bind(packaged_query("audit/report/in-period").text, terms)
    return {row["results"] for row in text_rows(index, text)} if terms else set()


def select(
    inspections: Sequence[Inspection], parts: Iterable[Part], scope: Scope, in_period: Set[str]
) -> tuple[list[Inspection], dict[str, int]]:
    """The inspections in a settled scope; and, by reason, how many could not be placed."""
    start, until = period(scope.start, scope.until)
    chosen = []
    doubts: dict[str, int] = defaultdict(int)
    by_facts = any(_asked(scope))
    linked = defaultdict(list)
    for part in (each for each in parts if by_facts and _is_named(each, scope)):
        for visit in part.inspections:
            linked[visit.results].append(_fits_facts(part, scope))
    for each in inspections:
        fits = {"plant": _fits(scope.plant, [each.plant]), **_fits_part(each, scope)}
        if by_facts:
            # One part must have all the facts, so the one that fits best speaks for its batch.
            own = (facts for copy in each.copies for facts in linked[copy])
            fits |= max(own, key=_surety, default={"part": False})
        is_within = _within(each, start, until) or not in_period.isdisjoint(each.copies)
        if False in fits.values() or not is_within:
            continue
        if unknown := [what for what, fit in fits.items() if fit is None]:
            doubts[f"left out, as no {unknown[0]} is on record"] += 1
            continue
        if (start or until) and not each.start:
            doubts["included, though no time is on record"] += 1
        chosen.append(each)
    return chosen, doubts


def outside_period(parts: Iterable[Part], scope: Scope) -> set[tuple[str, str]]:
    """Results and record of each part in a batch whose own time is not in the period."""
    start, until = period(scope.start, scope.until)
    if not (start or until):
        return set()
    batches = defaultdict(list)
    for visit in (visit for part in parts for visit in part.inspections):
        batches[visit.results].append(visit)
    return {
        (each.results, each.record)
        for visits in batches.values()
        if len({each.time for each in visits}) > 1
        for each in visits
        if each.time and ((start and each.time < start) or (until and each.time > until))
    }


def select_parts(
    parts: Iterable[Part], chosen: Sequence[Inspection], scope: Scope, outside: Set[tuple[str, str]]
) -> list[Part]:
    """The parts in a settled scope: those that fit it, and have one of the chosen inspections.

    A part that only a build record lists has no plant and no time, and is in any other scope.
    """
    results = {copy for each in chosen for copy in each.copies}
    is_anywhere = not (scope.plant or scope.start or scope.until)
    return [
        part
        for part in parts
        if fits_scope(part, scope)
        and (
            any(
                e.results in results and (e.results, e.record) not in outside
                for e in part.inspections
            )
            or (is_anywhere and not part.inspections)
        )
    ]


def fits_scope(part: Part, scope: Scope) -> bool:
    """Whether a part has all the names that a settled scope asks for, whatever plant and period."""
    return _is_named(part, scope) and all(_fits_facts(part, scope).values())


def _is_named(part: Part, scope: Scope) -> bool:
    has_serial = _fits(scope.serial, [part.serial], tidied)
    return bool(has_serial and fits_product(scope.part, part.product_names))


def _fits_facts(part: Part, scope: Scope) -> dict[str, bool | None]:
    """Most parts have no nonconformance number, and that is no gap in their records."""
    found = {word: _fits(wanted, values(part)) for word, wanted, values in _asked(scope)}
    return {word: bool(fit) if word == _NONCONFORMANCE else fit for word, fit in found.items()}


def _surety(fits: dict[str, bool | None]) -> tuple[bool, bool]:
    return False not in fits.values(), None not in fits.values()


def _key(name: str) -> str:
    return uuid_of(unwrapped(name)) or folded(name)


def _fits(
    wanted: str | None, names: Iterable[str | None], key: Callable[[str], str] = _key
) -> bool | None:
    """Whether one of the names is the wanted one; None where there is no name to go by."""
    if wanted is None:
        return True
    known = {key(name) for name in set(names) if name}
    return key(wanted) in known if known else None


def fits_product(wanted: str | None, names: Iterable[str]) -> bool | None:
    """As `archive search` has it, `*` in a product's name stands for anything."""
    if wanted is None or "*" not in wanted:
        return _fits(wanted, names)
    pattern = re.compile(".*".join(map(re.escape, folded(wanted).split("*"))))
    known = set(names)
    return any(pattern.fullmatch(folded(name)) for name in known) if known else None


def _fits_part(inspection: Inspection, scope: Scope) -> dict[str, bool | None]:
    """Serial number and part must be those of one actual part."""
    actual_parts = inspection.actual_parts
    serial = _fits(scope.serial, (actual_part.serial for actual_part in actual_parts), tidied)
    meant = [
        actual_part
        for actual_part in actual_parts
        if not serial or _fits(scope.serial, [actual_part.serial], tidied)
    ]
    part = fits_product(scope.part, (name for actual_part in meant for name in actual_part.names))
    return {"serial number": serial, "part": part}


def _within(inspection: Inspection, start: datetime | None, until: datetime | None) -> bool:
    first, last = inspection.start, inspection.end or inspection.start
    return not (start and last and last < start) and not (until and first and first > until)


def _require(
    what: str, wanted: str | None, names: Iterable[str | None], holder: str = "inspection"
) -> None:
    """A misspelt name must not give a clean report."""
    known = sorted({name for name in names if name})
    if not _fits(wanted, known):
        near = difflib.get_close_matches(wanted or "", known, cutoff=0.4)
        hint = name_hint(near, known)
        raise UnknownKeyError(f"no {holder} in the store has the {what} {wanted!r}{hint}")


def documents_around(
    index: Index, inspections: Iterable[Inspection], parts: Iterable[Part] = ()
) -> set[str]:
    """The inspections' documents, all that those draw on, and those that draw on them directly.

    For those of the `parts` that were never inspected, the documents of their records stand in.
    """
    own = {document for each in inspections for document in each.documents}
    own |= {iri.partition("#")[0] for part in parts if not part.inspections for iri in part.records}
    found = index.tables.rows("audit/report/dependencies", {"documents": own})
    return {row["document"] for row in found}
