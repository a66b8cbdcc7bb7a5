import json
from itertools import combinations

import networkx
import pytest
from lxml import etree

from qifkg import AmbiguousKeyError, Store, UnknownKeyError
from qifkg.trace.picture import trace_svg
from qifkg.trace.tree import tree_lines
from tests.documents import (
    MM,
    characteristics,
    document,
    link,
    listed,
    measurement,
    plan_file,
    qpid,
    results,
    results_file,
    units,
    write,
)

pytestmark = pytest.mark.usefixtures("core_ontology_only")

SVG = "{http://www.w3.org/2000/svg}"


def inspected(trace):
    return {t.file for t in trace.nodes.values() if t.role == "measurement"}


def names(inspections):
    return {inspection.path.name for inspection in inspections}


def small_store(tmp_path, **files):
    store = Store(tmp_path / "store")
    assert store.ingest(write(tmp_path, **files), validate=False).ok
    return store


def test_a_serial_reaches_its_plan_design_and_study_and_no_other_part(demo_archive, demo_store):
    trace = Store(demo_store).trace(demo_archive.trace_serial)
    (inspection,) = (i for i in demo_archive.inspections if i.serial == demo_archive.trace_serial)
    assert inspected(trace) == {inspection.path.name}
    assert {"design.qif", "plan-A.qif", "study.qif"} <= set(trace.files)
    roles = [node.role for node in trace.nodes.values()]
    assert roles.count("measurement") == len(inspection.measurements)
    assert roles.count("process") == len(inspection.machines)


def test_a_lot_a_device_and_a_characteristic_reach_their_parts(demo_archive, demo_store):
    store, first = Store(demo_store), demo_archive.inspections[0]
    everything = demo_archive.inspections
    assert inspected(store.trace(first.lot)) == names(i for i in everything if i.lot == first.lot)
    on_device = names(i for i in everything if i.device == first.device)
    assert inspected(store.trace(first.device)) == on_device
    bore = demo_archive.characteristics[0]
    measured = [i for i in everything if bore.designator in {m.designator for m in i.measurements}]
    for key in (bore.uuid.upper(), f"designator:{bore.designator}"):
        trace = store.trace(key)
        assert (len(trace.threads), inspected(trace)) == (1, names(measured))


def test_a_study_reaches_back_to_the_results_that_it_used(demo_archive, demo_store):
    trace = Store(demo_store).trace(demo_archive.study.qpid)
    assert inspected(trace) == names(demo_archive.study.inspections)


def test_the_tree(tmp_path):
    store = small_store(tmp_path, plan=plan_file(), taken=results_file())
    assert list(tree_lines(store.trace("SN-1"), None)) == [
        "actual component serial SN-1, PASS (taken.qif#31)",
        "├── upstream",
        f"│   └── document plan.qif, QPId {qpid(1)}",
        "├── characteristics",
        "│   └── item Bore, Diameter (plan.qif#13)",
        "│       ├── nominal Diameter, 10 mm, limits 9.9 to 10.1 mm (plan.qif#12)",
        "│       └── measurement 10.05 mm, PASS, inside, serial SN-1 (taken.qif#21)",
        "└── downstream",
        "    └── results PASS, serial SN-1 (taken.qif#20)",
    ]


def test_a_missing_plan_is_shown_and_costs_no_measurement(tmp_path):
    store = small_store(tmp_path, taken=results_file())
    text = "\n".join(tree_lines(store.trace("SN-1"), None))
    assert f"missing {qpid(1)}: cited, but not in the store" in text
    assert "measurement 10.05 mm" in text
    with pytest.raises(UnknownKeyError, match=r"but it is cited by taken\.qif"):
        store.trace(qpid(1))


def test_of_results_about_two_parts_a_serial_gets_its_own_and_the_unassigned(tmp_path):
    def on(part):
        return f"<ActualComponentId>{part}</ActualComponentId>"

    taken = [measurement(21, more=on(31)), measurement(22, more=on(32)), measurement(23)]
    store = small_store(tmp_path, a=document(characteristics() + results(*taken, serials="AB")))
    nodes = store.trace("A").nodes.values()
    assert {node.id for node in nodes if node.role == "measurement"} == {"21", "23"}


def test_a_serial_that_two_parts_share_gives_two_threads(tmp_path):
    store = small_store(tmp_path, one=results_file(2), two=results_file(3, plan=4))
    lines = list(tree_lines(store.trace("SN-1"), None))
    assert lines[:3] == [
        "SN-1 names 2 objects, each with its own thread:",
        "  actual component serial SN-1, PASS (one.qif#31)",
        "  actual component serial SN-1, PASS (two.qif#31)",
    ]


