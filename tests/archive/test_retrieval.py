import hashlib
from pathlib import Path

import pytest

from qifkg import StoreError
from tests.archive_scenes import citing, naming, tree
from tests.documents import document, plan_file, qpid, results, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def test_each_copy_of_a_document_comes_back(run, store, tmp_path, caplog):
    unix, windows = plan_file().encode(), plan_file().replace("\n", "\r\n").encode("utf-16")
    paths = write(tmp_path / "a", plan=unix) + write(tmp_path / "b", plan=windows, named=windows)
    store.ingest(paths, validate=False)
    for data in (unix, windows):
        assert store.retrieve(hashlib.sha512(data).hexdigest()[:16]) == data
    assert run("retrieve", "named.qif", "-o", "out.qif").code == 0
    assert Path("out.qif").read_bytes() == windows
    assert store.retrieve("{" + qpid(1).upper() + "}") == windows
    assert hashlib.sha512(unix).hexdigest()[:16] in caplog.text


def test_an_ambiguous_qpid_lists_its_holders(run, store, tmp_path):
    store.ingest(write(tmp_path, a=plan_file(), b=plan_file(name="Other")), validate=False)
    done = run("retrieve", qpid(1))
    assert (done.code, done.out, "a.qif" in done.err, "b.qif" in done.err) == (2, "", True, True)
    assert run("retrieve", "b.qif").out == plan_file(name="Other")
    assert run("retrieve", "c.qif").code == 2


def test_damaged_bytes_are_refused_by_name(run, store, home, tmp_path):
    store.ingest(write(tmp_path / "in", plan=plan_file(), taken=results_file()), validate=False)
    path = next(p for p in home.glob("originals/*/*") if b"Bore" in p.read_bytes())
    path.write_bytes(path.read_bytes().replace(b"Bore", b"Bora"))
    for arguments in (["plan.qif"], ["taken.qif", "--with-dependencies"]):
        done = run("retrieve", *arguments, "-o", "out")
        assert (done.code, "plan.qif: the stored original is damaged" in done.err) == (2, True)
    assert run("archive", "export", "out").code == 2
    assert list(tmp_path.glob("out*")) == []


def test_the_links_of_a_laid_out_folder_resolve(run, store, tmp_path):
    write(tmp_path / "in/x/y", taken=citing(3, (2, r"..\..\plans\Plan%20A.QIF")))
    write(tmp_path / "in/plans", plan=citing(2, (1, "../design.qif"), (3, "../x/y/taken.qif")))
    write(tmp_path / "in", design=naming("cad/a.stp"), other=plan_file(9))
    (tmp_path / "in/cad").mkdir()
    (tmp_path / "in/cad/a.stp").write_bytes(b"solid")
    store.ingest(tmp_path / "in", validate=False)
    done = run("retrieve", qpid(3), "--with-dependencies", "-o", "out")
    assert (done.code, "warning" in done.err) == (0, False)
    given = tree("in")
    assert tree("out") == {
        "level-2/level-1/taken.qif": given["x/y/taken.qif"],
        "x/y/taken.qif": given["x/y/taken.qif"],
        "plans/Plan A.QIF": given["plans/plan.qif"],
        "design.qif": given["design.qif"],
        "cad/a.stp": b"solid",
    }
    assert "exists already" in run("retrieve", qpid(3), "--with-dependencies", "-o", "out").err


def test_no_uri_leads_out_of_the_folder(run, store, tmp_path):
    uris = ["../" * 40 + "up.qif", tmp_path / "absolute.qif", r"C:\a.qif", "C:b.qif", "aux.qif"]
    uris += ["..", "first.qif", "first.qif/c.qif", "%2e%2e%5c" * 40 + "d.qif", "loop/e.qif"]
    cited = {f"cited{n}": plan_file(n) for n in range(10, 19)}
    cited["cited19"] = citing(19, (19, "loop/cited19.qif"))
    first = citing(1, *enumerate(uris, 10), (99, "lost.qif"))
    store.ingest(write(tmp_path / "in", first=first, **cited), validate=False)
    before = set(tree(tmp_path))
    done = run("retrieve", "first.qif", "--with-dependencies", "-o", "deep/out")
    assert (done.code, "lost.qif" in done.err, r"points at C:\a.qif" in done.err) == (0, True, True)
    new = {name for name in set(tree(tmp_path)) - before if not name.startswith("qifkg-store")}
    assert all(name.startswith("deep/out/") for name in new)
    assert set(tree("deep/out").values()) == set(tree("in").values())
    assert tree("deep/out")["first.qif"] == first.encode()


def test_a_plan_that_is_cited_by_its_qpid_alone_is_a_dependency(run, store, tmp_path):
    version = f"<Version><ThisInstanceQPId>{qpid(7)}</ThisInstanceQPId></Version>"
    cites = f"<ReferencedQIFPlanInstance><ItemQPId>{qpid(7)}</ItemQPId></ReferencedQIFPlanInstance>"
    taken = results(before=f"<InspectionTraceability>{cites}</InspectionTraceability>")
    plan = document(f"<Plan>{version}</Plan>")
    store.ingest(write(tmp_path / "in", plan=plan, taken=document(taken, 2)), validate=False)
    run("retrieve", "taken.qif", "--with-dependencies", "-o", "out")
    assert tree("out") == tree("in")
    with pytest.raises(StoreError, match=r"plan\.qif is needed by taken\.qif"):
        store.remove("plan.qif")
    assert store.remove("plan.qif", "taken.qif") == ["plan.qif", "taken.qif"]
