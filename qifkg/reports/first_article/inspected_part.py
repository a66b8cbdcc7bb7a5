"""The one part that a serial number means, and its records in all documents."""

import difflib
from collections import defaultdict
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.name_keys import folded
from qifkg.query.inspection_copies import Row
from qifkg.query.rows import rows, rows_about
from qifkg.store.index.queryable import Index

_NAMES = ("part", "model", "product", "file")


@dataclass(frozen=True)
class Subject:
    serial: str
    actual_parts: frozenset[str]
    #: The file of each of its results, by IRI. Of equal copies of an inspection there is one.
    results: dict[str, str]


def find_subject(index: Index, serial: str, part: str | None) -> Subject:
    records = defaultdict(list)
    for row in rows_about(index, "first_article/actual-parts", "serial", [ox.Literal(serial)]):
        records[row["actualPart"]].append(row)
    if not records:
        known = {
            row["serial"] for row in rows(index, "audit/report/inspections") if "serial" in row
        }
        near = " or ".join(difflib.get_close_matches(serial, sorted(known)))
        hint = f"; did you mean {near}?" if near else ""
        raise UnknownKeyError(f"no part in the store has the serial number {serial!r}{hint}")
    parts = _parts([records[actual_part] for actual_part in sorted(records)])
    meant = [found for found in parts if part is None or folded(part) in _names(found)]
    if len(meant) != 1:
        choices = "".join(f"\n  {_described(found)}" for found in meant or parts)
        if not meant:
            raise UnknownKeyError(f"{part!r} is not a part with the number {serial!r}:{choices}")
        raise AmbiguousKeyError(
            f"{len(meant)} parts have the serial number {serial!r}; "
            f"choose one by name, model number or file with --part:{choices}"
        )
    return Subject(serial, frozenset(row["actualPart"] for row in meant[0]), _results(meant[0]))


def _values(found: list[Row], *columns: str) -> set[str]:
    return {row[column] for row in found for column in columns if column in row}


def _parts(records: list[list[Row]]) -> list[list[Row]]:
    """Records are of one part if they name one product; with none, if they share a plan."""
    parts: list[list[Row]] = []
    for record in sorted(records, key=lambda record: "product" not in record[0]):
        known = "product" in record[0]
        columns = ("product", "model") if known else ("context",)
        alike = [part for part in parts if _values(part, *columns) & _values(record, *columns)]
        if not known and sum("product" in part[0] for part in alike) > 1:
            alike = []
        parts = [part for part in parts if part not in alike]
        parts.append([row for part in (*alike, record) for row in part])
    return parts


def _names(found: list[Row]) -> set[str]:
    return {folded(name.removeprefix("urn:uuid:")) for name in _values(found, *_NAMES)}


def _described(found: list[Row]) -> str:
    product = " ".join(sorted(_values(found, "model")) + sorted(_values(found, "part")))
    return f"{product or 'no product on record'}, in {', '.join(sorted(_values(found, 'file')))}"


def _results(found: list[Row]) -> dict[str, str]:
    """An as-built record measures nothing, and counts only where there is nothing else."""
    inspected = [row for row in found if "results" in row]
    measured = [row for row in inspected if row.get("status") != "NOT_MEASURED"] or inspected
    first: dict[tuple[str, str | None], Row] = {}
    for row in sorted(measured, key=lambda row: (row["file"], row["results"])):
        first.setdefault((row["inspection"], row.get("digest")), row)
    return {row["results"]: row["file"] for row in first.values()}
