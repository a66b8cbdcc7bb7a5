"""The tables say what the graph says."""

from collections import defaultdict
from datetime import UTC, datetime

import pytest

from qifkg import Store
from qifkg.store.index.select_rows import text_rows
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables.table_layouts import layouts
from tests.documents import (
    MM,
    characteristics,
    document,
    listed,
    qpid,
    results,
    results_file,
    units,
    write,
)
from tests.tables.case_store import CASES

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def comparable(column, value):
    if column.type == "double":
        return float(value)
    if column.type == "utc":
        is_text = isinstance(value, str)
        return datetime.fromisoformat(value) if is_text else value.replace(tzinfo=UTC)
    if column.type == "text" and value[10:11] == "T" and value[:4].isdecimal():
        # Oxigraph respells a time.
        return datetime.fromisoformat(value)
    return str(value).lower() if column.type == "boolean" else str(value)


def has_properties(layout):
    """Whether the rows can be found in the graph by their node.

    The rows of studies name no node; the tests of `study-mismatch` read them.
    """
    is_keyed = not layout.via or any(column.path == (".",) for column in layout.columns)
    return is_keyed and any(column.path[0].startswith("<") for column in layout.columns)


def in_graph(index, layout, column):
    classes = " UNION ".join(f"{{ ?owner a {term} }}" for term in layout.classes)
    to_node = f"?owner {layout.via} ?node" if layout.via else "BIND (?owner AS ?node)"
    having = f"FILTER EXISTS {{ ?owner {layout.having} [] }}" if layout.having else ""
    path = "/".join(column.path)
    path += " ?value FILTER isNumeric(?value)" if column.type == "integer" else " ?value"
    text = f"SELECT * {{ {classes} {to_node} {having} OPTIONAL {{ ?node {path} }} }}"
    found = defaultdict(set)
    for row in text_rows(index, text):
        found[row["node"]].update([comparable(column, row["value"])] if "value" in row else [])
    return found


@pytest.mark.slow
@pytest.mark.parametrize(
    "layout",
    [t for t in layouts().values() if t.classes and has_properties(t)],
    ids=lambda t: t.name,
)
def test_every_column_has_the_values_of_its_property(layout, demo_store, cases_store):
    key = next((each.name for each in layout.columns if each.path == (".",)), "document")
    filled = set()
    for store in (demo_store, cases_store):
        with open_index(StoreFolder(store)) as index:
            for column in (each for each in layout.columns if each.path[0].startswith("<")):
                expected = in_graph(index, layout, column)
                rows = list(
                    index.tables.select(f"SELECT {key}, {column.name} FROM {layout.name}").rows
                )
                assert sorted(node for node, _ in rows) == sorted(expected)
                for node, value in rows:
                    values = [] if value is None else value if column.type == "list" else [value]
                    held = {comparable(column, each) for each in values}
                    is_first_of_many = column.type != "list" and len(expected[node]) > 1
                    assert (
                        held and held < expected[node]
                        if is_first_of_many
                        else held == expected[node]
                    ), (column.name, node)
                    filled.update([column.name] * len(held))
    assert filled


def test_findings_are_those_of_the_graph(tmp_path):
    store = Store(tmp_path / "store")
    store.ingest(write(tmp_path, bad=results_file().replace("10.05", "ten")))
    columns = ("line", "rule", "severity", "message")
    expected = [tuple(row[name] for name in columns) for row in store.query("findings")]
    with open_index(StoreFolder(tmp_path / "store")) as index:
        found = list(index.tables.select(f"SELECT {', '.join(columns)} FROM findings").rows)
    assert sorted(found) == sorted(expected) != []


@pytest.mark.parametrize("name", ["results-2.0.qif", "results-2.1.qif"])
def test_a_measurement_has_its_line_in_the_file_as_written(tmp_path, name):
    files = [CASES.parent / "store/index/golden" / name, *write(tmp_path, new=results_file())]
    Store(tmp_path / "store").ingest(files, validate=False)
    lines = {file.name: file.read_text().splitlines() for file in files}
    with open_index(StoreFolder(tmp_path / "store")) as index:
        sql = "SELECT file, m.line, id FROM measurements m JOIN documents USING (document)"
        found = list(index.tables.select(sql).rows)
    assert found and all(f' id="{id_}"' in lines[file][line - 1] for file, line, id_ in found)


def test_the_views_choose_copies_and_parts_as_the_graph_does(tmp_path):
    inspection = f"<ThisResultsInstanceQPId>{qpid(9)}</ThisResultsInstanceQPId>"
    part = listed("PartSet", '<Part id="5"><ModelNumber>P</ModelNumber></Part>')
    product = f"<Product>{part}</Product>"
    plan = units(MM) + characteristics()
    files = write(
        tmp_path,
        copy=document(plan + results(before=inspection), 1),
        fuller=document(product + plan + results(before=inspection), 2),
    )
    Store(tmp_path / "store").ingest([*files, CASES / "parts"], validate=False)
    copies = (
        "SELECT * { ?results a kg:Results BIND (NOT EXISTS { ?results kg:copyOf [] } AS ?counts) }"
    )
    parts = "SELECT * { ?record kg:part ?ownPart ; kg:physicalPart ?physicalPart }"
    with open_index(StoreFolder(tmp_path / "store")) as index:
        counts = {r["results"]: r["counts"] == "true" for r in text_rows(index, copies)}
        assert dict(index.tables.select("SELECT results, counts FROM copies").rows) == counts
        counted = index.tables.select("SELECT DISTINCT results FROM counted_readings").rows
        assert {counts[results] for (results,) in counted} == {True} != set(counts.values())
        rows = list(text_rows(index, parts))
        found = index.tables.select("SELECT record, part FROM part_records").rows
        assert dict(found) == {row["record"]: row["physicalPart"] for row in rows}
        assert any(row["physicalPart"] != row["ownPart"] for row in rows)
