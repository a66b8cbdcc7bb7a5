"""Features that were not measured, failed groups, and what two plans are compared by."""

from dataclasses import replace

import pytest

from qifkg.inspections.feature_coverage import FEATURE_LEFT_OUT
from qifkg.rdf.terms import kg, kgi, string
from tests import documents as d
from tests.audit import cases as audit
from tests.inspections.characteristics import Case, File, mapped, outcome, outcomes, size, zone

BOTH = {"FeatureItemIds/Id": ["left", "right"]}


class WithPattern(File):
    def _surroundings(self):
        nominal = {"FeatureNominalIds/Id": ["left nominal", "right nominal"]}
        item = {"FeatureName": "pattern", "FeatureNominalId": "pattern nominal"}
        return super()._surroundings() | {
            "Features/FeatureNominals/GroupFeatureNominal": {"@id": "pattern nominal", **nominal},
            "Features/FeatureItems/GroupFeatureItem": {"@id": "pattern", **item},
            f"{self._results}/MeasuredFeatures/GroupFeatureMeasurement": {
                "@id": "pattern measured",
                "FeatureItemId": "pattern",
            },
        }


def holes(*measured, kind="Diameter"):
    plan = replace(size(kind), item=BOTH)
    return [
        plan.measured("10", **({"FeatureMeasurementIds/Id": each} if each else {}))
        for each in measured
    ]


def with_group(status, measured="PASS"):
    """Results that passed, with a status for the group Holes of their one item."""
    members = audit.ids("CharacteristicItemIds", 13)
    group = f'<CharacteristicGroup id="95">{members}<Name>Holes</Name></CharacteristicGroup>'
    said = audit.leaf("Status", audit.leaf("CharacteristicStatusEnum", status))
    said = audit.leaf("CharacteristicGroupStatus", said + audit.leaf("GroupId", 95))
    body = d.units(d.MM) + d.characteristics() + d.results(audit.judged(measured, "10"))
    for end, more in {
        "</CharacteristicItems>": d.listed("CharacteristicGroups", group),
        "</CharacteristicMeasurements>": d.listed("CharacteristicGroupStatuses", said),
    }.items():
        body = body.replace(end, end + more)
    return d.document(body)


@pytest.mark.parametrize(
    ("cases", "left"),
    [
        (holes("left measured"), ["right"]),
        (holes("right measured", "right measured"), ["left"]),
        (holes("left measured", "right measured"), []),
        (holes(["left measured", "right measured"]), []),
        (holes("left measured", None), []),
        (holes(["left measured", "nothing"]), []),
        (holes("left measured", kind="DistanceBetween"), []),
    ],
)
def test_a_feature_that_no_measurement_names(cases, left):
    first = outcomes(cases)[0]
    assert first.measurement.properties.get(kgi("unmeasuredFeature"), []) == list(map(string, left))
    assert (FEATURE_LEFT_OUT in first.unchecked) == bool(left)


@pytest.mark.parametrize(("measured", "left"), [("left", ["right"]), ("pattern", [])])
def test_the_members_of_a_pattern(measured, left):
    plan = replace(size(), item={"FeatureItemIds/Id": "pattern"})
    file = WithPattern(
        [plan.measured("10", **{"FeatureMeasurementIds/Id": f"{measured} measured"})]
    )
    found = file.outcomes()[0].measurement.properties.get(kgi("unmeasuredFeature"), [])
    assert found == list(map(string, left))


@pytest.mark.parametrize("status", ["FAIL", "REWORK", "PASS", "INDETERMINATE"])
def test_the_status_of_a_group(tmp_path, status):
    failed = status in ("FAIL", "REWORK")
    found = audit.outcomes(tmp_path, "passed-with-failure", a=with_group(status))
    assert found == ["the inspection passed, but the characteristic group Holes failed"] * failed
    nodes = mapped(a=with_group(status))[0].nodes.values()
    verdicts = [verdict for node in nodes if (verdict := node.text(kg("verdict")))]
    assert verdicts == [status if failed else "PASS"]


def test_a_group_is_not_counted_beside_its_failed_member(tmp_path):
    found = audit.outcomes(tmp_path, "passed-with-failure", a=with_group("FAIL", "FAIL"))
    assert found == ["the inspection passed, but Bore failed"]


@pytest.mark.parametrize("otherwise", [False, True])
def test_plans_are_compared_by_features_and_by_the_size_behind_a_bonus(otherwise):
    plan = zone("Position", MaterialCondition="MAXIMUM")
    plan = plan.but(SizeCharacteristicDefinitionId=size().definition)
    plan = plan.but({"FeatureNominalIds/Id": ["right nominal", "left nominal"]})
    case = replace(plan, item={"FeatureItemIds/Id": "left"}).measured("0")
    found = outcome(case, otherwise=otherwise)
    (item,) = found.document.children(found.measurement, kg("item"))
    bonus = "bonus from a size tolerance of 0.2 mm"
    assert item.text(kgi("designation")) == f"on left; nominal on left, right; {bonus}"
    assert found.nominal.text(kgi("designation")) == f"on left, right; {bonus}"


def test_one_pass_value_is_not_taken_for_two():
    plans = [
        Case("UserDefinedAttribute", {}, {"PassValues/StringValue": words})
        for words in (["a, b"], ["a", "b"])
    ]
    one, two = outcomes(plans)
    assert [each.callout.partition("pass: ")[2] for each in (one, two)] == ['"a, b"', "a, b"]
    assert one.digest != two.digest
