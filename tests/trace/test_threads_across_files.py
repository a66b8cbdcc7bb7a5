"""Traces, bags and the per-part queries, on parts that are on record in several files."""

import json
import re
from functools import cache
from pathlib import Path

import networkx
import pytest

from qifkg import AmbiguousKeyError, Store, UnknownKeyError
from qifkg.query.parts import read_parts
from qifkg.trace.graph_formats import trace_graphml, trace_json
from qifkg.trace.picture import trace_svg
from qifkg.trace.screenful import screen_lines
from qifkg.trace.thread import trace
from qifkg.trace.tree import tree_lines
from tests.memory_index import indexed
from tests.query.engines import Engines, pick
from tests.tiers import slow_but_the_first

pytestmark = pytest.mark.usefixtures("core_ontology_only")

CASES = Path(__file__).parents[1] / "cases/thread"


@cache
def case(name):
    return indexed(CASES / name)


@pytest.fixture(params=slow_but_the_first(["oxigraph", "both"]))
def asker(request):
    return lambda index: Engines(index, with_rdflib=request.param == "both").ask


def tree(index, key, most=None):
    return "\n".join(tree_lines(trace(index, key), most))


def inspected(found):
    return sorted({node.file for node in found.nodes.values() if node.role == "results"})


def dispositions(parts):
    return {part.serial: part.disposition for part in parts}


def edited(folder, source, name, *changes):
    """A file of a case, as a document of its own."""
    text = (CASES / source).read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    text = re.sub(r"<QPId>.{8}", f"<QPId>{name.encode().hex():0>8}"[:14], text, count=1)
    (folder / f"{name}.qif").write_text(text, encoding="utf-8")
    return folder / f"{name}.qif"


@pytest.mark.parametrize("name", ["op-chain", "receiving"])
def test_a_lot_holds_the_later_failures_whose_files_name_no_lot(name):
    files = sorted(path.name for path in (CASES / name).iterdir())
    found = trace(case(name), "L1")
    assert inspected(found) == files
    assert dispositions(found.parts) == {
        part.serial: part.latest_disposition for part in read_parts(case(name))
    }
    assert "FAIL" in dispositions(found.parts).values()


def test_lot_genealogy_has_the_later_failure(asker):
    rows = asker(case("op-chain"))("lot-genealogy", lot="L1")
    inspections = [row for row in rows if row["relation"] == "inspected at"]
    assert pick(inspections, "serial file detail disposition") == [
        ("S1", "op10.qif", "PASS", "FAIL"),
        ("S1", "op20.qif", "FAIL", "FAIL"),
        ("S2", "S2-op20-only.qif", "PASS", "PASS"),
    ]


def test_an_engine_reaches_its_failed_shaft_in_every_format():
    found = trace(case("genealogy"), "E1")
    text = "\n".join(tree_lines(found, 1))
    assert "Shaft S1, FAIL, lot HEAT-9 (shaft-S1.qif#40)" in text
    assert "serial S1, PASS (gearbox-G1.qif#41): the part is FAIL" in text
    assert "Shaft S1, FAIL, lot HEAT-9" in screen_lines(found, 100, 10)[2]
    picture = trace_svg(found)
    assert picture.count(">actual component, FAIL<") == 1
    assert picture.count(">actual component, PASS<") == 2
    nodes = {(n["file"], n["id"]): n for n in json.loads(trace_json(found))["nodes"]}
    listed = nodes["gearbox-G1.qif", "41"]
    assert (listed["status"], listed["disposition"]) == ("PASS", "FAIL")
    assert "20.2 mm, FAIL, NCR-1 (shaft-S1.qif#500)" in listed["open_failures"]
    assert nodes["shaft-S1.qif", "500"]["failure"] == "open"
    graph = networkx.parse_graphml(trace_graphml(found))
    assert graph.nodes[listed["iri"]]["disposition"] == "FAIL"
    assert nodes["shaft-S1.qif", "40"]["iri"] in networkx.ancestors(graph, *found.threads[0].starts)


def test_a_lot_names_the_assemblies_above_and_holds_none_of_their_inspections():
    found = trace(case("genealogy"), "HEAT-9")
    assert dispositions(found.parts) == {"S1": "FAIL", "G1": "PASS", "E1": "PASS"}
    assert inspected(found) == ["shaft-S1.qif"]
    assert re.search(r"built into\n.*Gearbox G1.*\n.*Engine E1", tree(case("genealogy"), "HEAT-9"))


