"""The one part that a serial number means, and its records in all documents."""

import difflib
from dataclasses import dataclass

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.inspections.part_verdicts import NOT_MEASURED
from qifkg.name_keys import folded, one_meant, unwrapped
from qifkg.plain_text import one_line
from qifkg.query.parts import Part, PartInspection, parts_with_serial
from qifkg.rdf.terms import digest_of
from qifkg.store.index.queryable import Index


@dataclass(frozen=True)
class Subject:
    serial: str
    actual_parts: frozenset[str]
    #: The file of each of its results, by IRI. Of equal copies of an inspection there is one.
    results: dict[str, str]


def find_subject(index: Index, serial: str, part: str | None) -> Subject:
    """`part` chooses among several that have the number: a name, model number, UUID or file."""
    parts = parts_with_serial(index, serial)
    if not parts:
        known = {row["serial"] for row in index.tables.rows("parts/serials")}
        near = " or ".join(difflib.get_close_matches(serial, sorted(known)))
        hint = f"; did you mean {near}?" if near else ""
        raise UnknownKeyError(f"no part in the store has the serial number {serial!r}{hint}")
    meant = [found for found in parts if part is None or _is_called(found, part)]
    one_meant(serial, (found.serial or "" for found in meant))
    if len(meant) != 1:
        choices = "".join(f"\n  {one_line(_described(found))}" for found in meant or parts)
        if not meant:
            raise UnknownKeyError(f"{part!r} is not a part with the number {serial!r}:{choices}")
        raise AmbiguousKeyError(
            f"{len(meant)} parts have the serial number {serial!r}; "
            f"choose one by name, model number or file with --part:{choices}"
        ).among(digest_of(record) for found in meant for record in found.records)
    (found,) = meant
    return Subject(found.serial or serial, frozenset(found.records), _results(found))


def _is_called(part: Part, typed: str) -> bool:
    names = map(folded, [*part.product_names, *part.files])
    return not {folded(typed), unwrapped(typed)}.isdisjoint(names)


def _described(part: Part) -> str:
    product = " ".join(filter(None, (part.model, part.name)))
    return f"{product or 'no product on record'}, in {', '.join(part.files)}"


def _results(part: Part) -> dict[str, str]:
    """An as-built record measures nothing, and counts only where there is nothing else."""
    measured = [each for each in part.inspections if each.verdict != NOT_MEASURED]
    first: dict[tuple[str, str | None], PartInspection] = {}
    for each in sorted(measured or part.inspections, key=lambda each: not each.counts):
        first.setdefault((each.inspection, each.digest), each)
    return {each.results: each.file for each in first.values()}
