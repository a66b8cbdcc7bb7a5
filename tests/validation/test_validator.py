from functools import cache

import pytest
from lxml import etree

from qifkg.validation.shape_rules import rules
from qifkg.validation.validation_settings import ENGINES, Settings
from qifkg.validation.validator import Validator
from tests.tiers import slow_but_the_first
from tests.validation.cases import CASES, CLEAN, PLAN
from tests.validation.documents import findings_of
from tools.rule_docs import shape_severities


@cache
def validator(engine):
    return Validator(Settings(engine=engine, feature_topology=True))


@pytest.mark.parametrize("engine", slow_but_the_first(ENGINES))
def test_the_clean_documents_pass_every_rule(engine):
    files = {"main.qif": CLEAN.encode(), "plan.qif": PLAN.encode()}
    assert findings_of(validator(engine), files) == []
    assert findings_of(validator(engine), {"plan.qif": PLAN.encode()}) == []


each_case = pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c.rule}: {c.words[:30]}")


@each_case
def test_one_cause_gives_one_finding(case):
    findings = findings_of(validator("shacl"), case.files)
    assert [(f.rule, f.severity, f.id) for f in findings] == [(case.rule, case.severity, case.id)]
    assert case.words in findings[0].message
    # With no shapes left from other documents, and without the terms that only queries read.
    alone = Validator(Settings(feature_topology=True))
    assert findings_of(alone, case.files, whole=False) == findings


@pytest.mark.slow
@each_case
def test_both_engines_give_that_finding(case):
    ours, theirs = (findings_of(validator(name), case.files) for name in ("shacl", "pyshacl"))
    assert theirs == ours != []


@pytest.mark.slow
def test_the_schema_agrees_on_the_cases(official_xsd):
    for text in (CLEAN, PLAN):
        official_xsd.assertValid(etree.fromstring(text.replace(' id="3"/>', "/>")))
    for case in CASES:
        if case.rule in ("structure", "unit-name"):
            tree = etree.fromstring(case.text.replace(' id="3"/>', "/>"))
            assert not official_xsd.validate(tree), case


def test_every_rule_has_shapes_and_a_failing_case():
    names = {rule.name for rule in rules()}
    assert set(shape_severities()) == names - {"xsd"}
    # Two depend on files on disk, and fail in test_file_run.py and test_xsd_check.py;
    # the last fails in test_validator_qif2.py.
    assert {case.rule for case in CASES} == names - {"xsd", "link-depth", "structure-unchecked"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "rule"),
    [
        ({"max_degree": 9}, "surface-degree"),
        ({"max_segments": 201}, "fragmented-curve"),
        ({"unit_vector_min": 0.9, "unit_vector_max": 2}, "unit-vector"),
        ({"qpid_clash": False}, "qpid-clash"),
        ({}, "feature-topology"),
        ({"skip": frozenset(["quality"])}, "free-edge"),
        ({"skip": frozenset(["id-max"])}, "id-max"),
    ],
)
def test_settings_move_the_limits(settings, rule):
    lenient = Validator(Settings(**settings))
    for case in CASES:
        if case.rule == rule:
            assert findings_of(lenient, case.files) == []
