import csv
import io
import json
import zipfile
from pathlib import Path

import pytest
from lxml import etree, html

from qifkg import QueryError, Store, UnknownKeyError
from tests.documents import MM, characteristics, document, measurement, results, tolerance, units
from tests.statistics.runs import run_of, store_of, study_of

pytestmark = pytest.mark.usefixtures("core_ontology_only")

CASES = Path(__file__).parents[1] / "cases/statistics"
WAVE = [10.01, 10.03, 10.02, 9.98, 10.0, 10.01, 10.04, 10.02, 10.03, 9.99, 10.01, 10.0]


def messages(report, rule):
    return [finding.message for finding in report.findings if finding.rule == rule]


@pytest.fixture(scope="module")
def ordinary(tmp_path_factory):
    """The twelve files, and one of another product with the same balloons."""
    other = (CASES / "ordinary-cmm/South-1.qif").read_text(encoding="utf-8")
    for old, new in (
        ("Bracket", "Lever"),
        ("PN-100", "PN-7"),
        ("9d5f", "0000"),
        (">0.2<", ">0.7<"),
    ):
        other = other.replace(old, new)
    return store_of(tmp_path_factory.mktemp("ordinary"), CASES / "ordinary-cmm", lever=other)


@pytest.mark.slow
def test_files_without_uuids_are_joined_by_product_and_balloon(ordinary):
    found = ordinary.stats().characteristics
    assert [(s.part, s.name, s.plant, s.n, s.cpk is not None) for s in found] == [
        *(("Bracket", name, at, 6, True) for name in ("Bore", "Face") for at in ("North", "South")),
        *(("Lever", name, "South", 1, False) for name in ("Bore", "Face")),
    ]
    assert {(s.joined_by, s.order, s.unit) for s in found} == {("product", "time", "mm")}
    assert found[2].cautions[:2] == ("few parts", "one-sided zone")
    assert [s.n for s in ordinary.stats(strict_identity=True).characteristics] == [1] * 26


@pytest.mark.slow
def test_a_store_that_is_read_in_passes_gives_the_same(ordinary, monkeypatch):
    whole = ordinary.stats().characteristics
    monkeypatch.setattr("qifkg.statistics.series_reader.READINGS_AT_ONCE", 10)
    assert ordinary.stats().characteristics == whole


def test_limits_differ_by_product_and_balloon(ordinary):
    report = ordinary.audit()
    message = "Bore (1) has the limits 9.9 to 10.2 mm at South, and different limits at North"
    assert messages(report, "limits-differ") == [message] * 6
    (face,) = [each for each in report.characteristics if each.name == "Face"]
    assert (face.overall.n, face.overall.cpk, list(face.plants)) == (12, None, ["North", "South"])


def test_the_history_of_a_balloon_is_of_one_product(ordinary):
    def serials(**given):
        return [row["serial"] for row in ordinary.query("characteristic-history", given)]

    assert len(serials(part="pn-100", balloon="1")) == 12
    assert serials(part="Lever", balloon="Bore") == ["South-1"]
    assert len(serials(item_iri=ordinary.stats().characteristics[0].item)) == 12
    with pytest.raises(QueryError, match="needs the parameter uuid, or part and balloon"):
        serials(balloon="1")


@pytest.mark.slow
def test_filters(ordinary):
    (found,) = ordinary.stats(part="pn-100", plant="south", characteristic="bore").characteristics
    assert (found.n, found.upper) == (6, 10.2)
    as_printed = ordinary.stats(part="pn-100", plant="south", characteristic="1 Bore")
    assert [each.label for each in as_printed.characteristics] == ["1 Bore"]
    with pytest.raises(UnknownKeyError, match="did you mean 'Bore'"):
        ordinary.stats(characteristic="Bor")
    with pytest.raises(QueryError, match="expected 1 to 25"):
        ordinary.stats(subgroup_size=26)


@pytest.mark.slow
def test_a_series_is_found_by_what_reports_print(ordinary):
    def found(typed):
        return [(s.part, s.plant) for s in ordinary.stats(characteristic=typed).characteristics]

    assert found("1 Bore of Bracket at North") == [("Bracket", "North")]
    assert found("1 bore of lever") == [("Lever", "South")]
    with pytest.raises(UnknownKeyError):
        found("1 Bore of Lever at North")


def test_the_page_says_what_it_is_of_and_when_it_was_written(ordinary, monkeypatch):
    monkeypatch.setattr("qifkg.templating.today", lambda: "2031-02-03")
    text = html.fromstring(ordinary.stats(characteristic="Bore").html()).text_content()
    assert 'Statistics of characteristic "Bore"\nWritten on 2031-02-03 (UTC).' in text


