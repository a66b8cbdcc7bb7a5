"""Ways in which ordinary files name, skip and share out their values."""

import csv

import pytest

from tests.documents import (
    MM,
    characteristics,
    document,
    listed,
    measurement,
    results,
    tolerance,
    units,
)
from tests.statistics.runs import run_of, store_of

pytestmark = pytest.mark.usefixtures("core_ontology_only")

SIX = [10.01, 10.03, 9.98, 10.05, 9.96, 10.02]
SERIALS = [f"S{at}" for at in range(6)]
DEGREE = (
    "<AngularUnit><SIUnitName>radian</SIUnitName><UnitName>degree</UnitName>"
    "<UnitConversion><Factor>0.017453292519943</Factor></UnitConversion></AngularUnit>"
)


def product(name, model="N/A"):
    body = f"<Header><Name>{name}</Name></Header><ModelNumber>{model}</ModelNumber>"
    part = f'<Part id="5">{body}</Part>'
    return f"<Product>{listed('PartSet', part)}</Product>"


def having(status, text):
    return text.replace(">PASS</Char", f">{status}</Char")


def on(part, at, value, time=None):
    stamp = f"<TimeStamp>{time}</TimeStamp>" if time else ""
    more = f"{stamp}<ActualComponentId>{31 + part}</ActualComponentId>"
    return measurement(1000 + at, str(value), more=more)


def study(count, size=None, kind="Diameter", **figures):
    ids = listed("Ids", *(f"<Id>{1001 + at}</Id>" for at in range(count)))
    stated = "".join(f"<{name}><Value>{v}</Value></{name}>" for name, v in figures.items())
    body = f"<MeasuredIds>{ids}</MeasuredIds><ValueStats>{stated}</ValueStats>"
    body = listed(
        "CharacteristicsStats", f"<{kind}CharacteristicStats>{body}</{kind}CharacteristicStats>"
    )
    body += f"<SubgroupSize>{size}</SubgroupSize>" if size else ""
    whole = f'<CapabilityStudyResults id="50">{body}</CapabilityStudyResults>'
    return f"<Statistics>{listed('StatisticalStudiesResults', whole)}</Statistics>"


def holes():
    item = '<CircleFeatureItem id="{}"><FeatureName>HOLE</FeatureName></CircleFeatureItem>'
    planned = f"<Features>{listed('FeatureItems', item.format(61), item.format(62))}</Features>"
    found = '<CircleFeatureMeasurement id="{}"><FeatureItemId>{}</FeatureItemId>'
    found += "</CircleFeatureMeasurement>"
    before = listed("MeasuredFeatures", found.format(71, 61), found.format(72, 62))
    taken = [
        measurement(at, value, more=listed("FeatureMeasurementIds", f"<Id>{feature}</Id>"))
        for at, value, feature in ((21, "10.02", 72), (22, "10.01", 71))
    ]
    return planned + characteristics() + results(*taken, before=before)


def twins():
    second = '<DiameterCharacteristicItem id="14"><Name>Bore</Name>'
    second += "<CharacteristicNominalId>12</CharacteristicNominalId></DiameterCharacteristicItem>"
    planned = characteristics().replace("</CharacteristicItems>", second + "</CharacteristicItems>")
    return planned + results(measurement(21, "10.02", "14"), measurement(22, "10.01"))