def test_as_built_and_lot_genealogy_cross_files(asker):
    ask = asker(case("genealogy"))
    columns = ("depth", "member_serial", "parent_serial", "lot", "status", "disposition")
    assert [tuple(map(row.get, columns)) for row in ask("as-built", serial="E1")] == [
        (0, "E1", None, None, "PASS", "PASS"),
        (1, "G1", "E1", None, "PASS", "PASS"),
        (2, "S1", "G1", "HEAT-9", "PASS", "FAIL"),
    ]
    above = [row for row in ask("lot-genealogy", lot="HEAT-9") if row["relation"] == "built into"]
    assert pick(above, "detail placement") == [("E1", "certain"), ("G1", "certain")]


def test_a_child_with_no_serial_number_leads_to_its_assembly(asker):
    index = case("assembly-lot-child")
    rows = asker(index)("lot-genealogy", lot="BAD")
    assert (None, "built into", "G1") in pick(rows, "serial relation detail")
    assert "Gearbox G1" in tree(index, "BAD")


@pytest.mark.parametrize(("gearbox", "shaft"), [("G1", "S1"), ("G2", "S2")])
def test_each_gearbox_of_a_batch_has_its_own_shaft(gearbox, shaft):
    assert {part.serial for part in trace(case("assembly-batch"), gearbox).parts} == {
        gearbox,
        shaft,
    }


def test_a_corrected_serial_number_leads_to_the_correction(asker):
    index = case("reissue-serial")
    assert tree(index, "S12").startswith(
        "actual component serial S12, PASS (issue1.qif#40): replaced by serial S21 in issue2.qif#40"
    )
    assert "(issue1.qif#30): replaced by issue2.qif#30" in tree(index, "S21")
    ask = asker(index)
    rows = [("issue1.qif", "issue2.qif"), ("issue2.qif", None)]
    assert pick(ask("part-record", serial="S12"), "file replaced_by") == rows
    planned = ask("planned-vs-measured", serial="S12")
    assert (pick(planned, "file replaced_by"), pick(planned, "measured")) == (rows, [1, 1])


def test_a_pass_that_clears_nothing_is_explained(asker):
    why = "the pass in 2.qif: it does not meet the limits that failed"
    found = trace(case("opened-limits"), "S1")
    for shown in (tree_lines(found, 12), screen_lines(found, 200, 12), [trace_svg(found)]):
        assert f"not cleared by {why}" in "".join(shown)
    rows = asker(case("opened-limits"))("part-record", serial="S1")
    assert pick(rows, "status disposition failure not_cleared_by") == [
        ("FAIL", "FAIL", "open", why),
        ("PASS", "FAIL", None, None),
    ]


def test_a_conflict_is_shown():
    found = trace(case("two-suppliers"), "001")
    assert "it may stand for several parts" in "".join(screen_lines(found, 300, 20))
    assert "identity in doubt" in trace_svg(found)


@pytest.mark.parametrize(
    "key", ["ncr:NCR-1", "NCR: ncr - 1", "order:po-4712", "supplier:v200", "V200"]
)
def test_a_nonconformance_an_order_and_a_supplier_reach_their_part(key):
    assert dispositions(trace(case("supplier"), key).parts) == {"S2": "FAIL"}


def test_an_unknown_order_suggests_near_ones():
    with pytest.raises(UnknownKeyError, match="no part has the purchase order 'PO-47'; did you"):
        trace(case("supplier"), "order:PO-47")


def test_a_bare_number_yields_to_a_lot_but_not_to_another_number(tmp_path):
    changes = ("V200", "L1"), ("PO-4712", "NCR-1")
    index = indexed(edited(tmp_path, "supplier/S2.qif", "a", *changes))
    assert (trace(index, "L1").kind, trace(index, "supplier:L1").kind) == ("lot", "supplier")
    with pytest.raises(AmbiguousKeyError, match=r"(?s)ncr:NCR-1.*order:NCR-1"):
        trace(index, "NCR-1")