@pytest.mark.slow
def test_holes_are_not_mixed(tmp_path):
    store = store_of(tmp_path, CASES / "four-holes.qif")
    found = store.stats().characteristics
    assert [(s.n, round(s.cpk, 1)) for s in found] == [(8, 0.6)] * 4
    assert store.stats(characteristic=found[2].label).characteristics == (found[2],)


def test_the_parts_of_one_product_are_listed(ordinary):
    assert len(ordinary.query("parts")) == 13
    for product in ("lever", "PN-7"):
        rows = ordinary.query("parts", {"product": product})
        assert [{k: row[k] for k in ("serial", "part", "model", "file")} for row in rows] == [
            {"serial": "South-1", "part": "Lever", "model": "PN-7", "file": None}
        ]


@pytest.mark.slow
def test_a_false_study(tmp_path):
    found = messages(store_of(tmp_path, CASES / "false-study.qif").audit(), "study-mismatch")
    assert {message.partition(" the study gives ")[2] for message in found} == {
        "NumberOutOfTolerance as 0, but its measurements give 1",
        "Cp as 2.5, but its measurements give 0.376",
        "Cpk as 2.1, but its measurements give 0.16544",
    }


@pytest.mark.slow
def test_a_studys_subgroups_serve_the_chart_and_the_check(tmp_path):
    # The ranges are 0.02, 0.03, 0.02 and 0.02, and d2 is 1.693. Cp is off by rounding noise.
    study = study_of(12, 3, Cp="2.5081983", Cpk="1.95", Skew="0.1")
    store = store_of(tmp_path, a=run_of(WAVE, study=study))
    (found,) = store.stats().characteristics
    assert (found.subgroups, found.cp) == ([3] * 4, pytest.approx(0.2 / 6 / (0.0225 / 1.693)))
    assert store.stats(subgroup_size=1).characteristics[0].subgroups is None
    assert store.stats(subgroup_size=5).characteristics[0].subgroups == [5, 5]
    report = store.audit()
    assert messages(report, "study-mismatch") == [
        'characteristic "Bore": the study gives Cpk as 1.95, but its measurements give 2.215531'
    ]
    assert "a statistic that is not checked: Skew" in [each.reason for each in report.unchecked]


@pytest.mark.slow
def test_values_in_no_known_order_have_no_cpk(tmp_path):
    store = store_of(tmp_path, a=run_of(WAVE[:6]), b=run_of(WAVE[6:], 2))
    (found,) = store.stats().characteristics
    assert (found.n, found.joined_by, found.cpk, found.signals) == (12, "item list", None, None)
    assert found.ppk and "order unknown" in found.cautions


@pytest.mark.slow
def test_every_format(tmp_path, run):
    values = [10.5 if at == 200 else 10 + at / 10_000 for at in range(400)]
    planned = characteristics(name="=1+1&lt;script&gt;\x9b")
    store_of(tmp_path, a=run_of(values, planned=planned))
    stats = ("stats", "--store", tmp_path / "store")
    text = run(*stats).out
    assert "on 1 of 400 parts" in text.splitlines()[2] and "drifts up" in text.splitlines()[4]
    assert "\x9b" not in text
    (record,) = json.loads(run(*stats, "--format", "json").out)["characteristics"]
    assert " ".join(list(record)[:16]) == (
        "part designator name feature plant joined_by unit n mean sd pp ppk cp cpk failures signals"
    )
    assert (record["n"], record["failures"], record["signals"][0]["rule"]) == (400, 1, "nelson-1")
    (row,) = csv.DictReader(io.StringIO(run(*stats, "--format", "csv").out))
    assert (row["name"][:5], float(row["ppk"])) == ("'=1+1", pytest.approx(record["ppk"]))
    assert run(*stats, "-o", tmp_path / "s.xlsx").code == 0
    sheet = zipfile.ZipFile(tmp_path / "s.xlsx").read("xl/worksheets/sheet1.xml")
    assert b"<v>400</v>" in sheet and b"<f>" not in sheet
    page = html.fromstring(run(*stats, "--format", "html").out)
    assert not page.xpath("//script | //link | //*[@src]")
    assert {link[1:] for link in page.xpath("//@href")} <= set(page.xpath("//@id"))
    points = page.find_class("values")[0].xpath("g/a")
    (failed,) = [point for point in points if point.find_class("failed")]
    assert len(points) <= 150
    assert page.get_element_by_id(failed.get("href")[1:]).findtext("strong") == "S1-201"


