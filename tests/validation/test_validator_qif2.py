"""QIF 2.0 against its own schema, and 2.1 against what can be known without one."""

import copy
import json
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from lxml import etree

from qifkg.validation.file_run import validate_files
from qifkg.validation.validation_settings import Settings
from qifkg.validation.validator import Validator
from tests import documents as later
from tests.mapping.qif2 import documents as earlier
from tests.validation.documents import findings_of
from tests.validation.mutations import MUTATIONS
from tests.validation.versions import TEXTS, changed, faults

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.mark.slow
@pytest.mark.parametrize("version", TEXTS)
def test_both_engines_agree(validator, version):
    reference = Validator(Settings(engine="pyshacl"))
    files = {"a.qif": changed(version, ">10.05<", ">10,05<").replace(">12<", ">98<").encode()}
    assert faults(validator, TEXTS[version]) == []
    assert findings_of(reference, files) == findings_of(validator, files)


def test_2_0_has_its_own_order_and_lets_kinds_share_an_id(validator):
    assert faults(validator, changed("2.0", '"20"', '"31"')) == []
    item = "<CharacteristicItemId>13</CharacteristicItemId>"
    (finding,) = faults(validator, changed("2.0", item, ""))
    assert "lacks CharacteristicItemId" in finding.message
    (finding,) = faults(validator, changed("2.0", "<Name>Bore</Name>", "<UUID/>"))
    assert "UUID is not allowed here" in finding.message


@pytest.mark.parametrize("format_", ["text", "json", "ttl", "html"])
def test_2_1_is_said_to_be_unchecked(run, format_):
    later.write(".", a=TEXTS["2.1"])
    done = run("validate", "a.qif", "--format", format_)
    assert done.code == 0
    assert "structure was not checked" in done.out
    if format_ == "json":
        assert [row["severity"] for row in json.loads(done.out)["findings"]] == ["info"]


def test_ingest_stores_the_same_findings(run):
    later.write("in", a=TEXTS["2.1"], b=changed("2.0", "<Name>Bore</Name>", "<Nom/>"))
    assert run("ingest", "in").code == 0
    stored = run("query", "-", "--format", "csv", stdin=b"SELECT ?m { ?f kg:message ?m }").out
    messages = [f.message for f in validate_files("in").findings if f.rule != "qpid-clash"]
    assert len(messages) == 2
    assert all(message in stored for message in messages)


@pytest.mark.parametrize("make", [earlier.document20, earlier.document21])
@pytest.mark.parametrize(
    ("target", "words"),
    [(2, None), (9, "not the id of any object"), (3, "is a CompoundFeatureNominal")],
)
def test_a_reference_in_a_type_that_only_qif_2_has(validator, make, target, words):
    text = make(f"""<Features><FeatureDefinitions><CompoundFeatureDefinition id="2"/>
      </FeatureDefinitions><FeatureNominals><CompoundFeatureNominal id="3">
      <FeatureDefinitionId>{target}</FeatureDefinitionId></CompoundFeatureNominal>
      </FeatureNominals></Features>""")
    found = [f.message for f in faults(validator, text) if f.rule == "reference"]
    assert [words in message for message in found] == ([True] if words else [])


def test_a_reference_under_a_term_that_only_qif_2_has(validator):
    text = earlier.document20("""<MeasurementResources><MeasurementDevices><CMM id="1">
      <Name>A</Name><CarriageIds N="1"><Id>7</Id></CarriageIds>
      </CMM></MeasurementDevices></MeasurementResources>""")
    (finding,) = [f for f in faults(validator, text) if f.rule == "reference"]
    assert "CarriageIds/Id 7 is not the id of any object" in finding.message


def test_a_models_header_only_names_its_units(validator):
    def factors(unit):
        text = earlier.document20(
            f'<Product><Header><Units N="1">{unit}</Units></Header></Product>'
        )
        return [f.message for f in faults(validator, text) if f.rule == "unit-factor"]

    assert factors("<LinearUnit><UnitName>mm</UnitName></LinearUnit>") == []
    assert "has the factor 1000" in factors(later.unit("mm", "1000"))[0]


@pytest.fixture(scope="module")
def xsd20(reference):
    return etree.XMLSchema(file=str(reference / "schema/2.0/QIFApplications/QIFDocument.xsd"))


def test_structure_agrees_with_the_2_0_schema(reference, xsd20, validator):
    files = sorted(p for p in (reference / "samples/2.0").rglob("*") if p.suffix.lower() == ".qif")
    parser = etree.XMLParser(remove_comments=True)
    trees = [etree.parse(p, parser).getroot() for p in files if p.stat().st_size < 20_000]
    trees = [tree for tree in trees if xsd20.validate(tree)]
    random, verdicts = Random(1), Counter()
    while verdicts.total() < 300:
        root, mutate = copy.deepcopy(random.choice(trees)), random.choice(MUTATIONS)
        element = random.choice(list(root.iter())[1:])
        what = root.getroottree().getelementpath(element)
        if done := mutate(element, random):
            text = etree.tostring(root).decode()
            accepted = xsd20.validate(etree.fromstring(text))
            rules = {finding.rule for finding in faults(validator, text)}
            rules &= {"structure", "duplicate-id", "reference", "unit-name"}
            assert "structure" not in rules if accepted else rules, (what, mutate.__name__, done)
            verdicts[accepted] += 1
    assert min(verdicts[True], verdicts[False]) > 30


def test_the_samples_of_qif_2_and_from_the_field(reference, xsd20):
    outcome = validate_files([reference / "samples" / name for name in ("2.0", "2.1", "field")])
    found = [(Path(f.file).name, f.rule, f.message) for f in outcome.findings]
    broken = {f.file for f in outcome.findings if f.rule in ("structure", "duplicate-id")}
    assert outcome.errors == []
    # Empty lists in 3.0, and a signature, for which 2.0 has no place.
    assert {Path(file).name for file in broken} == {"2.units.qif", "car_simple_sign.QIF"}
    assert not xsd20.validate(etree.parse(reference / "samples/field/car_simple_sign.QIF"))
    assert [name for name, rule, _ in found if rule == "reference"] == []
    assert (
        "CoverResults_20_samples.QIF",
        "list-count",
        "PerpendicularityCharacteristicItem 571: FeatureItemIds has n=1 but holds 0",
    ) in found
    in_the_field = [f for f in outcome.findings if Path(f.file).parent.name == "field"]
    assert Counter(f.rule for f in in_the_field)["negative-tolerance"] == 2
    unitless = [f.file for f in in_the_field if f.rule == "missing-units" and " AM " in f.file]
    assert [file.rpartition(" ")[2] for file in unitless] == [
        "Plate_Results.qif",
        "Cover_Results.qif",
    ]


def test_the_xsd_runs_only_on_files_of_its_version(reference, tmp_path):
    texts = {f"v{v[::2]}": changed(v, ">10.05<", ">10,05<") for v in TEXTS}
    later.write(tmp_path, **texts)
    findings = validate_files(tmp_path, settings=Settings(xsd=reference / "schema/2.0")).findings
    said = [(Path(f.file).stem, f.severity, f.message) for f in findings if f.rule == "xsd"]
    assert [row[:2] for row in said] == [("v20", "error"), ("v21", "warning"), ("v30", "warning")]
    assert "10,05" in said[0][2]
    assert "that of QIF 2.0 and this file is QIF 3.0" in said[2][2]
