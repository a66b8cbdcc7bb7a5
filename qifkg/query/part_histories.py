"""The failures of parts that are still open, and what later issues have corrected."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from qifkg.linking.physical_parts import Part
from qifkg.name_keys import folded
from qifkg.natural_sort import natural
from qifkg.store.index.queryable import Index


@dataclass(frozen=True)
class OpenFailure:
    #: A measurement; else a verdict, which has `results`; else a record that is marked as failed.
    iri: str
    file: str
    #: False if it may be another part's.
    is_certain: bool
    results: str | None = None
    nonconformance: str | None = None
    #: A later pass that does not clear it, and why.
    not_cleared: str | None = None


def open_failures(index: Index, parts: Iterable[Part]) -> dict[str, list[OpenFailure]]:
    """By the IRI of each part that has any."""
    found = defaultdict(list)
    rows = index.tables.rows("parts/failures", {"keys": [part.iri for part in parts]})
    for row in sorted(rows, key=lambda row: natural(row["file"], row["iri"])):
        part = row.pop("part")
        found[part].append(OpenFailure(**row))
    return dict(found)


def corrections(index: Index, part: Part) -> list[str]:
    """A sentence on each record or inspection of the part that a later issue states again."""
    return [
        f"{row['file']} is a later issue: "
        + row.get("message", f"it replaces the inspection in {row['earlier_file']}")
        for row in index.tables.rows("parts/corrections", {"part": part.iri})
    ]


def renumberings(index: Index, serial: str) -> list[str]:
    """A sentence on each correction that took this serial number from a part."""
    found = []
    for row in index.tables.rows("parts/renumbered", {"key": folded(serial)}):
        became, now = (repr(row[key]) if key in row else "none" for key in ("became", "now"))
        said = f"the serial number {row['was']!r} became {became} in {row['file']}"
        found.append(said if now == became else f"{said}, and is now {now}")
    return found
