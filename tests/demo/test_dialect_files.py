"""The files of each dialect are legal, and say things where the dialect means them to."""

from itertools import combinations, product

import pytest
from lxml import etree

import qifkg
from qifkg.demo.dialects.dialect import OPTIONS, parse_dialect
from qifkg.demo.dialects.history_writer import write_history
from tests.demo.dialect_cover import COVER
from tests.tiers import slow_but_the_first

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def written(folder, dialect, parts=15, seed=1):
    write_history(folder, parse_dialect(dialect), parts=parts, seed=seed)
    return [etree.parse(path) for path in sorted(folder.rglob("*.qif"))]


def holders(trees, tag):
    """What each such element is about: its nearest ancestor with an id, or else the set."""
    about = "ancestor::*[@id or local-name() = 'Results'][1]"
    nodes = (node for tree in trees for node in tree.iter(f"{{*}}{tag}"))
    return {etree.QName(each).localname for node in nodes for each in node.xpath(about)}


@pytest.mark.parametrize(("one", "other"), list(combinations(OPTIONS, 2)))
def test_the_cover_has_every_pair_of_values(one, other):
    met = {(getattr(dialect, one), getattr(dialect, other)) for dialect in COVER}
    assert met == set(product(OPTIONS[one], OPTIONS[other]))


@pytest.mark.parametrize("dialect", slow_but_the_first(COVER), ids=str)
def test_every_file_is_valid_against_the_official_schema(official_xsd, dialect, tmp_path):
    for tree in written(tmp_path, str(dialect)):
        official_xsd.assertValid(tree)


MEASUREMENTS = {"DiameterCharacteristicMeasurement", "FlatnessCharacteristicMeasurement"}
FEATURES = {"CylinderFeatureMeasurement", "PlaneFeatureMeasurement"}


@pytest.mark.parametrize(
    ("dialect", "tag", "expected"),
    [
        ("resources=part", "InspectionOperator", {"ActualComponent"}),
        ("resources=measurement", "MeasurementDeviceIds", MEASUREMENTS),
        ("resources=feature", "ManufacturingProcessId", FEATURES),
        ("resources=feature,files=set", "InspectionOperator", {"Results", "MeasurementResults"}),
        ("resources=points", "MeasurementDeviceIds", set()),
        ("resources=plan,plan=own", "MeasurementDeviceIds", {"Component"}),
        ("times=set", "InspectionStart", {"Results"}),
        ("times=results,files=batch", "InspectionEnd", {"MeasurementResults", "ActualComponent"}),
        ("times=feature", "TimeStamp", FEATURES),
        ("times=points", "InspectionStart", set()),
        ("paths=no", "AsmPathId", set()),
        ("plan=own", "UUID", set()),
        (
            "plan=shared",
            "UUID",
            {"Part", *(f"{k}CharacteristicItem" for k in ("Diameter", "Flatness"))},
        ),
    ],
)
def test_a_fact_stands_where_the_dialect_says(dialect, tag, expected, tmp_path):
    assert holders(written(tmp_path, dialect), tag) == expected


def test_the_history_is_the_same_in_every_dialect_and_follows_the_seed(tmp_path):
    def told(dialect, seed):
        return [each.inspection for each in write_history(tmp_path, dialect, parts=15, seed=seed)]

    assert told(COVER[0], 1) == told(COVER[-1], 1) != told(COVER[0], 2)


@pytest.mark.parametrize("parts", [1, 2, 40])
def test_any_number_of_parts(parts, tmp_path):
    records = write_history(tmp_path, parse_dialect("files=batch"), parts=parts, seed=3)
    assert len({(each.inspection.product, each.inspection.serial) for each in records}) == parts
    assert qifkg.validate(tmp_path) == []


@pytest.mark.slow
def test_the_command_writes_ingests_and_audits_a_dialect(run):
    done = run("demo", "--dialect", "files=batch, plan=own", "--results", "6")
    assert done.code == 0
    assert "resources=part,times=results,files=batch,plan=own,paths=yes" in done.err
    assert "verdict-mismatch,error" in run("audit", "--format", "csv").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["batch"], "one of resources, times, files, plan, paths"),
        (["files=many"], "choose from single, batch, set"),
        (["files=set,files=batch"], "two values"),
        (["files=set", "--faults"], "--faults does not go with --dialect"),
    ],
)
def test_a_wrong_dialect_is_refused_before_anything_is_written(run, tmp_path, arguments, message):
    done = run("demo", "--dialect", *arguments)
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.err
