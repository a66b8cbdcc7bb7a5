"""Which values statistics are about, and the parts that they were measured on."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from qifkg.query.plant_aliases import Aliases
from qifkg.tables.narrowed_sql import narrowed
from qifkg.tables.table_reader import Tables, packaged_sql

#: A row may hold all the values of a series.
_ROWS_AT_ONCE = 8


@dataclass(frozen=True)
class Selection:
    """Each collection of IRIs narrows the statistics. With none, they are of the whole store."""

    aliases: Aliases = field(default_factory=Aliases)
    results: Collection[str] | None = None
    #: Actual components.
    records: Collection[str] | None = None
    #: Values of `kg:characteristic`.
    characteristics: Collection[str] | None = None
    #: Whether only a UUID joins the items of different files.
    strict_identity: bool = False
    #: The parts of batches that are left out: the IRIs of results and record, with a space between.
    outside: Collection[str] = ()


@dataclass(frozen=True, slots=True)
class InspectedPart:
    """One part in one inspection: what a point of a chart stands for."""

    serial: str | None
    #: The name of its product, else the model number.
    product: str | None
    model: str | None
    time: datetime | None
    file: str
    document: str
    results: str
    #: The place of the results in their file.
    position: int
    #: The IRI of its actual component. None where a measurement does not say which part it is of.
    record: str | None
    #: The same in all inspections of one part.
    part: str
    #: How many parts it may be, if there is no `record`.
    parts: int


def selected_rows(
    tables: Tables, name: str, selection: Selection, **further: int
) -> Iterator[dict[str, Any]]:
    """The rows of a file in `queries/statistics/` that follows `selection.sql`."""
    aliases = selection.aliases
    spellings = [row["plant"] for row in tables.rows("statistics/plants")] if aliases.names else []
    parameters = {
        "spellings": spellings,
        "plants": list(map(aliases.plant, spellings)),
        "by_results": selection.results is not None,
        "results": list(selection.results or ()),
        "by_record": selection.records is not None,
        "records": list(selection.records or ()),
        "outside": list(selection.outside),
        "by_characteristic": selection.characteristics is not None,
        "characteristics": list(selection.characteristics or ()),
        "strict": selection.strict_identity,
        **further,
    }
    sql = packaged_sql("statistics/selection") + packaged_sql(f"statistics/{name}")
    documents = selection.results and {iri.partition("#")[0] for iri in selection.results}
    found = tables.select(narrowed(sql, documents), parameters, _ROWS_AT_ONCE)
    return (dict(zip(found.columns, row, strict=True)) for row in found.rows)


def inspected_parts(tables: Tables, numbers: Iterable[int]) -> dict[int, InspectedPart]:
    """By their numbers in the view `part_inspections`."""
    wanted = list(map(str, numbers))
    rows = tables.rows("statistics/inspected-parts", {"numbers": wanted}) if wanted else ()
    return {
        row["number"]: InspectedPart(
            row.get("serial"),
            row.get("product"),
            row.get("model"),
            row["time_utc"].replace(tzinfo=UTC) if "time_utc" in row else None,
            row["file"],
            row["document"],
            row["results"],
            row["position"],
            row.get("record"),
            row["part"],
            row["parts"],
        )
        for row in rows
    }
