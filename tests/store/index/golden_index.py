"""Digests of all that decides what an index holds. Run this module to write them anew."""

import hashlib
import json
import re
import shutil
import sqlite3
import sys
import tempfile
import tomllib
from collections import defaultdict
from contextlib import closing
from pathlib import Path

import pyoxigraph as ox

from qifkg import Store
from qifkg.data_folders import DATA
from qifkg.rdf.terms import LINKED
from qifkg.store.index import index_version
from qifkg.store.index.document_graphs import graph_names
from qifkg.store.index.ontology_graph import ONTOLOGY_GRAPH
from qifkg.store.provenance.event_graph import EVENTS_GRAPH
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record import catalog as catalog_module
from qifkg.store.record.folder import StoreFolder
from qifkg.tables.table_layouts import layouts

GOLDEN = Path(__file__).with_name("golden")
TESTS = Path(__file__).parents[2]
COMMAND = "python -m tests.store.index.golden_index"


def digest(lines):
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:16]


def parsed(path):
    """What a data file says, without its comments and layout, as lines in any order."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ttl":
        numbers = {}

        def name(term):
            is_blank = isinstance(term, ox.BlankNode)
            return f"_:{numbers.setdefault(term, len(numbers))}" if is_blank else str(term)

        quads = ox.parse(text, ox.RdfFormat.TURTLE)
        return [f"{name(q.subject)} {q.predicate} {name(q.object)}" for q in quads]
    if path.suffix == ".sql":
        return [" ".join(re.findall(r"\w+|\S", re.sub(r"--.*", "", text)))]
    if path.suffix == ".tsv":
        return [line for line in text.splitlines() if not line.startswith("#")]
    # The order of a table's keys counts, because the first rule that fits may win.
    return [json.dumps({".toml": tomllib.loads, ".json": json.loads}[path.suffix](text))]


def data_parts():
    """A part for each file that is written by hand, and for each folder of generated ones."""
    parts = defaultdict(list)
    for path in [*DATA.glob("mappings/**/*.*"), *DATA.glob("shapes/**/*.*")]:
        place = path.relative_to(DATA)
        if path.suffix in (".ttl", ".tsv", ".toml", ".json") and "examples" not in place.parts:
            part = place.parent if "generated" in place.parts else place
            parts[part.as_posix()].append(digest(parsed(path)))
    return {**parts, "catalog.sql": parsed(Path(catalog_module.__file__).with_name("catalog.sql"))}


def index_parts(path):
    """The graphs, tables and catalogue of the released store, with the golden inputs added."""
    folder = StoreFolder(shutil.copytree(TESTS / "released" / "format-1", path))

    def triples(index, graph):
        rows = index.query(f"SELECT ?s ?p ?o {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}")
        return [" ".join(map(str, row)) for row in rows]

    # Later events have the time of this run.
    with open_index(folder) as index:
        parts = {"events graph": triples(index, EVENTS_GRAPH)}
    inputs = [TESTS / "cases" / name for name in (GOLDEN / "inputs.txt").read_text().split()]
    inputs += sorted(GOLDEN.glob("*.qif"))
    parts["input files"] = [hashlib.sha256(file.read_bytes()).hexdigest() for file in inputs]
    report = Store(path).ingest(inputs)
    assert report.ok, report
    with open_catalog(folder) as catalog, open_index(folder) as index:
        parts["ontology graph"] = triples(index, ONTOLOGY_GRAPH)
        for document in catalog.digests():
            for kind, graph in zip(
                ("graph", "findings", "record"), graph_names(document), strict=True
            ):
                part = f"{kind} of {catalog.names(document)[0]}"
                parts.setdefault(part, []).extend(triples(index, graph))
        linked = sorted(name for name in index.graph_names() if name.startswith(LINKED))
        parts["linked graphs"] = [triple for name in linked for triple in triples(index, name)]
        for table in layouts():
            rows = index.tables.select(f"SELECT * FROM {table}").rows
            parts[f"table {table}"] = list(map(repr, rows))
    with closing(sqlite3.connect(folder.catalog)) as db:
        tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        parts["catalogue rows"] = [
            f"{table} {row}"
            for (table,) in tables
            if table != "state"
            for row in db.execute(f"SELECT * FROM {table}")
        ]
    return parts


def lines_of(parts):
    return [f"{part}: {digest(parts[part])}" for part in sorted(parts)]


def golden_file():
    return GOLDEN / f"version-{index_version.INDEX_VERSION}.txt"


def releases():
    return tomllib.loads((GOLDEN / "releases.toml").read_text())


def is_final():
    return max(releases().values()) >= index_version.INDEX_VERSION


def changed(parts):
    """The names of the parts that are not as recorded for this index version."""
    recorded = golden_file().read_text().splitlines() if golden_file().exists() else []
    return sorted({line.rpartition(": ")[0] for line in set(recorded) ^ set(lines_of(parts))})


def record(parts):
    if is_final():
        sys.exit(
            f"Index version {index_version.INDEX_VERSION} is released, so its digests are final. "
            "Raise INDEX_VERSION in qifkg/store/index/index_version.py, and run this again."
        )
    golden_file().write_bytes("".join(f"{line}\n" for line in lines_of(parts)).encode())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = data_parts() | index_parts(Path(scratch, "store"))
    differing = changed(found)
    record(found)
    print(f"Changed in {golden_file().name}:", ", ".join(differing) or "nothing")