def rebuilt(folder):
    """Shaft S1 fails, is taken out of G1, goes into G2, and then passes."""
    gearbox, shaft = "genealogy/gearbox-G1.qif", "genealogy/shaft-S1.qif"
    return [
        CASES / shaft,
        CASES / gearbox,
        edited(folder, gearbox, "swap", (">S1<", ">S2<"), ("03-20", "03-21")),
        edited(folder, shaft, "good", ("FAIL", "PASS"), (">20.2<", ">20<"), ("03-10", "03-24")),
        edited(folder, gearbox, "G2", (">G1<", ">G2<"), ("03-20", "03-23")),
    ]


def test_a_removed_component_is_marked(asker, tmp_path):
    index = indexed(*rebuilt(tmp_path))
    text = tree(index, "G1")
    assert "removed: Shaft S1, PASS" in text
    assert "(shaft-S1.qif#500): cleared by good.qif#500" in text
    assert ">removed<" in trace_svg(trace(index, "G1"))
    rows = asker(index)("as-built", serial="G1")
    assert pick([row for row in rows if row["depth"]], "member_serial placement") == [
        ("S1", "removed"),
        ("S2", "certain"),
    ]


def test_part_record_says_that_a_failure_is_cleared(asker, tmp_path):
    rows = asker(indexed(*rebuilt(tmp_path)))("part-record", serial="S1")
    failed = [row for row in rows if row["status"] == "FAIL"]
    assert pick(failed, "file failure disposition") == [("shaft-S1.qif", "cleared", "PASS")]
    assert set(pick(rows, "lot")) == {"HEAT-9"}


def test_part_record_says_that_measurements_were_attributed(asker, tmp_path):
    empty = '<ActualComponent id="41"/></ActualComponentSet>'
    changes = ("</ActualComponentSet>", empty), ("<Id>40</Id>", "<Id>40</Id><Id>41</Id>")
    index = indexed(edited(tmp_path, "supplier/S2.qif", "a", *changes))
    rows = asker(index)("part-record", serial="S2")
    assert pick(rows, "attribution failure") == [("the one identified part", "open")]


def test_a_possible_component_is_marked(asker, tmp_path):
    # Without results, nothing says which shaft of the set is in which gearbox.
    text = (CASES / "assembly-batch/G1-G2.qif").read_text(encoding="utf-8")
    inspections = re.search("(?s)<MeasurementResultsSet.*</MeasurementResultsSet>", text)[0]
    index = indexed(edited(tmp_path, "assembly-batch/G1-G2.qif", "a", (inspections, "")))
    assert re.findall(r"possible: Shaft (S\d)", tree(index, "G1")) == ["S1", "S2"]
    rows = asker(index)("as-built", serial="G1")
    assert pick(rows, "depth member_serial placement") == [
        (0, "G1", None),
        (1, "S1", "possible"),
        (1, "S2", "possible"),
    ]


@pytest.fixture
def bags(tmp_path):
    def of(*paths):
        store = Store(tmp_path / "store")
        assert store.ingest(list(paths), validate=False).ok

        def bag(key):
            folder = tmp_path / key.replace(":", " ")
            store.export_bag(folder, key)
            return sorted((folder / "data/originals").iterdir())

        return bag

    return of


@pytest.mark.slow
def test_a_bag_holds_what_is_below_and_nothing_that_is_only_above(bags):
    bag = bags(CASES / "genealogy")
    own = ["gearbox-G1.qif", "shaft-S1.qif"]
    assert [path.name for path in bag("E1")] == ["engine-E1.qif", *own]
    for key in ("HEAT-9", "ncr:ncr-1"):
        assert [path.name for path in bag(key)] == own


@pytest.mark.slow
def test_a_bag_has_what_keeps_a_cleared_failure_cleared(bags, tmp_path):
    packed = bags(*rebuilt(tmp_path))("S1")
    assert dispositions(trace(indexed(*packed), "S1").parts)["S1"] == "PASS"
    without = [path for path in packed if path.name != "swap.qif"]
    assert dispositions(trace(indexed(*without), "S1").parts)["S1"] == "FAIL"


@pytest.mark.parametrize(
    "name", slow_but_the_first(["receiving", "op-chain", "reissue-serial", "serial-spelling"])
)
def test_a_bag_has_later_failures_corrections_and_the_other_side_of_a_conflict(bags, name):
    is_lot = name in ("receiving", "op-chain")
    packed = bags(CASES / name)("L1" if is_lot else f"serial:{read_parts(case(name))[0].serial}")
    assert [path.name for path in packed] == sorted(path.name for path in (CASES / name).iterdir())
