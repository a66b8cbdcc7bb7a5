"""Whatever the dialect, the answers are those of the history. Each dialect has its own seed."""

import json
import shutil
from datetime import date, datetime, timedelta
from random import Random
from types import SimpleNamespace

import pytest

import qifkg
from qifkg.demo.dialects.dialect import OPTIONS, parse_dialect
from qifkg.demo.dialects.history import history
from qifkg.demo.dialects.history_writer import write_history
from tests.demo import true_answers
from tests.demo.dialect_cover import COVER
from tests.tiers import slow_but_the_first

PARTS = 15
MARCH = (date(2025, 3, 1), date(2025, 3, 31))
INSTANT = timedelta(milliseconds=1)


@pytest.fixture(scope="module")
def empty_store(tmp_path_factory):
    """Copying a store is much cheaper than loading the ontology into a new one."""
    folder = tmp_path_factory.mktemp("empty")
    records = write_history(folder / "files", parse_dialect("plan=own"), parts=1, seed=0)
    store = qifkg.Store(folder / "store")
    store.ingest(folder / "files", validate=False)
    store.remove(*(record.path.name for record in records))
    return folder / "store"


@pytest.fixture(
    scope="module", params=slow_but_the_first(range(len(COVER))), ids=lambda seed: str(COVER[seed])
)
def told(request, empty_store, tmp_path_factory):
    """A history in one dialect, and a store of it."""
    seed, folder = request.param, tmp_path_factory.mktemp("dialect")
    records = write_history(folder / "files", COVER[seed], parts=PARTS, seed=seed)
    store = qifkg.Store(shutil.copytree(empty_store, folder / "store"))
    assert store.ingest(folder / "files", validate=False).ok
    yield SimpleNamespace(seed=seed, folder=folder, records=records, store=store)
    shutil.rmtree(folder / "store", ignore_errors=True)


def questions(told):
    """For each sort of resource, one that some inspection met, and a period that ends near it."""
    chance = Random(told.seed)
    sorts = {}
    for record in told.records:
        for resource in true_answers.resources_of(record.inspection):
            sorts.setdefault(resource[:2], []).append((resource, record.inspection.time))
    for choices in sorts.values():
        resource, (first, last) = chance.choice(choices)
        day = first.date()
        periods = [
            (None, None),
            MARCH,
            MARCH,
            (None, MARCH[0] - timedelta(days=1)),
            (MARCH[1] + timedelta(days=1), None),
            (day, day),
            (last, None),
            (last + INSTANT, None),
            (None, first),
            (None, first - INSTANT),
        ]
        yield resource, chance.choice(periods)


def ends(period):
    named = zip(("from", "until"), period, strict=True)
    return {name: typed(end) for name, end in named if end}


def typed(end):
    """A time with no fraction would stand for its whole second, and not for one moment."""
    return end.isoformat(timespec="microseconds") if isinstance(end, datetime) else end.isoformat()


def check_recall(told, resource, period, rows, identity):
    """`rows` has the identity and the certainty of each row that the product gave."""
    touched = [
        record
        for record in told.records
        if resource in true_answers.resources_of(record.inspection)
        and true_answers.in_period(record.inspection, *period)
    ]
    listed = {row for row, _ in rows}
    certain = {row for row, certainty in rows if certainty == "certain"}
    question = f"{resource} in {ends(period)}"
    assert listed >= set(map(identity, touched)), question
    vouched = [record for record in touched if resource.fact not in record.only_planned]
    assert certain == set(map(identity, vouched)), question
    # A list of all parts would miss none. Doubt is due only where a file leaves the fact open.
    left_open = [record for record in told.records if resource.fact in record.only_planned]
    in_doubt = [each for each in left_open if true_answers.in_period(each.inspection, *period)]
    assert listed - certain <= set(map(identity, in_doubt)), question


@pytest.mark.slow
def test_the_recall_queries(told):
    # A third of the questions is enough to ask each at every level of resources and of times.
    first = sum(divmod(told.seed, len(OPTIONS["times"]))) % 3
    for resource, period in list(questions(told))[first::3]:
        parameters = {resource.option: resource.key, **ends(period)}
        rows = [
            ((row["file"], row["part"], row["serial"], row["lot"]), row["certainty"])
            for row in told.store.query(f"recall-{resource.option}", parameters)
        ]
        check_recall(told, resource, period, rows, record_of)


def record_of(record):
    inspection = record.inspection
    return record.path.name, inspection.product.name, inspection.serial, inspection.lot


def part_of(record):
    return record.inspection.product.name, record.inspection.serial


def test_the_recall_command(told, run):
    for resource, period in Random(told.seed).sample(list(questions(told)), 2):
        options = {resource.option: resource.key, **ends(period), "store": told.folder / "store"}
        done = run("recall", "--format", "json", *(f"--{k}={v}" for k, v in options.items()))
        parts = json.loads(done.out)["parts"]
        rows = [((row["part"], row["serial"]), row["certainty"]) for row in parts]
        assert len(dict(rows)) == len(rows)
        check_recall(told, resource, period, rows, part_of)
        visits = true_answers.by_part(record.inspection for record in told.records)
        for row in parts:
            assert row["disposition"] == true_answers.disposition(
                visits[row["part"], row["serial"]]
            )


def test_yields(told):
    rows = [
        ((row["plant"], row["part"]), (row["parts"], row["first_pass_yield"], row["final_yield"]))
        for row in told.store.query("part-yield")
    ]
    truth = true_answers.yields(record.inspection for record in told.records)
    assert sorted(rows) == [(group, pytest.approx(truth[group])) for group in sorted(truth)]


@pytest.mark.slow
def test_the_audit(told, run):
    done = run("audit", "--format", "json", "--store", told.folder / "store")
    findings = json.loads(done.out)["findings"]
    assert "missing-time" not in {finding["rule"] for finding in findings}
    found = {
        (finding["rule"], finding["file"], serial)
        for finding in findings
        if finding["severity"] == "error"
        for serial in finding["serial"].split(", ")
    }
    assert found == {
        (rule, record.path.name, record.inspection.serial)
        for record in told.records
        for rule in true_answers.errors(record.inspection)
        # No file that only plans a device shows that it was used.
        if rule != "calibration-expired" or "device" not in record.only_planned
    }


def test_the_files_are_clean(told):
    assert qifkg.validate(told.folder / "files") == []


@pytest.mark.parametrize("seed", range(len(COVER)))
def test_the_history_has_its_hard_cases(seed):
    inspections = [each for batch in history(PARTS, seed) for each in batch]
    fates = {
        tuple(map(true_answers.has_failure, visits))
        for visits in true_answers.by_part(inspections).values()
    }
    assert fates == {(False,), (True,), (True, False), (False, True)}
    broken = set().union(*map(true_answers.errors, inspections))
    assert broken == {"calibration-expired", "passed-with-failure", "verdict-mismatch"}
    in_march = [each for each in inspections if true_answers.in_period(each, *MARCH)]
    assert len(in_march) < len(inspections)
    assert {each.start.month for each in in_march} == {2, 3, 4}
    assert {each.start.utctimetuple().tm_mon for each in in_march} == {2, 3, 4}