def test_a_key_of_two_kinds_lists_its_candidates(tmp_path):
    designator = "<CharacteristicDesignator><Designator>7</Designator></CharacteristicDesignator>"
    plan = plan_file().replace("</Name>", "</Name>" + designator)
    store = small_store(tmp_path, plan=plan, taken=results_file(serial="7"))
    with pytest.raises(AmbiguousKeyError, match=r"(?s)designator:7.*item Bore.*serial:7"):
        store.trace("7")
    trace = store.trace("serial:7")
    assert trace.nodes[trace.threads[0].starts[0]].role == "actual component"


def test_an_unknown_key_suggests_near_ones(run, demo_store):
    done = run("trace", "n-00004", "--store", demo_store)
    assert (done.code, done.out) == (2, "")
    assert "Similar keys: SN-00004" in done.err


def test_documents_that_cite_each_other_are_traced_and_drawn(tmp_path):
    pairs = {"a": (1, 2), "b": (2, 3), "c": (3, 2)}
    files = {
        n: document(listed("ExternalQIFReferences", link(1, b)), a) for n, (a, b) in pairs.items()
    }
    trace = small_store(tmp_path, **files).trace("a.qif")
    assert "c.qif" in "".join(tree_lines(trace, None))
    assert "c.qif" in trace_svg(trace)


def test_what_a_long_tree_leaves_out_is_counted(run, demo_archive, demo_store, monkeypatch):
    command = ("trace", "designator:1", "--store", demo_store)
    monkeypatch.setattr("qifkg.cli.trace_command._MOST", 10)
    assert "and 2 more: measurement (2 PASS); --all shows them" in run(*command).out
    assert run(*command, "--all").out.count("measurement ") == len(demo_archive.inspections)
    monkeypatch.setattr("qifkg.trace.thread.READABLE_RESULTS", 5)
    assert "too many results to show" in run("trace", "design.qif", "--store", demo_store).out


def test_json_graphml_and_networkx_hold_one_graph(run, demo_store):
    graph = Store(demo_store).trace("SN-00004").to_networkx()
    assert run("trace", "SN-00004", "--store", demo_store, "-o", "t.graphml").code == 0
    assert dict(networkx.read_graphml("t.graphml").nodes) == dict(graph.nodes)
    whole = json.loads(run("trace", "SN-00004", "--store", demo_store, "--format", "json").out)
    assert {(e["upstream"], e["downstream"]) for e in whole["edges"]} == set(graph.edges)
    (design,) = (iri for iri, role in graph.nodes(data="role") if role == "design")
    assert "study" in {graph.nodes[iri]["role"] for iri in networkx.descendants(graph, design)}


def test_the_picture_groups_like_things_and_no_boxes_overlap(run, demo_archive, demo_store):
    svg = etree.fromstring(run("trace", "design.qif", "--store", demo_store, "--format", "svg").out)
    boxes = svg.findall(f"{SVG}g")
    passed = sum(m.status == "PASS" for i in demo_archive.inspections for m in i.measurements)
    assert f"{passed} measurements, PASS" in [box.findtext(f"{SVG}text") for box in boxes]
    assert len(boxes) < 30
    corners = [tuple(map(int, box.get("transform")[10:-1].split())) for box in boxes]
    assert all(abs(x - u) >= 216 or y != v for (x, y), (u, v) in combinations(corners, 2))


def test_markup_and_control_characters_in_a_name_stay_text(tmp_path):
    name = "&lt;b&gt;&amp;&#x9b;"
    trace = small_store(tmp_path, plan=plan_file(name=name)).trace("plan.qif")
    assert r"item <b>&\x9b" in "".join(tree_lines(trace, None))
    assert r"<b>&\x9b" in "".join(etree.fromstring(trace_svg(trace)).itertext())


def test_a_copy_of_the_plan_in_results_is_no_way_to_other_results(tmp_path):
    plan = f"<Plan><Version><ThisInstanceQPId>{qpid(9)}</ThisInstanceQPId></Version></Plan>"
    cited = f"<ReferencedQIFPlanInstance><ItemQPId>{qpid(9)}</ItemQPId></ReferencedQIFPlanInstance>"
    made_to = f"<InspectionTraceability>{cited}</InspectionTraceability>"
    files = {
        serial: document(characteristics() + plan + results(serials=serial, before=made_to), number)
        for number, serial in enumerate("AB", 2)
    }
    store = small_store(tmp_path, plan=document(characteristics() + plan), **files)
    assert store.trace("A").files == ["A.qif", "plan.qif"]
    assert store.trace("plan.qif").files == ["A.qif", "B.qif", "plan.qif"]


def test_what_passed_outside_its_limits_stays_in_sight(tmp_path):
    values = [measurement(100 + n, "10.5" if n == 19 else "10") for n in range(20)]
    body = units(MM) + characteristics() + results(*values)
    store = Store(tmp_path / "store")
    assert store.ingest(write(tmp_path, a=document(body)), validate=False).ok
    found = store.trace("SN-1")
    assert "measurement (7 PASS, 1 PASS but outside)" in "".join(tree_lines(found, 12))
    picture = trace_svg(found)
    assert ">19 measurements, PASS<" in picture
    assert ">measurement, PASS but outside<" in picture
