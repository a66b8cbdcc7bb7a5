import shutil

import pytest

from qifkg.store import validation_events
from qifkg.store.index import document_graphs
from tests.archive_scenes import all_quads, events
from tests.documents import document, listed, plan_file, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def rules(store):
    return {row["rule"] for row in store.query("findings")}


def validations(home):
    return [(e["document"], e["errors"]) for e in events(home) if e["type"] == "validation"]


@pytest.mark.slow
def test_a_finding_about_a_missing_plan_goes_when_it_comes(run, store, home, tmp_path):
    plan, taken = write(tmp_path, plan=plan_file(), taken=results_file())
    done = run("ingest", taken)
    assert (done.code, "`qifkg query findings` lists them" in done.err) == (0, True)
    (found,) = store.query("findings", {"rule": "external-document"})
    assert (found["file"], found["line"], found["id"]) == ("taken.qif", 3, "1")
    errors = store.status().errors
    assert f"Validation found {errors} error" in done.err
    assert errors == len(store.query("findings", {"severity": "error"}))
    store.ingest(plan)
    assert "external-document" not in rules(store)
    store.remove("plan.qif", force=True)
    assert "external-document" in rules(store)
    first = validations(home)[0][0]
    assert [n for d, n in validations(home) if d == first] == [errors, errors - 1, errors]


def test_a_finding_names_the_documents_that_a_link_could_mean(store, tmp_path):
    store.ingest(write(tmp_path, a=plan_file(), b=plan_file(name="Other")))
    assert store.ingest(write(tmp_path, taken=results_file())).ok
    messages = [row["message"] for row in store.query("findings", {"file": "taken.qif"})]
    assert any("a.qif" in message and "b.qif" in message for message in messages)


def test_geometry_is_validated_although_it_is_not_indexed(store, tmp_path):
    points = listed("CPs", "0 0 0 1 1 1").replace('n="1"', 'count="2"')
    core = f'<Order>2</Order><Knots count="3">0 0 1</Knots>{points}'
    curve = f'<Nurbs13 id="5"><Nurbs13Core domain="0 1">{core}</Nurbs13Core></Nurbs13>'
    body = f"<Product><GeometrySet>{listed('Curve13Set', curve)}</GeometrySet></Product>"
    store.ingest(write(tmp_path, design=document(body)), geometry=False)
    assert "nurbs-curve" in rules(store)
    assert store.query("SELECT * { ?curve qif:Order ?order }") == []
    assert store.query("SELECT ?n { ?document kg:curveCount ?n }") == [{"n": 1}]


def test_validation_can_be_left_out_and_added_later(store, home, tmp_path):
    outcome = "SELECT ?o { ?document kg:validationOutcome ?o }"
    taken = write(tmp_path, taken=results_file())
    store.ingest(taken, validate=False)
    assert (store.query(outcome), rules(store)) == ([{"o": "not validated"}], set())
    assert validations(home) == []
    store.ingest(taken)
    assert (store.query(outcome), len(validations(home))) == ([{"o": "invalid"}], 1)


@pytest.mark.slow
def test_neither_a_rebuild_nor_a_second_ingest_changes_the_log_or_a_quad(store, home, tmp_path):
    paths = write(tmp_path, plan=plan_file(), taken=results_file(), lost=results_file(3, plan=9))
    store.ingest(paths)
    before = events(home), all_quads(home)
    assert len(store.query("SELECT * { ?e a premis:Event ; prov:used [ a kg:Document ] }")) == 6
    shutil.rmtree(home / "index")
    assert (events(home), all_quads(home)) == before
    store.reindex()
    store.ingest(paths)
    assert (events(home), all_quads(home)) == before


def test_an_ingest_that_dies_before_it_logs_the_outcome_is_finished_later(
    store, home, tmp_path, monkeypatch
):
    paths = write(tmp_path, plan=plan_file())
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(validation_events, "_events", lambda *_: 1 / 0)
        store.ingest(paths)
    assert validations(home) == []
    store.ingest(paths)
    assert len(validations(home)) == 1


def test_a_fault_in_the_validator_is_told_and_costs_no_rows(store, tmp_path, monkeypatch):
    monkeypatch.setattr(document_graphs, "_findings", lambda *_: 1 / 0)
    (message,) = store.ingest(write(tmp_path, plan=plan_file())).unindexed
    assert message.startswith("plan.qif is indexed, but not validated")
    assert len(store.query("documents")) == 1
