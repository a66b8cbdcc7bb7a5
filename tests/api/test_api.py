import pytest
import rdflib

import qifkg
from tests.documents import plan_file, qpid, results_file, write

KG = rdflib.Namespace("https://w3id.org/qifkg/core#")


def test_every_public_name_can_be_imported():
    assert all(getattr(qifkg, name).__name__ == name for name in qifkg.__all__)


@pytest.mark.slow
def test_convert_and_the_store_hand_out_the_same_rdflib_graph(tmp_path):
    (plan,) = write(tmp_path, plan=plan_file())
    store = qifkg.Store(tmp_path / "store")
    store.ingest(plan)
    converted = qifkg.convert(plan)
    assert set(converted.objects(None, KG.name)) == {rdflib.Literal("Bore")}
    assert set(store.graph(qpid(1))) == set(converted)


def test_convert_raises_for_a_file_that_it_cannot_read(tmp_path):
    with pytest.raises(qifkg.InputError, match="not an XML file"):
        qifkg.convert(write(tmp_path, plan=plan_file(), bad="hello"))


def test_rows_hold_python_values(tmp_path):
    store = qifkg.Store(tmp_path / "store")
    store.ingest(write(tmp_path, plan=plan_file(), taken=results_file()))
    (row,) = store.query("measurements")
    assert (row["id"], row["value"], row["value_si"], row["lot"]) == (21, "10.05", 0.01005, None)
    assert store.query("ASK { ?part kg:serial ?s }", {"s": "SN-1"}) == [{"answer": True}]
    assert len(store.construct("CONSTRUCT WHERE { ?part kg:serial ?s }")) == 1
    with pytest.raises(qifkg.QueryError, match=r"use Store\.construct"):
        store.query("DESCRIBE <a:a>")


def test_validate_gives_findings(tmp_path):
    (finding,) = qifkg.validate(write(tmp_path, taken=results_file()))
    assert isinstance(finding, qifkg.Finding)
    assert (finding.rule, finding.severity, finding.line) == ("external-document", "error", 3)


@pytest.mark.slow
def test_a_misspelt_name_is_no_silent_all_clear(demo_store, caplog):
    assert qifkg.Store(demo_store).query("recall-device", {"device": "CMM-M-02"}) == []
    assert "nothing in the store has the device 'CMM-M-02'" in caplog.text
