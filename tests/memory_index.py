"""The graph and the tables of some files, without the cost of a store."""

import re
import tempfile
from pathlib import Path

import pyoxigraph as ox

from qifkg.conversion import map_all, open_files
from qifkg.linking.linker import Linker
from qifkg.store.index.queryable import OxigraphIndex
from qifkg.tables.database import connect, json_lines, literal, pattern_of
from qifkg.tables.document_rows import document_rows
from qifkg.tables.table_layouts import layouts
from qifkg.tables.table_reader import Tables


class _MemoryTables(Tables):
    """Each table is loaded when SQL first names it."""

    def __init__(self, rows):
        super().__init__(Path(), "")
        self.all_rows = list(rows)

    def _define(self, connection, sql):
        for name in (
            layouts().keys() & re.findall(r"(?:FROM|JOIN)\s+(\w+)", sql, re.I)
        ) - self._defined:
            with tempfile.TemporaryDirectory() as folder:
                lines = Path(folder, "rows.jsonl")
                lines.write_bytes(b"".join(rows.get(name, b"") for rows in self.all_rows))
                source = json_lines(literal(pattern_of(lines)), layouts()[name].sql_types)
                connection.execute(f"CREATE TABLE {name} AS {source}")
            self._defined.add(name)
        super()._define(connection, sql)

    def _connect(self):
        return connect(Path(tempfile.gettempdir()))


def indexed(*paths):
    """With what linking adds."""
    library = open_files(paths)
    assert not library.errors
    documents = list(map_all(library))
    tables = _MemoryTables(map(document_rows, documents))
    linker = Linker(tables)
    linked = [each for some in linker.link(linker.all_groups()) for each in some]
    tables.all_rows += (each.rows() for each in linked)
    store = ox.Store()
    store.load("".join(each.nquads() for each in documents), ox.RdfFormat.N_QUADS)
    store.load(b"".join(each.nquads() for each in linked), ox.RdfFormat.N_QUADS)
    return OxigraphIndex(store, tables)
