import pytest

from qifkg.data_folders import SHAPES
from qifkg.rdf.terms import PREFIXES, kgi, text_of
from qifkg.schema.shape_index import core_terms_in
from qifkg.validation import validator
from qifkg.validation.validation_settings import ENGINES, Settings
from qifkg.validation.written_shapes import parse_triples, with_settings
from tests.validation.cases import CASES
from tests.validation.documents import findings_of

TRIPLES = parse_triples((*SHAPES.glob("*.ttl"), *SHAPES.glob("qif2/*.ttl")))
IN_QUERIES = [case for case in CASES if case.rule in ("surface-degree", "fragmented-curve")]


def values_changed_by(**settings):
    pairs = zip(TRIPLES, with_settings(TRIPLES, Settings(**settings)), strict=True)
    return [text_of(after[2]) for before, after in pairs if before != after]


def test_the_default_parameters_are_those_in_the_shapes():
    assert values_changed_by() == []


@pytest.mark.parametrize(
    ("name", "value", "written"),
    [
        ("link_depth", 3, "3"),
        ("qpid_clash", False, "true"),
        ("feature_topology", True, "false"),
        ("unit_vector_min", 1e-7, "1e-07"),
        ("unit_vector_max", 2, "2.0e0"),
    ],
)
def test_a_setting_changes_its_one_parameter(name, value, written):
    assert values_changed_by(**{name: value}) == [written]


@pytest.mark.parametrize("case", IN_QUERIES, ids=lambda case: case.rule)
def test_a_query_that_is_given_no_limit_uses_the_default(case, monkeypatch):
    given = findings_of(validator.Validator(), case.files)
    monkeypatch.setattr(validator, "query_limits", lambda settings: "")
    assert given
    assert findings_of(validator.Validator(), case.files) == given


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", IN_QUERIES, ids=lambda case: case.rule)
def test_a_query_takes_its_limit_from_the_settings(case, engine):
    strict = validator.Validator(Settings(engine=engine, max_degree=7, max_segments=7))
    found = [f.message for f in findings_of(strict, case.files) if f.rule == case.rule]
    assert found
    assert all(message.endswith("expected at most 7") for message in found)


def test_each_query_declares_the_core_terms_that_it_reads():
    queries = {s: text_of(o) for s, p, o in TRIPLES if p == f"<{PREFIXES['sh']}select>"}
    assert queries
    for constraint, query in queries.items():
        declared = {o[1:-1] for s, p, o in TRIPLES if s == constraint and p == kgi("reads")}
        assert declared == core_terms_in(query), query
