"""What a store holds, in numbers."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.notebook.display import (
    Block,
    Displayed,
    fields_table,
)
from qifkg.plain_text import plural
from qifkg.query.rows import rows, rows_about
from qifkg.store.index.queryable import Index
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.folder import FORMAT, StoreFolder

_TOTALS = ("results", "measurements", "missing", "ambiguous", "unknown", "errors", "warnings")


@dataclass(frozen=True)
class Status(Displayed):
    """What a store holds, in numbers.

    Attributes:
        format: The version of the store's format.
        documents, files, original_bytes: What is stored. Files of equal content are one document.
        results, measurements: The inspection results, and the measurements in them.
        missing_links, ambiguous_links: Links that fit no stored document, or several.
        unknown: Elements, attributes and texts that the schema does not know.
        errors, warnings: Findings of validation.
    """

    format: int
    documents: int
    files: int
    original_bytes: int
    results: int
    measurements: int
    missing_links: int
    ambiguous_links: int
    unknown: int
    errors: int
    warnings: int

    def _headline(self) -> str:
        return f"{plural(self.documents, 'document')}, {plural(self.measurements, 'measurement')}"

    def _blocks(self) -> Iterator[Block]:
        yield fields_table(self, vars(self))


def status(folder: StoreFolder) -> Status:
    with open_catalog(folder) as catalog, open_index(folder) as index:
        documents, files, size = catalog.totals()
        totals = _totals(rows(index, "store/status"))
    return Status(
        FORMAT,
        documents,
        files,
        size,
        *(totals[name] for name in _TOTALS),
    )


def totals_of(index: Index, documents: Iterable[str]) -> Counter[str]:
    """Count these documents' unknown names, errors, warnings, and the links by their status."""
    nodes = map(ox.NamedNode, sorted(set(documents)))
    return _totals(rows_about(index, "store/summary", "document", nodes))


def _totals(found: Iterable[dict[str, str]]) -> Counter[str]:
    totals: Counter[str] = Counter()
    for row in found:
        totals[row["figure"]] += int(row["count"])
    return totals
