"""The graph and the tables of some files, without the cost of a store."""

import re
import tempfile
from pathlib import Path

import pyoxigraph as ox

from qifkg.conversion import map_all, open_files
from qifkg.store.index.queryable import OxigraphIndex
from qifkg.tables.database import connect, json_lines, literal, pattern_of
from qifkg.tables.document_rows import document_rows
from qifkg.tables.table_layouts import layouts
from qifkg.tables.table_reader import Tables


class _MemoryTables(Tables):
    """Each table is loaded when SQL first names it."""

    def __init__(self, documents):
        super().__init__(Path(), "")
        self._rows = list(map(document_rows, documents))

    def _define(self, connection, sql):
        for name in (layouts().keys() & re.findall(r"\w+", sql)) - self._defined:
            with tempfile.TemporaryDirectory() as folder:
                lines = Path(folder, "rows.jsonl")
                lines.write_bytes(b"".join(rows.get(name, b"") for rows in self._rows))
                source = json_lines(literal(pattern_of(lines)), layouts()[name].sql_types)
                connection.execute(f"CREATE TABLE {name} AS {source}")
            self._defined.add(name)
        super()._define(connection, sql)

    def _connect(self):
        return connect(Path(tempfile.gettempdir()))


def indexed(*paths):
    library = open_files(paths)
    assert not library.errors
    documents = list(map_all(library))
    store = ox.Store()
    store.load("".join(each.nquads() for each in documents), ox.RdfFormat.N_QUADS)
    return OxigraphIndex(store, _MemoryTables(documents))