def angles(kind):
    planned = characteristics(kind, tolerance("0.5", "-0.5"), "<TargetValue>0</TargetValue>")
    values = enumerate(("0.1", "359.8", "0.2", "359.9", "0", "0.3"), 1001)
    taken = results(*(measurement(at, v, kind=kind) for at, v in values), serials=SERIALS)
    return planned + taken + study(6, kind=kind, Average="0.050")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    bore, error = characteristics(), having("SYSERROR", measurement(21, "0"))
    blank = having("NOT_ANALYZED", measurement(21, "0")).replace("<Value>0</Value>", "")
    failed = [having("FAIL", measurement(at, "10.3")) for at in (1004, 1005)]
    unnamed = [measurement(1000 + at, str(value)) for at, value in enumerate(SIX[:4])]
    days = [on(at, at, v, f"2026-03-0{at + 1}T23:30:00-06:00") for at, v in enumerate(SIX)]
    shuffled = [
        on(at, place, SIX[at], f"2026-03-0{at + 1}T10:00:00Z")
        for place, at in enumerate((2, 0, 4, 1, 5, 3), 1)
    ]
    with_error = [on(at, at + 1, v) for at, v in enumerate(SIX[:5])]
    with_error.append(having("SYSERROR", on(5, 6, 0)))
    bodies = {
        "Lid": bore + results(measurement(value="10.01")),
        "Shaft": bore + results(measurement(value="10.02")),
        "Loose": bore + results(serials=()),
        "Holes": holes(),
        "Twins": twins(),
        "Error": bore + results(error, measurement(22, "10.02")),
        "Blank": bore + results(blank, measurement(22, "10.02")),
        "Batch": bore + results(*unnamed, *failed, serials=SERIALS),
        "Days": bore + results(*days, serials=SERIALS),
        "Shuffled": bore + results(*shuffled, serials=SERIALS) + study(6, Cp="0.64828"),
        "Listed": bore + results(*with_error, serials=SERIALS) + study(6, Average="10.0060"),
        "Wrong": bore + results(*with_error, serials=SERIALS) + study(6, Average="10.0200"),
        "Angle": angles("Angle"),
        "Between": angles("AngleBetween"),
    }
    files = {
        name: document(units(DEGREE + MM) + product(name) + body, number)
        for number, (name, body) in enumerate(bodies.items(), 2)
    }
    files["Sized"] = run_of(SIX, study=study(6, size=3), planned=product("Sized") + bore)
    return store_of(tmp_path_factory.mktemp("shapes"), **files)


@pytest.fixture(scope="module")
def series(store):
    found = store.stats().characteristics
    return lambda part: [each for each in found if each.part == part]


@pytest.mark.slow
def test_products_with_a_placeholder_are_told_apart_by_name(store, series):
    assert [s.mean for name in ("Lid", "Shaft") for s in series(name)] == [10.01, 10.02]
    assert [s.mean for s in store.stats(part="Lid").characteristics] == [10.01]


def test_results_that_name_no_part_are_of_their_documents_product(store, series):
    assert [s.n for s in series("Loose")] == [1]
    assert len(store.query("characteristic-history", {"part": "Loose", "balloon": "Bore"})) == 1


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("Holes", {"Bore on HOLE (1)": 10.01, "Bore on HOLE (2)": 10.02}),
        ("Twins", {"Bore": 10.01, "Bore (2)": 10.02}),
        ("Error", {"Bore (value 2 of each part)": 10.02}),
        ("Blank", {"Bore (value 2 of each part)": 10.02}),
    ],
)
def test_holes_keep_their_places(series, part, expected):
    assert {s.label: s.mean for s in series(part)} == expected


def test_the_pareto_counts_the_parts_of_a_batch_and_no_system_error(store):
    assert [(f.part, f.parts, f.measured) for f in store.stats().pareto] == [("Batch", 2, 6)]


def test_an_angle_that_may_wrap_has_no_index(series):
    (open_,), (wrapped,) = series("Angle"), series("Between")
    assert (open_.ppk, open_.cpk, open_.signals) == (None, None, None)
    assert "360 degrees" in open_.cautions[0]
    assert wrapped.ppk == pytest.approx(0.8018, abs=1e-4)


@pytest.mark.slow
def test_a_study_is_wrong_only_under_every_reading(store):
    (found,) = [each for each in store.audit().findings if each.rule == "study-mismatch"]
    assert found.file == "Wrong.qif"
    assert found.message.endswith("its measurements give 10.006")


def test_a_studys_size_cuts_its_list_into_subgroups(series):
    assert [s.subgroups for s in series("Sized")] == [[3, 3]]


@pytest.mark.slow
def test_a_period_takes_the_parts_of_a_batch_by_their_day_in_utc(store, run, tmp_path):
    for day, values in (("2026-03-01", []), ("2026-03-02", [10.01]), ("2026-03-03", [10.03])):
        found = store.stats(part="Days", start=day, until=day).characteristics
        assert [s.mean for s in found] == values
    for table in ("readings", "inspections", "parts"):
        period = ("--part", "Days", "--from", "2026-03-03", "--until", "2026-03-04")
        run("export", table, "--store", store._folder.path, *period, "-o", tmp_path / "rows.csv")
        lines = (tmp_path / "rows.csv").read_text(encoding="utf-8-sig").splitlines()
        assert [row["serial"] for row in csv.DictReader(lines)] == ["S1", "S2"]
