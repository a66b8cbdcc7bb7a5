"""Write one table of a store to a file."""

from dataclasses import dataclass
from pathlib import Path

from qifkg.audit.filters import filtered_by
from qifkg.audit.report import aliases_of
from qifkg.audit.scope import Scope
from qifkg.errors import QifkgError
from qifkg.export.export_columns import export_layout
from qifkg.export.export_formats import ENDINGS, write_rows
from qifkg.export.export_rows import ROWS, Request
from qifkg.store.output_files import output_file
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.folder import StoreFolder


@dataclass(frozen=True)
class ExportedTable:
    """What `Store.export` wrote."""

    rows: int
    #: What the file does not show, such as how many inspections a filter could not place.
    notes: tuple[str, ...]


def export_table(
    folder: StoreFolder, name: str, path: Path, scope: Scope, alias_file: Path | None = None
) -> ExportedTable:
    """The format is the one that `path` ends in. After an error, the file is as it was."""
    layout = export_layout(name)
    if (ending := path.suffix.lower()) not in ENDINGS:
        raise QifkgError(f"{path}: name a file that ends in one of {', '.join(ENDINGS)}")
    aliases = aliases_of(folder, alias_file)
    with open_catalog(folder) as catalog, open_index(folder) as index:
        filtered = None if scope == Scope() else filtered_by(index, scope, aliases)
        request = Request(index, catalog, aliases, filtered)
        with output_file(path) as file:
            count = write_rows(index.tables, layout, ROWS[name](request), ending, file)
    notes = filtered.notes if filtered else []
    return ExportedTable(count, (*notes, *request.notes))
