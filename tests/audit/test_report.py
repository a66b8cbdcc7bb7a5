import csv
import io
import json
import statistics
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

import pytest
from lxml import html

from qifkg import InputError, QueryError, Store, UnknownKeyError
from qifkg.audit.finding_groups import grouped
from qifkg.audit.rules import rules
from qifkg.demo import FAULTS, write_archive
from tests.audit.cases import inspection, judged, plan, trace
from tests.documents import MM, characteristics, document, results, unit, units, write
from tests.statistics.runs import run_of
from tests.statistics.runs import store_of as store_of_runs

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    archive = write_archive(folder / "files", faults=FAULTS)
    Store(folder / "store").ingest(archive.folder, validate=False)
    return archive, folder / "store", Store(folder / "store").audit()


@pytest.fixture(scope="module")
def clean(demo_store):
    return Store(demo_store).audit()


def store_of(folder, **files):
    store = Store(folder / "store")
    assert store.ingest(write(folder / "files", **files), validate=False).ok
    return store


def places(report):
    return sorted((f.rule, f.file, f.id and int(f.id)) for f in report.findings)


@pytest.mark.slow
def test_a_clean_archive_has_no_finding(clean):
    assert clean.ok
    assert clean.findings == ()
    assert [(each.reason, each.count) for each in clean.unchecked] == [("a partial inspection", 37)]


def test_the_audit_finds_exactly_the_planted_faults(faulty):
    archive, _, report = faulty
    assert places(report) == list(archive.planted)
    assert not report.ok
    assert set(FAULTS) <= {rule.name for rule in rules()}


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["limits-differ", "superseded-plan", "missing-plan"])
def test_a_fault_in_plans_alone(tmp_path, fault):
    archive = write_archive(tmp_path / "files", results=6, faults=[fault])
    Store(tmp_path / "store").ingest(archive.folder, validate=False)
    assert places(Store(tmp_path / "store").audit()) == list(archive.planted)


def test_each_finding_has_the_line_of_its_element(faulty):
    archive, _, report = faulty
    paths = {file.path.name: file.path for file in archive.files}
    for finding in report.findings:
        line = paths[finding.file].read_text(encoding="utf-8").splitlines()[finding.line - 1]
        assert (f'id="{finding.id}"' if finding.id else "<QPId>") in line


def test_yield_and_completeness(faulty):
    archive, _, report = faulty
    assert [p.name for p in report.plants] == ["Plant North", "Plant South", "Plant West", None]
    for plant in report.plants:
        own = [each for each in archive.inspections if each.plant == plant.name]
        as_built = plant.name == "Plant North"
        assert plant.inspections == len(own) + as_built
        assert plant.pass_rate == sum(each.status == "PASS" for each in own) / len(own)
        for field, name in {"serial": "serial", "time": "time", "plan": "revision"}.items():
            known = sum(getattr(each, name) is not None for each in own)
            assert plant.complete[field] == known + as_built


def test_statistics_match_a_calculation_in_decimals(clean, demo_archive):
    planned = {each.designator: each for each in demo_archive.characteristics}
    series = defaultdict(list)
    for each in demo_archive.inspections:
        for taken in filter(lambda taken: taken.unit, each.measurements):
            limits = planned[taken.designator].limits[each.revision]
            value = Decimal(taken.value) * (Decimal("25.4") if taken.unit == "inch" else 1)
            for plant in (each.plant, "all"):
                series[taken.designator, limits.lower, limits.upper, plant].append(value)
    found = {
        (c.designator, c.lower, c.upper, plant): got
        for c in clean.characteristics
        if c.reading == "Value"
        for plant, got in {**c.plants, "all": c.overall}.items()
    }
    assert len(found) == len(series) > 150
    assert {c.unit for c in clean.characteristics} == {"mm", "degree"}
    for (designator, lower, upper, plant), values in series.items():
        got = found[designator, *(x if x is None else float(x) for x in (lower, upper)), plant]
        mean, spread = statistics.mean(values), statistics.stdev(values)
        within = statistics.mean(abs(b - a) for a, b in pairwise(values)) / Decimal("1.128")
        rooms = [mean - lower] if lower is not None else []
        rooms += [upper - mean] if upper is not None else []
        expected = [mean, spread]
        for sigma in (spread, None if plant == "all" else within):
            sigma = sigma if len(values) >= 5 else None
            expected.append((upper - lower) / 6 / sigma if sigma and len(rooms) == 2 else None)
            expected.append(min(rooms) / 3 / sigma if sigma and rooms else None)
        assert got.n == len(values)
        assert [got.mean, got.deviation, got.pp, got.ppk, got.cp, got.cpk] == [
            x if x is None else pytest.approx(float(x), rel=1e-7) for x in expected
        ]


