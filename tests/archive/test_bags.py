import hashlib
import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import bagit
import pyoxigraph as ox
import pytest

from qifkg import Store, verify_bag
from qifkg.archive import payload
from tests.archive_scenes import all_quads, events, naming, package, reseal, tree
from tests.documents import plan_file, qpid, results_file, stored_quads, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

LOG = "data/events/log.jsonl"
PLAN = "data/originals/plan.qif"


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A store, and a bag of all of it."""
    folder = tmp_path_factory.mktemp("sound")
    pieces = {f"piece{n}": results_file(n, serial=f"SN-{n}&lt;b&gt;") for n in (2, 3)}
    write(folder / "in", plan=plan_file(), design=naming("50% a.stp", number=5), **pieces)
    (folder / "in/50% a.stp").write_bytes(b"solid")
    store = Store(folder / "store")
    assert store.ingest(folder / "in").ok
    assert store.export_bag(folder / "bag", strict=True).written
    return folder


@pytest.fixture
def bag(sound, tmp_path):
    return shutil.copytree(sound / "bag", tmp_path / "bag")


@pytest.fixture
def filled(sound, home):
    return Store(shutil.copytree(sound / "store", home))


def test_what_a_bag_holds(sound):
    bag = bagit.Bag(str(sound / "bag"))
    assert (bag.validate(), bag.version_info) == (True, (1, 0))
    held = tree(sound / "bag/data")
    assert set(tree(sound / "in").values()) == set(tree(sound / "bag/data/originals").values())
    assert {"ontology/archive.ttl", "shapes/rules.ttl", "reports/validation.html"} < held.keys()
    assert b"<https://w3id.org/qifkg/ontology> a owl:Ontology" in held["ontology.ttl"]
    findings = json.loads(held["reports/validation.json"])["findings"]
    assert len(findings) == len(Store(sound / "store").query("findings")) > 0
    lines = held["graph.nq"].splitlines()
    assert lines == sorted(set(lines))
    graph = ox.Store()
    graph.load(held["graph.nq"], ox.RdfFormat.N_QUADS)
    assert stored_quads(sound / "store", rows=False) < {" ".join(map(str, quad)) for quad in graph}
    page = held["index.html"].decode()
    assert ("SN-2&lt;b&gt;" in page, "<script" in page) == (True, False)
    assert {unquote(name) for name in re.findall('href="([^#"]+)"', page)} < held.keys()
    exported = events(sound / "store")[-1]
    seal = hashlib.sha512((sound / "bag/tagmanifest-sha512.txt").read_bytes()).hexdigest()
    assert (exported["type"], exported["seal"]) == ("export", seal)


def swap(old, new):
    def edit(path):
        assert old in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(old, new, 1))

    return edit


def without_line(number):
    def edit(path):
        lines = path.read_bytes().splitlines(keepends=True)
        del lines[number]
        path.write_bytes(b"".join(lines))

    return edit


def extra(path):
    path.write_bytes(b"extra")


HARMS = [
    (PLAN, swap(b"Bore", b"Bord"), f"{PLAN}: changed"),
    (PLAN, Path.unlink, f"{PLAN}: missing"),
    ("data/originals/more.qif", extra, "data/originals/more.qif: extra"),
    (LOG, swap(b"piece2", b"piece7"), f"{LOG}:2: this event is damaged or was edited"),
    (LOG, without_line(1), f"{LOG}:2: an event before this one was removed"),
    (LOG, without_line(-1), f"{LOG}: the chain of events does not end as"),
    (LOG, swap(b'"name":', b'"name":"other.qif","name":'), f"{LOG}:1: this event is damaged"),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "harm", "message", "resealed"),
    [
        *((*harm, resealed) for harm in HARMS for resealed in (False, True)),
        ("notes.txt", extra, "notes.txt: extra", False),
        ("data/graph.nq", swap(b"Bore", b"Bord"), "data/graph.nq: changed", False),
        ("data/package.json", Path.unlink, "data/package.json: missing", False),
        ("bagit.txt", Path.unlink, "bagit.txt: missing", False),
        ("bagit.txt", swap(b"Version", b"Versi\xffn"), "bagit.txt: changed", False),
        ("bag-info.txt", swap(b"QIF", b"GIF"), "bag-info.txt: changed", False),
        ("manifest-sha512.txt", swap(b"data/", b"../"), "manifest-sha512.txt: changed", False),
        ("tagmanifest-sha512.txt", without_line(0), "tagmanifest-sha512.txt: changed", False),
        ("data/package.json", swap(b'"partCount": 1', b'"partCount": 2'), "partCount is 1", True),
        ("data/package.json", swap(b'"chains"', b'"chain"'), "it lacks 'chains'", True),
        ("data/package.json", swap(LOG.encode(), b"data/graph.nq"), "not a chain of events", True),
        ("data/package.json", swap(PLAN.encode(), b"../plan.qif"), "../plan.qif: missing", True),
        (
            "data/package.json",
            swap(b'"name": "plan', b'"name": "../plan'),
            "no event records",
            True,
        ),
    ],
)
def test_harm_is_named_and_such_a_bag_imports_nothing(
    run, bag, home, name, harm, message, resealed
):
    harm(bag / name)
    if resealed:
        reseal(bag)
    for command in ("verify", "import"):
        done = run("archive", command, bag)
        assert (done.code, message in done.out) == (1, True), done.out
    assert not home.exists()


def test_a_link_in_a_bag_is_not_followed(bag, sound):
    (bag / PLAN).unlink()
    try:
        (bag / PLAN).symlink_to(sound / "in/plan.qif")
    except OSError:
        pytest.skip("links cannot be made here")
    assert verify_bag(bag).faults == (f"{PLAN}: extra: a link, or not a regular file",)


def test_what_cannot_be_judged_exits_2(run, bag, sound, tmp_path):
    swap(b'"format": 1', b'"format": 2')(bag / "data/package.json")
    reseal(bag)
    bagit.make_bag(str(write(tmp_path / "foreign", plan=plan_file())[0].parent))
    said = {
        bag: "Upgrade",
        "foreign": "not a qifkg bag",
        sound / "in": "not a bag",
        "none": "no such",
    }
    for path, message in said.items():
        done = run("archive", "verify", path)
        assert (done.code, message in done.err) == (2, True)


def chain_by_hand(path):
    """As docs/formats.md says."""
    previous = ""
    for line in path.read_text(encoding="ascii").splitlines():
        event = json.loads(line)
        body = {key: value for key, value in event.items() if key not in ("hash", "previous")}
        text = json.dumps(body, sort_keys=True, separators=(",", ":"))
        digest = event.get("withheld") or hashlib.sha256(text.encode()).hexdigest()
        previous = hashlib.sha256((previous + digest).encode()).hexdigest()
        assert previous == event["hash"]
    return previous


def test_a_bag_of_one_piece_tells_nothing_of_the_others(run, filled, home, tmp_path):
    assert run("archive", "export", "one", "SN-2<b>").code == 0
    assert set(tree("one/data/originals")) == {"piece2.qif", "plan.qif"}
    assert run("archive", "verify", "one").code == 0
    assert chain_by_hand(tmp_path / "one" / LOG) in {event["hash"] for event in events(home)}
    everything = b"".join(tree("one").values())
    assert not re.search(rb"piece3|design\.qif|a\.stp|SN-3|" + qpid(3).encode(), everything)


@pytest.mark.slow
def test_events_keep_their_chain_through_a_second_store(run, filled, sound, home, tmp_path):
    second, third = Store("second"), Store("third")
    assert second.import_bag(sound / "bag").ok
    assert stored_quads("second") == stored_quads(home)
    before = events("second"), all_quads("second")
    second.import_bag(sound / "bag")
    shutil.rmtree("second/index")
    assert (events("second"), all_quads("second")) == before
    second.export_bag("on", "piece2.qif")
    assert b"piece3" not in b"".join(tree("on").values())
    ours = {event["hash"] for event in events(home)}
    assert chain_by_hand(tmp_path / "on/data/events/imported-1.jsonl") in ours
    assert third.import_bag("on").ok
    shown = run("archive", "show", "piece2.qif", "--store", "third").out
    assert (shown.count("ingestion"), shown.count("piece2.qif (in another store)")) == (3, 2)
    assert filled.import_bag("on").ok
    filled.export_bag("home")
    assert (verify_bag("home").ok, len(package("home")["chains"])) == (True, 2)


@pytest.mark.slow
def test_missing_dependencies_are_listed_and_an_error_if_strict(run, store, tmp_path):
    store.ingest(write(tmp_path, taken=results_file(), design=naming("lost.stp", number=5)))
    done = run("archive", "export", "bag", "--strict")
    assert (done.code, "lost.stp" in done.err, qpid(1) in done.err) == (1, True, True)
    assert not Path("bag").exists()
    assert run("archive", "export", "bag").code == 0
    assert (verify_bag("bag").ok, len(verify_bag("bag").missing)) == (True, 2)
    assert b"lost.stp, which is missing" in tree("bag")["data/index.html"]


def test_a_bag_appears_whole_or_not_at_all(run, filled, home, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    before = events(home)
    monkeypatch.setattr(payload, "write_page", full)
    said = {"bag": "No space left", home / "bag": "inside the store", tmp_path: "exists already"}
    for target, message in said.items():
        done = run("archive", "export", target)
        assert (done.code, message in done.err) == (2, True)
    assert (list(tmp_path.iterdir()), events(home)) == ([home], before)


@pytest.mark.slow
@pytest.mark.posix("Windows cannot make files with these names")
def test_names_that_windows_forbids_or_confuses(run, store, tmp_path):
    names = ["aux.qif", "a:b?.qif", "..\\..\\up.qif", "line\nbreak.qif", "same.qif", "SAME.qif"]
    try:
        for number, name in enumerate(names, 1):
            write(tmp_path / f"in/{number}", **{name[:-4]: plan_file(number)})
    except OSError:
        pytest.skip("this file system has no such names")
    store.ingest("in", validate=False)
    store.export_bag("bag")
    assert bagit.Bag("bag").validate()
    packed = {name.lower() for name in tree("bag/data/originals")}
    assert len(packed) == len(names)
    assert all(re.fullmatch(r"(\w+/)?(?!aux)[\w.]+", name) for name in packed)
    assert Store("other").import_bag("bag", validate=False).ok
    assert stored_quads("other") == stored_quads("qifkg-store")


@pytest.mark.slow
def test_fixity_names_damage_and_mends_it_from_a_bag(run, filled, home, bag):
    assert run("archive", "fixity").code == 0
    by_content = {path.read_bytes(): path for path in home.glob("originals/*/*")}
    by_content[b"solid"].unlink()
    by_content[plan_file().encode()].write_bytes(b"rot")
    done = run("archive", "fixity")
    assert done.code == 1
    assert "50% a.stp: the stored original is missing" in done.out
    assert "plan.qif: the stored original is damaged" in done.out
    filled.reindex()
    (bag / "bagit.txt").unlink()
    done = run("archive", "fixity", "--mend", bag)
    assert (done.code, "repaired plan.qif" in done.err, run("check").code) == (0, True, 0)
    sweeps = """SELECT ?note { ?e a <http://id.loc.gov/vocabulary/preservation/eventType/fix> ;
        kg:eventNumber ?n ; premis:outcomeNote ?note FILTER STRSTARTS(?note, "check") }
        ORDER BY ?n"""
    assert [row["note"][-1] for row in filled.query(sweeps)] == ["0", "2", "2"]
    swap(b"piece2", b"piece7")(home / "log.jsonl")
    done = run("archive", "fixity")
    assert (done.code, "log.jsonl:2: this event" in done.out) == (1, True)
    assert run("archive", "export", "other").code == 2
