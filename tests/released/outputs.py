"""List the JSON keys and the columns that commands and routes give for fixed synthetic files.

This uses qifkg only as a user does, so it runs on any release.
What fails, or what a release lacks, gives no line, and so is gone in a comparison.
"""

import csv
import io
import json
import runpy
import sys
import zipfile
from collections import defaultdict
from contextlib import suppress
from unittest.mock import patch

import duckdb
from lxml import etree

from tests.released.packed import unpacked

#: It is also a path, so that it can stand for every parameter of the login.
TOKEN = "/correct-horse-battery-staple"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
LOT = "LOT-W-0001"
_LISTS = ("inspections", "parts", "characteristics", "documents")
_TABLES = ("csv", "xlsx", "parquet")
#: A command with its arguments, and the formats to ask of it.
COMMANDS = [
    ("validate", ["{files}/run-1.qif", "{files}/shop"], ["json"]),
    ("query", ["documents"], ["json"]),
    ("trace", ["SN-00003"], ["json"]),
    ("recall", ["--lot", LOT], ["json", "csv", "xlsx"]),
    ("recall", ["--device", "CMM-N-01", "--from", "2025-01-01", "--until", "2025-12-31"], ["json"]),
    ("stats", [], ["json", "csv", "xlsx"]),
    ("audit", [], ["json", "csv"]),
    ("archive search", [], ["json", "csv"]),
    ("export readings", [], _TABLES),
    ("export inspections", [], _TABLES),
    ("export parts", [], _TABLES),
    ("export findings", [], _TABLES),
]
#: A route with its query string, and the format of the answer.
ROUTES = [
    ("/health", "", "json"),
    ("/sparql", "query=ASK%7B%7D", "json"),
    ("/api/queries", "", "json"),
    ("/api/queries/part-record", "serial=SN-00003", "json"),
    ("/api/queries/part-record", "serial=unknown", "json"),
    *(("/recall/download", f"by=lot&key={LOT}&format={f}", f) for f in ("json", "csv", "xlsx")),
    ("/recall/download", "by=device&key=CMM-N-01&format=json", "json"),
    *((f"/{name}", "download=yes", "xlsx") for name in _LISTS),
]
#: Objects whose keys are data: the names of rules, and a query's columns. `surface.py` has both.
_KEYED_BY_DATA = (".plants[].findings", ".results.bindings[]", ".queries[].columns")
_TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list"}


def command(*arguments):
    with patch.object(sys, "argv", ["qifkg", *map(str, arguments)]), suppress(SystemExit):
        runpy.run_module("qifkg", run_name="__main__")


def make_store(folder):
    files, store = unpacked("files-204f6b8", folder), folder / "store"
    command("ingest", files, "--store", store, "--jobs", 1)
    # Release 0.1.0 refuses this, and needs no declaration to list the rest.
    command("ingest", files / "shop", "--store", store, "--jobs", 1, "--units", "mm")
    return store


def output_items(folder, server):
    """`folder` is that of `make_store`, and `server` serves the store with its token."""
    types = defaultdict(set)
    for subject, format_, data in _outputs(folder, server):
        if format_ == "json":
            for path, value in _members("", json.loads(data)):
                types[f"json of {subject}: {path}"].update(_type_of(value))
            continue
        for table, columns in _headings(format_, data, folder):
            words = [column.replace(" ", "_") for column in columns]
            yield f"{format_} of {subject} {table}".rstrip(), "columns", words
    # A key that had values must still have some: null counts as no type.
    yield from ((subject, "is a", sorted(found)) for subject, found in types.items())


def _outputs(folder, server):
    for name, arguments, formats in COMMANDS:
        given = [each.format(files=folder / "files") for each in arguments]
        for format_ in formats:
            path = folder / f"{name}.{format_}"
            chosen = [] if name.startswith("export") else ["--format", format_]
            command(*name.split(), *given, *chosen, "-o", path, "--store", server.store)
            if path.exists():
                yield name, format_, path.read_bytes()
                path.unlink()
    for route, query, format_ in ROUTES:
        reply = server.get(f"{route}?{query}", headers=BEARER)
        if reply.status == 200 and reply.media_type != "text/html":
            yield route, format_, reply.body
    command("archive", "export", folder / "bag", "--store", server.store)
    for path in sorted((folder / "bag/data").glob("*.json")):
        yield f"bag {path.name}", "json", path.read_bytes()
    for path in sorted((folder / "bag/data/reports").glob("*.json")):
        yield f"bag reports/{path.name}", "json", path.read_bytes()


def _members(path, value):
    if path:
        yield path, value
    if isinstance(value, list):
        for each in value:
            yield from _members(f"{path}[]", each)
    elif isinstance(value, dict):
        for key, each in value.items():
            yield from _members(f"{path}.{'*' if path in _KEYED_BY_DATA else key}", each)


def _type_of(value):
    return [] if value is None else [_TYPES.get(type(value), "object")]


def _headings(format_, data, folder):
    """The name of each sheet, if there are sheets, with its columns."""
    if format_ == "csv":
        yield "", next(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    elif format_ == "parquet":
        (folder / "table.parquet").write_bytes(data)
        with duckdb.connect() as database:
            yield "", database.read_parquet(str(folder / "table.parquet")).columns
    else:
        yield from _sheets(zipfile.ZipFile(io.BytesIO(data)))


def _sheets(book):
    def read(name):
        return etree.fromstring(book.read(f"xl/{name}.xml"))

    shared = read("sharedStrings") if "xl/sharedStrings.xml" in book.namelist() else ()
    for number, sheet in enumerate(read("workbook").iter("{*}sheet"), 1):
        row = read(f"worksheets/sheet{number}").find(".//{*}row")
        cells = (shared[int(c[0].text)] if c.get("t") == "s" else c for c in row)
        yield f"sheet {sheet.get('name')}", ["".join(cell.itertext()) for cell in cells]