@pytest.mark.slow
def test_an_inspection_in_two_documents_counts_once(tmp_path):
    report = store_of(
        tmp_path,
        plan=plan(),
        a=inspection(2, [13, 14], value="10.2", own=77),
        b=inspection(3, [13, 14], value="10.2", own=77),
        c=inspection(4, [13, 14], value="10.0", own=78, serials=["SN-2"]),
    ).audit()
    assert [plant.inspections for plant in report.plants] == [2]
    assert [c.overall.n for c in report.characteristics] == [2, 2]
    assert [c.overall.cp for c in report.characteristics] == [None, None]
    assert [f.file for f in report.findings if f.rule == "verdict-mismatch"] == ["a.qif"] * 2


@pytest.mark.slow
def test_temperatures_keep_their_offset(tmp_path):
    kind = "UserDefinedTemperature"
    celsius = units(unit("celsius", "1", "TemperatureUnit", "273.15"))
    taken = [judged("PASS", v, qif_id=21 + n, kind=kind) for n, v in enumerate(["10", "10.1"])]
    whole = document(celsius + characteristics(kind) + results(*taken))
    first, second = store_of(tmp_path, a=whole).audit().statistics.characteristics
    assert (first.unit, first.lower, first.upper) == ("celsius", 9.9, 10.1)
    assert (first.mean, second.mean) == (10, 10.1)


@pytest.mark.slow
def test_a_plant_a_part_and_a_period(faulty):
    archive, path, whole = faulty
    store = Store(path)
    west = {each.path.name for each in archive.inspections if each.plant == "Plant West"}
    report = store.audit(plant="plant west")
    assert places(report) == [p for p in places(whole) if p[1] in west | {"study.qif"}]
    assert ("left out, as no plant is on record", 1) in {
        (u.reason, u.count) for u in report.unchecked
    }
    assert places(store.audit(serial="SN-00022", part="BH-200")) == [
        each for each in archive.planted if each.file == "SN-00022.qif"
    ]
    assert store.audit(part="SN-00022").findings == store.audit(serial="SN-00022").findings
    day = archive.inspections[18].time.date().isoformat()
    assert [f.rule for f in store.audit(start=day, until=day).findings] == [
        "missing-time",
        "verdict-mismatch",
    ]


def test_a_misspelt_scope_gives_no_clean_report(demo_store):
    with pytest.raises(UnknownKeyError, match="did you mean 'Plant North'"):
        Store(demo_store).audit(plant="Plant Nord")
    with pytest.raises(QueryError, match="expected a date"):
        Store(demo_store).audit(start="01.03.2025")
    with pytest.raises(QueryError, match="after it ends"):
        Store(demo_store).audit(start="2025-03-02", until="2025-03-01")


@pytest.mark.slow
def test_aliases_join_the_spellings_of_a_plant(tmp_path):
    store = store_of(
        tmp_path,
        one=plan(),
        two=plan(2, upper="0.2"),
        a=inspection(3, plant="North"),
        b=inspection(4, of=2, plant="WERK  Nörd"),
    )
    assert "limits-differ" in {finding.rule for finding in store.audit().findings}
    aliases = tmp_path / "store" / "plants.toml"
    aliases.write_text('North = ["Werk Nörd"]', encoding="utf-8-sig")
    report = store.audit(plant="Werk Nörd")
    assert [(plant.name, plant.inspections) for plant in report.plants] == [("North", 2)]
    assert "limits-differ" not in {finding.rule for finding in report.findings}
    for text, cause in [
        ('A = ["x"]\nB = ["X"]', "stands for 'A' and 'B'"),
        ('A = "x"', "needs a list"),
        ("A B", "line 1"),
    ]:
        aliases.write_text(text, encoding="utf-8")
        with pytest.raises(InputError, match=cause):
            store.audit(aliases=aliases)


