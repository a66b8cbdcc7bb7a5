"""Parts that a recall reaches only by another inspection, a shared start or a third file."""

import pytest

from tests.audit.cases import device, ids, leaf
from tests.documents import (
    characteristics,
    document,
    link,
    listed,
    measurement,
    qpid,
    write,
)
from tests.inspections.involvement.scenes import (
    Scene,
    inspection,
    node,
    one_part,
    part,
    plan_of,
    results,
    steps,
    times,
)
from tests.memory_index import indexed
from tests.query.engines import Engines, pick

MARCH = ("2026-03-01", "2026-03-31")
ELSEWHERE = "this inspection does not name it, but another record of the part does"
OPEN = "the file leaves open whether this was within the period"
MADE = leaf("ManufacturingProcessId", 60)
MILL = steps(leaf("Job", "J") + leaf("MachineIdentifier", "M") + leaf("OperatorIdentifier", "O"))
LATHE = steps(leaf("MachineIdentifier", "Lathe"))


def citing(number):
    return listed("ExternalQIFReferences", link(1, number))


def made_on_a_lathe(cites):
    inspected = inspection(20, [31], measurement(item=1, xid=13))
    return document(cites + results([inspected], [part(31, "A", MADE)]) + LATHE, 9)


@pytest.mark.slow
def test_a_lot_or_step_holds_for_every_inspection_of_the_part(tmp_path):
    named = leaf("LotNumber", "L") + MADE + ids("MeasurementDeviceIds", 9)
    inspector = leaf("InspectionOperator", leaf("Name", "I"))
    scene = Scene.of(
        tmp_path,
        a=one_part(device() + MILL, on_part=named, on_results=times("2026-01-05") + inspector),
        b=one_part(on_results=times("2026-03-05"), number=2),
        c=one_part(on_results=times("2026-03-05"), number=3, serial="B"),
    )
    for question in (("lot", "L"), ("machine", "M"), ("step", "J"), ("operator", "O")):
        assert scene.doubts(*question, *MARCH) == {"A": ELSEWHERE}
    assert scene.doubts("lot", "L", "2026-01-01") == {"A": ""}
    assert scene.doubts("lot", "L", "2026-04-01") == {}
    assert scene.doubts("device", "CMM-1", *MARCH) == scene.doubts("operator", "I", *MARCH) == {}
    ask = Engines(indexed(tmp_path)).ask
    assert pick(ask("recall-lot", lot="L", **{"from": MARCH[0]}), "file") == ["b.qif"]
    assert pick(ask("recall-lot", lot="L"), "file") == ["a.qif"]


@pytest.mark.parametrize("shown_by", ["part", "stamp", "results"])
def test_a_shared_start_lasts_as_long_as_those_who_share_it(tmp_path, shown_by):
    start, later, lot = times("2026-02-27"), times("2026-03-03"), leaf("LotNumber", "L")
    parts = [part(31, "A", lot), part(32, "B", later * (shown_by == "part"))]
    if shown_by == "results":
        body = results(
            [inspection(20, [31]), inspection(22, [32], traceability=later)], parts, start
        )
    else:
        stamp = leaf("TimeStamp", "2026-03-03T10:00:00Z") * (shown_by == "stamp")
        taken = measurement(more=stamp + leaf("ActualComponentId", 32))
        body = results([inspection(20, [31, 32], taken, traceability=start)], parts)
    scene = Scene.of(tmp_path, a=document(body))
    assert scene.doubts("lot", "L", *MARCH) == {"A": OPEN}
    assert scene.doubts("lot", "L", "2026-03-04") == {}


@pytest.mark.parametrize("by_qpid", [False, True])
def test_the_design_behind_a_plan(tmp_path, by_qpid):
    component = node("Component", 4, leaf("Traceability", MADE) + leaf("Part", leaf("Id", 2)))
    design = listed("PartSet", node("Part", 2)) + listed("ComponentSet", component)
    cited = leaf("ReferencedQIFPlanInstance", leaf("ItemQPId", qpid(2)))
    alone = one_part(LATHE, on_part=MADE, on_results=cited, number=9)
    scene = Scene.of(
        tmp_path,
        design=document(leaf("Product", design) + MILL, 1),
        plan=document(citing(1) + characteristics() + plan_of(""), 2),
        results=alone if by_qpid else made_on_a_lathe(citing(2)),
    )
    assert scene.doubts("machine", "M")["A"].startswith("it was only planned")


def test_a_group_in_a_file_that_the_results_do_not_cite(tmp_path):
    members = listed("CharacteristicItemIds", '<Id xId="13">1</Id>')
    group = node("CharacteristicManufacturingProcessGroup", 50, members + MADE)
    scene = Scene.of(
        tmp_path,
        plan=document(characteristics(), 1),
        groups=document(
            citing(1) + leaf("Characteristics", listed("CharacteristicGroups", group)) + MILL, 2
        ),
        results=made_on_a_lathe(citing(1)),
        unrelated=one_part(number=3, serial="B"),
    )
    assert scene.doubts("machine", "M") == {
        "A": "a file that the results do not cite names it for a characteristic that they measure"
    }


@pytest.mark.slow
def test_a_product_filter_takes_in_the_records_that_name_no_product(tmp_path):
    design = leaf("Product", listed("PartSet", node("Part", 2, leaf("ModelNumber", "PN-1"))))
    paths = leaf("Product", listed("AsmPaths", node("AsmPath", 6, ids("ComponentIds", 5))))
    placed = part(31, "A", MADE, leaf("AsmPathId", 6))
    files = {"a": one_part(design), "b": document(paths + results([], [placed]) + MILL, 2)}
    ask = Engines(indexed(*write(tmp_path, **files))).ask
    for query in ("process-chain", "as-built"):
        assert pick(ask(query, serial="A", product="PN-1"), "file") == ["b.qif"]
        assert ask(query, serial="A", product="PN-2") == []


def test_a_step_has_the_machine_of_its_associated_record(tmp_path):
    def associated(number):
        return leaf("AssociatedTraceabilityId", number)

    chain = steps(associated(61), associated(62), leaf("MachineIdentifier", "M") + associated(60))
    ask = Engines(indexed(*write(tmp_path, a=one_part(chain, on_part=MADE)))).ask
    assert pick(ask("process-chain", serial="A"), "id machine") == [(60, "M")]
