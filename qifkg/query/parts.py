"""The physical parts of a store, as linking has left them in the tables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pyoxigraph as ox

from qifkg.linking.physical_parts import Part, PartInspection
from qifkg.name_keys import folded, meant
from qifkg.natural_sort import numbers_padded
from qifkg.query.inspection_copies import moment
from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index
from qifkg.tables.table_reader import packaged_sql


def read_parts(index: Index, documents: Iterable[str] | None = None) -> list[Part]:
    """Every part, or those with a record or an inspection in some documents.

    They come by product and serial number, as from all the functions here.
    """
    return _read(index, "all" if documents is None else "in-documents", documents or ())


def parts_by_iri(index: Index, iris: Iterable[str]) -> dict[str, Part]:
    return {part.iri: part for part in _read(index, "by-iri", iris)}


def parts_of(index: Index, records: Iterable[str]) -> dict[str, Part]:
    """By the IRI of each actual component (or of results that name none), its whole part."""
    wanted = set(records)
    return {
        record: part
        for part in _read(index, "of-records", wanted)
        for record in (*part.records, *part.replaced_records)
        if record in wanted
    }


def namesakes(index: Index, serial: str) -> list[Part]:
    """The parts that a record gives this serial number, in any letter case and spacing.

    That record may have been corrected, so that the part now has another number.
    """
    return _read(index, "with-serial", [folded(serial)])


def parts_with_serial(index: Index, serial: str) -> list[Part]:
    """The parts that have a serial number as it is typed; if none, in any case and spacing."""
    found = namesakes(index, serial)
    serials = meant(serial, (part.serial or "" for part in found))
    return [part for part in found if part.serial in serials]


def parts_in_files(index: Index, names: Iterable[str]) -> list[Part]:
    """The parts that the results in the files of these names are about."""
    found = rows_about(index, "parts/documents", "name", map(ox.Literal, names))
    return _read(index, "inspected-in", (row["document"] for row in found))


def part_name(part: Part) -> str:
    """An assembly or a part as people name it: its product and serial number."""
    named = " ".join(filter(None, (part.name or part.model, part.serial)))
    return named or f"unnamed, in {part.files[0]}"


def _read(index: Index, choice: str, keys: Iterable[str]) -> list[Part]:
    """`choice` is a file in `queries/parts/` that selects each `part` for the $keys."""
    chosen = f"WITH chosen AS ({packaged_sql(f'parts/{choice}')}\n)\n"
    parameters = {"keys": list(keys)}

    def rows(path: str) -> Iterable[dict[str, Any]]:
        found = index.tables.select(chosen + packaged_sql(path), parameters)
        return (dict(zip(found.columns, row, strict=True)) for row in found.rows)

    inspections = defaultdict(list)
    for row in rows("parts/verdicts"):
        part = row.pop("part")
        row["time"] = moment(row["time"])
        inspections[part].append(PartInspection(**row))
    parts = (_part(row, inspections[row["iri"]]) for row in rows("parts/summaries"))
    return sorted(
        parts, key=lambda p: (p.name or "", numbers_padded(p.serial or ""), p.files, p.iri)
    )


def _part(row: dict[str, Any], inspections: list[PartInspection]) -> Part:
    given: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in row.items()
        if value is not None
    }
    given["product_names"] = frozenset(given.get("product_names", ()))
    return Part(
        inspections=tuple(each for each in inspections if not each.replaced_by),
        replaced_inspections=tuple(each for each in inspections if each.replaced_by),
        **given,
    )