def test_the_page_stands_alone_and_leads_to_file_and_line(faulty):
    report = faulty[2]
    page = html.fromstring(report.html())
    assert not page.xpath("//script | //link | //*[@src]")
    assert {link[1:] for link in page.xpath("//@href")} <= set(page.xpath("//@id"))
    for finding in (group.finding for each in grouped(report.located) for group in each.groups):
        (shown,) = page.xpath("//details[summary/code = $at]", at=f"{finding.file}:{finding.line}")
        assert finding.message in shown.text_content()
        assert (f'id="{finding.id}"' if finding.id else "<") in shown.findtext("pre")
    assert len(page.find_class("series")) == len(page.find_class("histogram")) == 6


@pytest.mark.slow
def test_users_text_stays_text_in_every_format(tmp_path, run):
    planned = characteristics(name="=1+1&lt;script&gt;\x9b")
    taken = [judged("PASS", "11", qif_id=number) for number in (21, 22)]
    body = results(*taken, before=trace(plant="@&lt;b&gt;"))
    store_of(tmp_path, a=document(units(MM) + planned + body))
    audit = ("audit", "--store", tmp_path / "store", "--format")
    assert not html.fromstring(run(*audit, "html").out).xpath("//script | //b")
    assert "\x9b" not in run(*audit, "text").out
    last = list(csv.DictReader(io.StringIO(run(*audit, "csv").out)))[-1]
    assert (last["message"][:5], last["plant"]) == ("'=1+1", "'@<b>")


@pytest.mark.slow
def test_the_command(faulty, demo_store, run, tmp_path):
    archive, path, _ = faulty
    done = run("audit", "--store", path, "--format", "json")
    findings = json.loads(done.out)["findings"]
    assert done.code == 1
    assert len(findings) == len(archive.planted)
    assert list(findings[0])[:6] == ["rule", "severity", "file", "line", "id", "message"]
    done = run("audit", "--store", demo_store, "--serial", "SN-00004", "-o", "report.HTML")
    assert (done.code, done.out, done.err) == (
        0,
        "",
        "Wrote report.HTML.\n1 inspection: no findings\n",
    )
    assert "<!doctype html>" in (tmp_path / "report.HTML").read_text(encoding="utf-8")
    assert run("audit", "--store", "nowhere").code == 2


@pytest.mark.slow
def test_a_store_with_no_results(tmp_path, run):
    store_of(tmp_path, plan=plan())
    for name in ("text", "json", "csv", "html"):
        assert run("audit", "--store", tmp_path / "store", "--format", name).code == 0


@pytest.mark.slow
def test_the_demo_ends_with_the_report(run, tmp_path):
    done = run("demo", "--results", "2")
    assert done.code == 0
    assert done.err.rstrip().endswith("audit.html")
    assert "no findings" in (tmp_path / "qifkg-demo/audit.html").read_text(encoding="utf-8")
    assert "a store of their own" in run("demo", "--results", "2", "--seed", "2").err
    done = run("demo", "--results", "2", "--faults")
    assert done.code == 2
    assert "too few" in done.err


@pytest.mark.slow
def test_like_named_characteristics_of_two_products_are_told_apart(reference, run):
    files = sorted((reference / "samples/field").glob("7_*"))
    assert run("ingest", *files, "--no-validate").code == 0
    found = json.loads(run("audit", "--format", "json").out)["characteristics"]
    assert sorted((c["file"], c["overall"]["n"]) for c in found if c["name"] == "Diameter 1") == [
        (file.name, 20) for file in files
    ]


@pytest.mark.slow
def test_a_characteristic_that_is_joined_by_name_still_names_a_file(tmp_path, run):
    store_of_runs(tmp_path, b=run_of([10.01, 10.02], 1), a=run_of([10.03, 10.04], 2))
    done = run("audit", "--format", "json", "--store", tmp_path / "store")
    (found,) = json.loads(done.out)["characteristics"]
    assert (found["file"], found["files"], found["overall"]["n"]) == ("a.qif", 2, 4)


@pytest.mark.slow
def test_a_characteristic_that_a_uuid_joins_across_files_names_none(demo_store, run):
    found = json.loads(run("audit", "--format", "json", "--store", demo_store).out)
    joined = [c for c in found["characteristics"] if c["joined_by"] == "uuid" and c["files"] > 1]
    assert {each["file"] for each in joined} == {None}
