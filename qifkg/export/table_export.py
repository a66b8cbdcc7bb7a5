"""One table of a store, as a file or a data frame."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from qifkg.audit.filters import filtered_by, notes_on_all
from qifkg.audit.report import aliases_of
from qifkg.audit.scope import Scope
from qifkg.errors import QifkgError
from qifkg.export.export_columns import export_layout
from qifkg.export.export_formats import ENDINGS, fetched, write_rows
from qifkg.export.export_rows import ROWS, Request
from qifkg.notebook.data_frames import data_frame, require_pandas
from qifkg.notebook.display import (
    Displayed,
)
from qifkg.plain_text import plural
from qifkg.query.column_types import named_type
from qifkg.store.output_files import output_file
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.folder import StoreFolder

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class ExportedTable(Displayed):
    """What `Store.export` wrote.

    Attributes:
        rows: The number of rows.
        notes: What the file does not show, such as how many inspections a filter could not place.
    """

    rows: int
    notes: tuple[str, ...]

    def _headline(self) -> str:
        return "; ".join([f"{plural(self.rows, 'row')} written", *self.notes])


def export_table(
    folder: StoreFolder, name: str, path: Path, scope: Scope, alias_file: Path | None = None
) -> ExportedTable:
    """The format is the one that `path` ends in. After an error, the file is as it was."""
    layout = export_layout(name)
    if (ending := path.suffix.lower()) not in ENDINGS:
        raise QifkgError(f"{path}: name a file that ends in one of {', '.join(ENDINGS)}")
    with _request(folder, scope, alias_file) as request, output_file(path) as file:
        count = write_rows(request.index.tables, layout, ROWS[name](request), ending, file)
    return ExportedTable(count, tuple(request.notes))


def table_frame(
    folder: StoreFolder, name: str, scope: Scope, alias_file: Path | None = None
) -> "DataFrame":
    """The rows that `export_table` writes, as a data frame."""
    layout = export_layout(name)
    require_pandas()
    with _request(folder, scope, alias_file) as request:
        rows = list(fetched(request.index.tables, ROWS[name](request)))
    types = {column.name: named_type(column.name) or column.type for column in layout.columns}
    frame = data_frame(types, rows, request.notes)
    if name == "readings":
        # The table knows which readings are quantities: an attribute "007" is a word.
        frame["value"] = frame["number"]
    return frame


@contextmanager
def _request(folder: StoreFolder, scope: Scope, alias_file: Path | None) -> Iterator[Request]:
    aliases = aliases_of(folder, alias_file)
    with open_catalog(folder) as catalog, open_index(folder) as index:
        filtered = None if scope == Scope() else filtered_by(index, scope, aliases)
        notes = filtered.notes if filtered else notes_on_all(index)
        yield Request(index, catalog, aliases, filtered, notes)
