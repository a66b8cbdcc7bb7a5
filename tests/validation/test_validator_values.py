"""Empty elements and unusual years, on which the shapes must agree with the XSD."""

import re
from functools import cache

import pytest
from lxml import etree

import qifkg
from qifkg.mapping.mapper import Mapper
from qifkg.schema import value_patterns
from qifkg.validation.validation_settings import ENGINES, Settings
from qifkg.validation.validator import Validator
from qifkg.vocabulary.datatypes import converter
from qifkg.vocabulary.schema_types import qif2, qif3
from tests.validation.documents import MemoryLibrary
from tests.validation.reference_documents import Builder, shortest_paths
from tests.validation.versions import TEXTS, changed, faults

pytestmark = pytest.mark.usefixtures("core_ontology_only")

EMPTY = '<Attributes {}="1"><AttributeStr name="a" value="b">{}</AttributeStr></Attributes>'


@cache
def validator(engine):
    return Validator(Settings(engine=engine))


def with_attribute(version, content):
    attributes = EMPTY.format("N" if version == "2.0" else "n", content)
    measurement = re.search(r'<DiameterCharacteristic\w+ id="21">', TEXTS[version])[0]
    return changed(version, measurement, measurement + attributes)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("version", ["3.0", "2.0"])
def test_white_space_in_an_element_that_must_be_empty(engine, version):
    (finding,) = faults(validator(engine), with_attribute(version, "\n  "))
    assert (finding.rule, finding.severity, finding.id) == ("structure", "error", "21")
    assert "AttributeStr has white space between its tags" in finding.message


@pytest.mark.parametrize("content", ["", " ", "\n", "&#9;", "<!-- c -->", " <!-- c -->", "x"])
def test_the_schema_agrees_on_what_is_empty(official_xsd, content):
    text = with_attribute("3.0", content)
    expected = 0 if official_xsd.validate(etree.fromstring(text)) else 1
    assert len(faults(validator("shacl"), text)) == expected == (content not in ("", "<!-- c -->"))


@pytest.mark.parametrize(("version", "schema"), [("3.0.0", qif3), ("2.0.0", qif2)])
def test_every_type_without_content_is_held_to_it(version, schema):
    paths = {path[-1][1]: path for path in shortest_paths(schema())}
    empty = [path for t, path in paths.items() if not (t.model["sequence"] or t.builtin)]
    builder = Builder(schema(), version)
    for path in empty:
        builder.another(path).text = " "
    found = faults(validator("shacl"), builder.text().decode())
    assert sum("has white space" in finding.message for finding in found) == len(empty) > 15


def test_the_white_space_changes_neither_digest_nor_graph():
    def graph(content):
        library = MemoryLibrary({"a.qif": with_attribute("3.0", content).encode()})
        return Mapper(library).map(library.sources["a.qif"].digest).nquads()

    assert graph("\n  ") == graph("")


DAYS = {
    "12024-05-31": True,
    "123456-02-29": True,
    "10000-02-29": True,
    "-0044-03-15": True,
    "0001-01-01": True,
    "2000-02-29": True,
    "10100-02-29": False,
    "12023-02-29": False,
    "02024-05-31": False,
    "0000-01-01": False,
    "+2024-05-31": False,
    "224-05-31": False,
}


def created(version, day):
    return changed(version, "<TimeCreated>2024-05-31", f"<TimeCreated>{day}")


@pytest.mark.parametrize(("day", "is_valid"), DAYS.items())
def test_a_year_has_four_digits_or_more(day, is_valid):
    for version in TEXTS:
        assert len(faults(validator("shacl"), created(version, day))) == (not is_valid)
    for time in (f"{day}T08:00:00Z", f"{day}T24:00:00"):
        assert converter("dateTime")(time).endswith("dateTime>") == is_valid
        # The pattern is what checks the times in a list.
        assert bool(re.fullmatch(value_patterns.BUILTIN["dateTime"], time)) == is_valid


def test_the_schema_agrees_on_years(official_xsd):
    assert {d: official_xsd.validate(etree.fromstring(created("3.0", d))) for d in DAYS} == DAYS


def inspected(start, end):
    period = f"<InspectionStart>{start}</InspectionStart><InspectionEnd>{end}</InspectionEnd>"
    results = '<MeasurementResults id="20">'
    traced = f"{results}<InspectionTraceability>{period}</InspectionTraceability>"
    return changed("3.0", results, traced)


@pytest.mark.parametrize(
    "start", ["12024-05-31T08:00:00", "-0044-03-15T08:00:00", "2024-05-30T24:00:00"]
)
def test_both_engines_pass_a_year_that_python_cannot_hold(start):
    text = inspected(start, "2024-05-31T08:00:00")
    assert [faults(validator(engine), text) for engine in ENGINES] == [[], []]


def test_no_command_fails_on_such_a_year(run, tmp_path):
    (tmp_path / "a.qif").write_text(inspected("12024-05-31T24:00:00", "-0044-03-15T08:00:00Z"))
    commands = [
        ["convert", "a.qif", "--format", "jsonld"],
        ["ingest", "a.qif"],
        ["audit"],
        ["query", "measurements"],
    ]
    for command in commands:
        done = run(*command)
        assert done.code == 0 or command == ["audit"], done.err
        assert "Traceback" not in done.err
    assert "10.05" in done.out


def test_a_program_gets_such_a_time_as_it_is_written(tmp_path, caplog):
    times = ["12024-05-31T08:00:00", "-0044-03-15T08:00:00"]
    (tmp_path / "a.qif").write_text(inspected(*times))
    with caplog.at_level("WARNING", "rdflib.term"):
        graph = qifkg.convert(tmp_path / "a.qif")
    assert set(times) <= set(map(str, graph.objects()))
    assert caplog.records == []
