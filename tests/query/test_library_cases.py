"""What the synthetic archive does not show: copies, several parts, gaps and absent documents."""

import re

import pytest

from qifkg import Store
from qifkg.data_folders import ONTOLOGY, QUERIES
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.vocabulary.toml_tables import table
from tests.audit.cases import device, ids, inspection, items, judged, leaf, plan, trace
from tests.documents import (
    MM,
    document,
    listed,
    measurement,
    qpid,
    results,
    units,
    write,
)
from tests.memory_index import indexed
from tests.query.engines import Engines, pick

pytestmark = pytest.mark.usefixtures("core_ontology_only")

USED = ids("MeasurementDeviceIds", 9)


@pytest.fixture
def asker(tmp_path):
    def build(**files):
        return Engines(indexed(*write(tmp_path, **files))).ask

    return build


@pytest.mark.slow
def test_a_measurement_on_one_of_several_parts_counts_for_each(asker):
    unsaid = measurement(21, more=USED)
    said = measurement(22, item="14", more=leaf("ActualComponentId", 32))
    ask = asker(a=document(device() + items() + results(unsaid, said, serials=("A", "B"))))
    assert pick(ask("recall-device", device="CMM-1"), "serial") == ["A", "B"]
    assert pick(ask("part-record", serial="A"), "id attribution") == [(21, "one of several parts")]
    assert pick(ask("part-record", serial="B"), "id attribution") == [
        (21, "one of several parts"),
        (22, "this part"),
    ]
    assert pick(ask("planned-vs-measured", serial="A"), "item planned measured") == [
        ("Bore", "listed", 1),
        ("Slot", "listed", 0),
    ]


@pytest.mark.slow
def test_a_recall_names_only_the_part_that_a_measurement_names(asker):
    taken = measurement(more=leaf("ActualComponentId", 32) + USED)
    ask = asker(a=document(device() + items() + results(taken, serials=("A", "B"))))
    assert pick(ask("recall-device", device="CMM"), "serial") == ["B"]


@pytest.mark.slow
def test_results_that_name_no_part_are_still_recalled(asker):
    ask = asker(a=document(device() + results(measurement(more=USED), serials=())), b=plan(2))
    rows = ask("recall-device", device="CMM-1", until="2020-01-01")
    assert pick(rows, "serial time file id") == [(None, None, "a.qif", 20)]


@pytest.mark.slow
def test_a_recall_goes_by_the_time_of_the_measurement(asker):
    late = measurement(more=leaf("TimeStamp", "2025-03-05T08:00:00") + USED)
    ask = asker(a=document(device() + results(late, before=trace(time="2025-03-01"))))
    assert pick(ask("recall-device", device="CMM-1", **{"from": "2025-03-05"}), "serial") == [
        "SN-1"
    ]
    # The part was under inspection before then, though the device's only stamp is later.
    assert pick(ask("recall-device", device="CMM-1", until="2025-03-04"), "certainty") == [
        "possible"
    ]
    assert ask("recall-device", device="CMM-1", until="2025-02-28") == []


def test_a_copied_inspection_counts_once(asker):
    def copy(number, **traced):
        taken = judged("FAIL", "11")
        return document(units(MM) + items() + results(taken, before=trace(**traced)), number)

    ask = asker(a=copy(1, own=77), b=copy(2, own=77), c=copy(3, own=78, plant="North"))
    assert pick(ask("yield"), "plant inspections") == [(None, 1), ("North", 1)]
    assert len(ask("characteristic-history", uuid=qpid(501))) == 2
    assert len(ask("nonconformances")) == 2


@pytest.mark.slow
def test_absent_documents_leave_cells_empty_and_drop_no_row(asker):
    ask = asker(a=inspection(2, plan=101), newer=plan(3, after=4))
    assert pick(ask("part-record", serial="SN-1"), "item lower value") == [(None, None, "10.05")]
    assert pick(ask("measurement-origin", file="a.qif", id=21), "item plan_file plan_qpid") == [
        (None, None, qpid(101))
    ]
    assert pick(ask("planned-vs-measured", serial="SN-1"), "planned") == ["no plan in the store"]
    assert pick(ask("missing-citations"), "problem cited_qpid") == [
        ("missing document", qpid(1)),
        ("missing earlier version", qpid(4)),
        ("missing section", qpid(101)),
    ]
    assert pick(ask("version-history", qpid=qpid(3)), "relation file") == [
        ("earlier", None),
        ("this", "newer.qif"),
    ]


