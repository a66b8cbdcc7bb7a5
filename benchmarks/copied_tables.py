"""Tables ten times the size of a store's, and the audit's table rules on them. For `scale.py`.

    python benchmarks/copied_tables.py write STORE FOLDER
    python benchmarks/copied_tables.py audit FOLDER

Each copy gets IRIs, QPIds and serial numbers of its own, so it stands for another product.
"""

import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from qifkg.audit.rules import rules
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables.database import connect, literal, whole_table
from qifkg.tables.narrowed_sql import narrowed_rows
from qifkg.tables.segments import Segment, checksum, manifest_of, manifest_path
from qifkg.tables.table_layouts import layouts
from qifkg.tables.table_reader import Tables

COPIES, CHECKPOINT = 10, "copied"


def own(column: str, sql_type: str, copy: int) -> str:
    def changed(text: str) -> str:
        return f"regexp_replace({text}, '(qifkg/[a-z]+/|urn:uuid:|(?i)SN-)', '\\1{copy}', 'g')"

    name = f'"{column}"'
    if sql_type == "VARCHAR[]":
        return f"list_transform({name}, lambda each: {changed('each')}) AS {name}"
    return f"{changed(name)} AS {name}" if sql_type == "VARCHAR" else name


def write(store: Path, folder: Path) -> None:
    made = []
    with open_index(StoreFolder(store)) as index, connect(folder / "spill") as db:
        for copy in range(COPIES):
            segment = Segment(f"copy-{copy}", 0, 0, {})
            (folder / segment.name).mkdir(parents=True)
            for name, layout in layouts().items():
                columns = ", ".join(own(*each, copy) for each in layout.sql_types.items())
                source = whole_table(index.tables.folder, index.tables.segments, name)
                target = literal(str(segment.file(folder, name)))
                db.execute(
                    f"COPY (SELECT {columns} FROM ({source})) TO {target} (COMPRESSION zstd)"
                )
            checksums = {name: checksum(segment.file(folder, name)) for name in layouts()}
            made.append(replace(segment, checksums=checksums))
    manifest_path(folder, CHECKPOINT).write_bytes(manifest_of(made, CHECKPOINT))


def audit(folder: Path) -> None:
    with closing(Tables(folder, CHECKPOINT)) as tables:
        ((readings,),) = tables.select("SELECT count(*) FROM readings").rows
        on_tables = [rule for rule in rules() if rule.reads_tables]
        found = sum(1 for rule in on_tables for _ in narrowed_rows(tables, rule.path, None))
    print(f"{len(on_tables)} table rules on {readings:,} readings, giving {found:,} rows")


if __name__ == "__main__":
    {"write": write, "audit": audit}[sys.argv[1]](*map(Path, sys.argv[2:]))
