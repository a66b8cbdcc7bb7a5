"""The inspections in a store, each once however many documents hold a copy of it."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime

import pyoxigraph as ox

from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index
from qifkg.tables.narrowed_sql import narrowed_rows

Row = dict[str, str]


@dataclass(frozen=True)
class ActualPart:
    serial: str | None
    #: The name, model number and UUID of its product.
    names: frozenset[str]


@dataclass(frozen=True)
class Inspection:
    #: The IRIs of its copies. The first is the one that counts.
    copies: tuple[str, ...]
    #: The name of the file that holds that copy.
    file: str
    documents: frozenset[str]
    plant: str | None
    status: str | None
    start: datetime | None
    end: datetime | None
    actual_parts: frozenset[ActualPart]
    copies_differ: bool

    @property
    def serial(self) -> str | None:
        return ", ".join(sorted({part.serial for part in self.actual_parts if part.serial})) or None

    @property
    def pieces(self) -> frozenset[ActualPart]:
        """The name under which programs first reached `actual_parts` from an audit's report."""
        return self.actual_parts


def moment(text: str | None) -> datetime | None:
    """The time that a text states, if any. A year that Python cannot hold gives None."""
    try:
        return datetime.fromisoformat(text or "")
    except ValueError:
        return None


def counting_copies(index: Index, results: Iterable[str]) -> dict[str, Row]:
    """By the IRI of some results, if they do not count: the `results` and `file` that do.

    `replaced` is "true" where those are a correction, and not a copy.
    """
    nodes = map(ox.NamedNode, sorted(set(results)))
    return {row["given"]: row for row in rows_about(index, "parts/copies", "given", nodes)}


def read_inspections(
    index: Index, aliases: Aliases, documents: Collection[str] | None = None
) -> list[Inspection]:
    """At least the inspections that have a copy in one of the `documents`; with None, all."""
    grouped = defaultdict(list)
    for row in narrowed_rows(index.tables, "audit/report/inspections", documents):
        grouped[row["counting"]].append(row)
    return [_inspection(copies, aliases) for copies in grouped.values()]


def _inspection(found: list[Row], aliases: Aliases) -> Inspection:
    plant = found[0].get("plant")
    return Inspection(
        copies=tuple(dict.fromkeys(row["results"] for row in found)),
        file=found[0]["file"],
        documents=frozenset(row["document"] for row in found),
        plant=plant and aliases.plant(plant),
        status=found[0].get("status"),
        start=moment(found[0].get("time")),
        end=moment(found[0].get("end")),
        actual_parts=frozenset(
            ActualPart(row.get("serial"), frozenset(row.get("names", ())))
            for row in found
            if "record" in row
        ),
        copies_differ=len({row.get("digest") for row in found}) > 1,
    )
