import re
from itertools import pairwise

import pytest
from lxml import etree

from qifkg.data_folders import DATA
from qifkg.schema.build import generate
from qifkg.vocabulary import content_model
from qifkg.vocabulary.schema_types import qif3
from qifkg.vocabulary.toml_tables import table

XS = "{http://www.w3.org/2001/XMLSchema}"


@pytest.fixture(scope="module")
def modules(reference):
    files = sorted((reference / "schema/3.0").rglob("*.xsd"))
    return {f.stem: etree.parse(f).getroot() for f in files if "xmldsig" not in f.name}


@pytest.mark.slow
def test_the_committed_files_are_what_the_compiler_writes(reference):
    generated = generate(reference / "schema/3.0")
    committed = {p.relative_to(DATA).as_posix() for p in DATA.glob("*/generated/3.0/*.*")}
    assert committed <= generated.keys()
    assert [n for n, text in generated.items() if (DATA / n).read_bytes() != text.encode()] == []


def test_every_type_is_there():
    assert (len(qif3().complex_types), len(qif3().simple_types)) == (2024, 165)


def test_each_type_has_the_module_base_elements_and_values_of_the_xsd(modules):
    for name, root in modules.items():
        tables = qif3().modules[name]
        for declared in root.iterchildren(XS + "complexType", XS + "simpleType"):
            entry = (tables["complexTypes"] | tables["simpleTypes"])[declared.get("name")]
            assert [entry[k] for k in ("base",) if k in entry] == declared.xpath(".//@base")
            values = [facet.get("value") for facet in declared.iter(XS + "enumeration")]
            assert entry.get("enumeration", []) == list(dict.fromkeys(values))
            if declared.find(f".//{XS}group") is None:
                written = [e.get("name") or e.get("ref") for e in declared.iter(XS + "element")]
                compiled = [
                    content_model.name_of(p)
                    for p, _ in content_model.elements(entry.get("content", {}))
                ]
                assert compiled == [name.removeprefix("ds:") for name in written]
        for element in root.iterchildren(XS + "element"):
            head = tables["elements"][element.get("name")].get("substitutes")
            assert head == element.get("substitutionGroup")


@pytest.mark.slow
def test_no_sentence_of_the_schemas_is_in_the_project(modules):
    def runs(text):
        words = re.findall(r"[a-z]+", text.lower())
        return {tuple(words[at : at + 10]) for at in range(len(words) - 9)}

    prose = (d.text or "" for root in modules.values() for d in root.iter(XS + "documentation"))
    # A run without one short word is a list of element names, which are facts.
    theirs = {run for text in prose for run in runs(text) if min(map(len, run)) < 9}
    assert len(theirs) > 10_000
    for folder in ("mappings", "ontology", "shapes", "queries", "docs"):
        for path in (DATA / folder).rglob("*.*"):
            if path.is_file() and path.suffix != ".png":
                assert not runs(path.read_text(encoding="utf-8")) & theirs, path


def test_ranks_follow_every_sequence_of_every_type():
    def check(particle, ranks):
        names = [
            {content_model.name_of(p) for p, _ in content_model.elements(m)}
            for m in content_model.members(particle)
        ]
        if "sequence" in particle:
            for earlier, later in pairwise(names):
                assert all(ranks[a] <= ranks[b] for a in earlier for b in later)
        for member in content_model.members(particle):
            check(member, ranks)

    for name in qif3().complex_types:
        model = qif3().type(name).model
        check(model, content_model.ranks(model))


def test_the_hand_written_tables_name_only_what_the_schema_has():
    vocabulary = qif3()
    core, units = table("core"), table("units")
    named = [*core["types"], *core["implied"], *table("identity")["envelopes"]]
    named += units["pmi"] + units["scaled"] + units["dimensionless"]
    assert [name for name in named if not vocabulary.has_type(name)] == []
    for holder, lists in table("order").items():
        family = [t for t in map(vocabulary.type, vocabulary.complex_types) if holder in t.names]
        assert set(lists) <= {slot.name for t in family for slot in t.slots.values()}, holder
    assert {*units["statistics"]["levels"], *units["statistics"]["spreads"]} <= {
        *vocabulary.elements
    }


def test_a_folder_without_the_schema_gets_a_clear_error(run, tmp_path):
    done = run("schema", "build", tmp_path)
    assert done.code == 2
    assert "expected one QIFDocument.xsd here, found 0" in done.err