@pytest.mark.slow
def test_the_piston_rings(reference, tmp_path, run):
    lines = (reference / "expected/pistonrings.tsv").read_text(encoding="utf-8").splitlines()
    planned = characteristics(definition=tolerance("74.05", "73.95", "true"))
    values = [line.split()[0] for line in lines[1:126]]
    store_of(tmp_path, a=run_of(values, study=study_of(125, 5), planned=planned))
    done = run("stats", "--store", tmp_path / "store", "--format", "json")
    (found,) = json.loads(done.out)["characteristics"]
    assert (found["cp"], found["cpk"]) == pytest.approx((1.703, 1.663), abs=5e-4)
    assert list(found["control_limits"]["location"].values()) == pytest.approx(
        [73.98805, 74.00118, 74.0143], abs=5e-6
    )


@pytest.mark.slow
def test_six_files_give_what_the_six_in_one_gives(reference, tmp_path):
    folder = reference / "samples/3.0/Results/Sheet_Metal"
    single, whole = (
        store_of(tmp_path / name, *folder.glob(pattern)).stats().characteristics
        for name, pattern in (("single", "*_sample_?.QIF"), ("whole", "*_6_samples.QIF"))
    )
    assert [(s.label, s.n, s.mean, s.ppk) for s in single] == [
        (s.label, 6, pytest.approx(s.mean), pytest.approx(s.ppk)) for s in whole
    ]
    assert len({s.designator for s in single}) == 21
    assert next(s.mean for s in single if s.name == "W1RFSMRA11V") == pytest.approx(
        -0.895, abs=5e-4
    )


@pytest.fixture(scope="module")
def field(reference, tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    files = sorted((reference / "samples/field").glob("*Results*"))
    return files, store_of(folder, *files), folder / "store"


@pytest.mark.slow
def test_cpk_agrees_with_the_studies_of_a_shop(field):
    files, store, _ = field
    ours = {(s.inspected[0].file, s.name): s.cpk for s in store.stats().characteristics}
    agreeing = []
    for file in files[:2]:
        root = etree.parse(file).getroot()
        by_id = {each.get("id"): each for each in root.iterfind(".//*[@id]")}
        for stats in root.iterfind(".//{*}CharacteristicsStats/*"):
            item = by_id[by_id[stats.findtext(".//{*}Id")].findtext("{*}CharacteristicItemId")]
            name, stated = item.findtext("{*}Name"), float(stats.findtext(".//{*}Cpk"))
            agreeing += [name] * (ours[file.name, name] == pytest.approx(stated, rel=1e-4))
    assert len(agreeing) == 64 and "Part Number" not in agreeing
    found = messages(store.audit(), "study-mismatch")
    assert {message.partition(":")[0] for message in found} == {'characteristic "Part Number"'}


def test_one_command_names_what_fails_most_and_what_drifts(field, run):
    lines = run("stats", "--store", field[2]).out.splitlines()
    assert lines[2].startswith("Fails most:    RADIUS1 of nist_mtc_crada_")
    assert "_Origin_Nikon_Touch, on 20 of 20 parts." in lines[2]
    assert "Diameter 17 of nist_mtc_crada_plate drifts down" in lines[4]


@pytest.fixture(scope="module")
def with_commas(tmp_path_factory):
    values = [*WAVE[:6], "12,050", "", "NaN", "1_0"]
    store_of(folder := tmp_path_factory.mktemp("commas"), commas=run_of(values))
    return folder / "store"


@pytest.mark.slow
@pytest.mark.parametrize("format_", ["text", "json", "html"])
def test_values_that_are_no_numbers_are_noted_and_not_called_inside(with_commas, run, format_):
    out = run("stats", "--store", with_commas, "--format", format_).out
    text = html.fromstring(out).text_content() if format_ == "html" else out
    assert "4 values left out: not a number, such as '12,050' in commas.qif" in text
    assert "nothing failed or is outside" not in text
    assert format_ == "json" or "4 values could not be judged" in text


@pytest.mark.slow
def test_every_reading_is_in_a_series_or_in_a_note(cases_store):
    report, readings = Store(cases_store).stats(), Store(cases_store).frame("readings")
    reasons = dict(report.left_out)
    assert "an attribute, not a quantity" in reasons
    in_series = sum(each.n for each in report.characteristics)
    assert in_series + sum(reasons.values()) == readings["value_text"].count()


@pytest.mark.slow
def test_a_value_that_is_no_number_keeps_its_place_among_those_of_its_part(tmp_path):
    taken = results(measurement(21, "12,050"), measurement(22, "10.01"))
    store = store_of(tmp_path, a=document(units(MM) + characteristics() + taken, 1))
    assert [(each.n, each.repeat) for each in store.stats().characteristics] == [(1, 2)]
