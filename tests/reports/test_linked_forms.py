"""The first article report says of a part what linking has found across its files."""

from pathlib import Path

import pytest

from qifkg.errors import UnknownKeyError
from qifkg.reports.first_article.forms import Member, fill_forms
from tests.documents import write
from tests.memory_index import indexed
from tests.part_files import product, results_file, taken

CASES = Path(__file__).parents[1] / "cases/thread"


def forms_of(case, serial):
    return fill_forms(indexed(CASES / case), serial)


@pytest.mark.parametrize(
    ("case", "serial", "grounds"),
    [
        ("assembly-form.qif", "A1", "The component Bush BU-3 is FAIL (assembly-form.qif)."),
        ("assembly-clears-child", "G1", "The component Shaft S1 is FAIL (G1.qif, S1.qif)."),
        ("genealogy", "E1", "The component Shaft S1 in Gearbox G1 is FAIL (shaft-S1.qif, NCR-1)."),
    ],
)
def test_an_assembly_names_its_failed_component(case, serial, grounds):
    forms = forms_of(case, serial)
    assert (forms.nonconformance.value, forms.grounds) == ("Yes", grounds)


def test_the_members_are_the_parts_directly_inside():
    assert forms_of("genealogy", "E1").members == [Member("GB-1", "Gearbox", "", "", "G1")]


def test_a_failed_part_that_may_be_inside_leaves_field_19_undecided(tmp_path):
    second = """<ActualComponent id="29"><SerialNumber>A2</SerialNumber><Status>
        <InspectionStatusEnum>PASS</InspectionStatusEnum></Status><AsmPathId>4</AsmPathId>
        </ActualComponent></ActualComponentSet>"""
    text = (CASES / "assembly-form.qif").read_text(encoding="utf-8")
    forms = fill_forms(
        indexed(*write(tmp_path, a=text.replace("</ActualComponentSet>", second))), "A1"
    )
    assert forms.nonconformance.value == "Undecided"
    assert forms.grounds == "The possible component Bush BU-3 is FAIL (a.qif)."
    assert [each.serial for each in forms.members] == ["BU-3 (possibly)", "HS-7 (possibly)"]


@pytest.mark.parametrize(
    ("case", "serial", "answer", "named"),
    [
        ("two-suppliers", "001", "Yes", "the lots A-7 (a-001.qif) and B-3 (b-001.qif)"),
        ("assembly-swap", "S1", "Undecided", "G2-build.qif"),
        ("assembly-swap", "G1", "Undecided", "G2-build.qif"),
    ],
)
def test_an_identity_conflict_is_said(case, serial, answer, named):
    forms = forms_of(case, serial)
    assert forms.nonconformance.value == answer
    assert "is in conflict (see field 26)" in forms.grounds
    assert any(named in warning for warning in forms.other_warnings)


def test_a_replaced_inspection_is_left_off_and_its_correction_is_said():
    forms = forms_of("reissue", "S1")
    assert ([line.value for line in forms.lines], forms.nonconformance.value) == (
        ["20.02 mm"],
        "No",
    )
    (said,) = forms.other_warnings
    assert said.startswith("S1-issue2.qif is a later issue: it replaces what S1-issue1.qif says")
    assert "FAIL became PASS" in said


def test_a_corrected_serial_number_leads_to_the_new_one():
    index = indexed(CASES / "reissue-serial")
    with pytest.raises(UnknownKeyError, match=r"'S12' became 'S21' in issue2\.qif"):
        fill_forms(index, "s12")
    assert "the serial number S12 became S21" in fill_forms(index, "S21").other_warnings[0]


def test_two_characteristics_with_one_balloon_have_a_line_each():
    forms = forms_of("operations", "S1")
    found = [(line.number, line.name, line.status) for line in forms.lines]
    assert found == [("1", "Bore", "FAIL"), ("1", "Cross hole", "PASS")]
    assert forms.nonconformance.value == "Yes"


@pytest.mark.parametrize(("target", "unmeasured"), [("10", []), ("35", ["Journal"])])
def test_a_balloon_alone_does_not_account_for_a_characteristic(tmp_path, target, unmeasured):
    """The design in the first file has a balloon 1 which only the second file may measure."""
    nominal = f"""<DiameterCharacteristicNominal id="13"><Name>Journal</Name>
        <CharacteristicDesignator><Designator>1</Designator></CharacteristicDesignator>
        <CharacteristicDefinitionId>11</CharacteristicDefinitionId>
        <TargetValue>{target}</TargetValue></DiameterCharacteristicNominal>"""
    listed = '<CharacteristicNominalIds n="1"><Id>13</Id></CharacteristicNominalIds></Part>'
    design = product().replace("</Part>", listed)
    first = results_file(1, "PASS", taken("PASS"), design=design, listing=["2 Pilot"])
    first = first.replace("</CharacteristicNominals>", nominal + "</CharacteristicNominals>")
    second = results_file(2, "PASS", taken("PASS"), day=2, listing=["1 Bore"])
    second = second.replace(
        "<CharacteristicDefinitionId>",
        "<CharacteristicDesignator><Designator>1</Designator></CharacteristicDesignator>"
        "<CharacteristicDefinitionId>",
    )
    forms = fill_forms(indexed(*write(tmp_path, a=first, b=second)), "SN-1")
    assert [line.name for line in forms.lines if not line.value] == unmeasured


def test_measurements_that_were_attributed_are_said_to_be(tmp_path):
    text = results_file(1, "PASS", taken("PASS"), parts=[("SN-1", "PASS"), (None, "PASS")])
    forms = fill_forms(indexed(*write(tmp_path, a=text)), "SN-1")
    assert forms.lines[0].conformance == "inside"
    assert "the measurements are attributed to this part" in forms.other_warnings[0]