def test_plans_without_uuids_are_compared_by_designator(asker):
    ask = asker(old=plan(uuids=False), new=plan(2, uuids=False, upper="0.2"), same=plan(3))
    rows = ask("plan-changes", old=qpid(1), new=qpid(2))
    assert pick(rows, "change item uuid") == [("changed", "Bore", None), ("changed", "Slot", None)]


def test_a_study_that_only_names_results(asker):
    cited = listed("ResultsQPIds", *(leaf("QPId", leaf("ItemQPId", qpid(n))) for n in (77, 78)))
    study = f'<SimpleStudyResults id="50">{cited}</SimpleStudyResults>'
    body = leaf("Statistics", listed("StatisticalStudiesResults", study))
    ask = asker(study=document(body, 5), a=inspection(2, own=77))
    assert pick(ask("study-measurements", qpid=qpid(5)), "file missing") == [
        (None, f"urn:uuid:{qpid(78)}"),
        ("a.qif", None),
    ]
    assert pick(ask("ancestors", qpid=qpid(5)), "file") == ["a.qif"]


@pytest.mark.slow
def test_a_face_of_the_model_and_a_pattern_of_holes(asker):
    def aspect(tag, qif_id, body):
        return f'<Cylinder{tag} id="{qif_id}">{body}</Cylinder{tag}>'

    holes = {41: "HOLE_1", 42: "HOLE_2"}
    faces = listed("FaceSet", *(f'<Face id="{n + 20}" label="F{n}"/>' for n in holes))
    nominals = [aspect("FeatureNominal", n, ids("EntityInternalIds", n + 20)) for n in holes]
    named = [
        aspect("FeatureItem", n + 10, leaf("FeatureNominalId", n) + leaf("FeatureName", name))
        for n, name in holes.items()
    ]
    features = listed("FeatureNominals", *nominals) + listed("FeatureItems", *named)
    planned = items().replace("<TargetValue>", ids("FeatureNominalIds", *holes) + "<TargetValue>")
    planned = planned.replace("<Name>Bore</Name>", "<Name>Bore</Name>" + ids("FeatureItemIds", 51))
    model = leaf("Product", leaf("TopologySet", faces)) + leaf("Features", features)
    ask = asker(a=document(model + planned + results()))
    assert pick(
        ask("measurement-origin", file="a.qif", id=21), "feature entity_name entity_id"
    ) == [("HOLE_1", "F41", 61)]
    assert pick(ask("dependent-measurements", file="a.qif", id=61), "measurement_id") == [21]
    assert pick(ask("feature-measurements", feature="F41"), "id") == [21]
    assert ask("dependent-measurements", file="a.qif", id=62) == []


def test_findings(tmp_path):
    dangling = document(results(measurement(item="99")))
    Store(tmp_path / "store").ingest(write(tmp_path, a=dangling))
    with open_index(StoreFolder(tmp_path / "store")) as index:
        ask = Engines(index).ask
        assert pick(ask("findings", rule="reference"), "file severity") == [("a.qif", "error")]


def test_every_core_term_is_used_by_a_query():
    used = {
        term
        for path in (*QUERIES.rglob("*.rq"), *QUERIES.rglob("*.sparql"))
        for term in re.findall(r"kg:(\w+)", path.read_text(encoding="utf-8"))
    }
    # SQL reads a term through its column.
    used |= set(re.findall(r"kg:(\w+)", str(table("tables"))))
    names = ("aspects", "documents", "products", "quantities", "traceability")
    text = "".join((ONTOLOGY / f"{name}.ttl").read_text(encoding="utf-8") for name in names)
    # These are written on no node: they follow from the ontology.
    above = set(re.findall(r"kg:(\w+)", "".join(re.findall(r"subClassOf.*", text))))
    implied = above | set(table("core")["implied"].values())
    # Ours count a link's candidates instead: listing them for each link grows with the square.
    for_users = {"candidate"}
    # This one is for the alignment with SOSA.
    for_users |= {"onlyDevice"}
    assert set(re.findall(r"(?m)^kg:(\w+) a ", text)) - used - implied == for_users
