"""When a pass clears a failure. `fates` holds the SQL and the SPARQL equal on each case."""

import re

import pytest

from qifkg.query.rows import rows
from tests.documents import write
from tests.memory_index import indexed
from tests.part_files import results_file, taken
from tests.query.engines import Engines, pick
from tests.query.test_parts import BAD, GOOD, fates, messages

BATCH = [("A", "UNKNOWN"), ("B", "UNKNOWN")]


def failed(*measurements, **more):
    return results_file(1, "FAIL", *measurements, **more)


def passed(*measurements, **more):
    return results_file(2, "PASS", *measurements, **more)


def index_of(folder, *texts):
    return indexed(*write(folder, **dict(zip("abc", texts, strict=False))))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "expected", "findings"),
    [
        (failed(taken("FAIL", day=9), end=10), passed(GOOD, day=5), "PASS FAIL", 0),
        (failed(taken("FAIL", day=2), end=10), passed(GOOD, day=5), "FAIL PASS", 0),
        (failed(BAD, day=5), passed(taken("PASS", day=2), day=None, end=10), "PASS FAIL", 1),
        (failed(BAD, end=10), passed(GOOD, day=5), "FAIL FAIL", 1),
        (failed(BAD, taken("PASS", 2, day=9)), passed(GOOD, day=5), "FAIL FAIL", 1),
        (failed(BAD, day=5), passed(GOOD, day=None, end=10), "FAIL FAIL", 1),
        (failed(BAD, day=None, end=9), passed(GOOD, day=5), "FAIL FAIL", 0),
        (failed(BAD, day=None, end=4), passed(GOOD, day=5), "FAIL PASS", 0),
        (failed(end=10), passed(GOOD, day=5), "FAIL FAIL", 0),
    ],
    ids=[
        "stamped after",
        "stamped before",
        "pass stamped",
        "overlap",
        "ran on",
        "pass has no start",
        "failure has no start",
        "ended before",
        "no measurement",
    ],
)
def test_each_measurement_is_ordered_by_its_own_time(tmp_path, first, second, expected, findings):
    index = index_of(tmp_path, first, second)
    assert fates(index) == [f"SN-1 {expected}"]
    assert len(messages(index, "passed-with-failure")) == findings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("failed_on", "passed_on", "expected"),
    [(3, 2, "PASS FAIL"), (3, None, "PASS FAIL"), (None, None, "FAIL PASS")],
)
def test_the_order_of_a_file_gives_way_to_its_stamps(tmp_path, failed_on, passed_on, expected):
    pattern = "<MeasurementResults id.*</MeasurementResults>"
    again = re.search(pattern, passed(taken("PASS", day=passed_on), plant=None), re.DOTALL)[0]
    both = failed(taken("FAIL", day=failed_on)).replace(
        "</MeasurementResultsSet>", again.replace('id="2', 'id="7') + "</MeasurementResultsSet>"
    )
    assert fates(index_of(tmp_path, both)) == [f"SN-1 {expected}"]


@pytest.mark.slow
@pytest.mark.parametrize("holes", [True, False])
@pytest.mark.parametrize(
    ("again", "latest"),
    [([GOOD], "FAIL"), ([GOOD, GOOD, taken("NOT_ANALYZED")], "FAIL"), ([GOOD, GOOD], "PASS")],
)
def test_holes_that_are_not_told_apart_must_all_pass(tmp_path, holes, again, latest):
    files = failed(GOOD, BAD, holes=holes), passed(*again, day=5, holes=holes)
    assert fates(index_of(tmp_path, *files)) == [f"SN-1 FAIL {latest}"]


def test_a_hole_that_is_named_needs_only_its_own_pass(tmp_path):
    first = failed(taken("PASS", feature=1), taken("FAIL", feature=2), holes=True)
    again = passed(taken("NOT_ANALYZED", feature=1), taken("PASS", feature=2), day=5, holes=True)
    assert fates(index_of(tmp_path, first, again)) == ["SN-1 FAIL PASS"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("failures", "item", "latest"),
    [([BAD], 1, "PASS"), ([BAD, BAD], 1, "PASS"), ([BAD], 2, "UNKNOWN"), ([], 2, "PASS")],
)
def test_a_failure_that_names_no_part_leaves_its_batch_open(tmp_path, failures, item, latest):
    again = passed(taken("PASS", item), day=5, parts=BATCH[:1])
    index = index_of(tmp_path, failed(*failures, parts=BATCH), again)
    assert fates(index) == [f"A UNKNOWN {latest}", "B UNKNOWN UNKNOWN"]
    (row,) = rows(index, "part-yield")
    assert (row["parts"], float(row["first_pass_yield"]), row["undecided"]) == ("2", 0, "2")


@pytest.mark.parametrize(
    ("other", "expected", "findings"),
    [
        (
            "PASS",
            ["A UNKNOWN UNKNOWN", "B UNKNOWN UNKNOWN"],
            ["the part passed, but Diameter (1) failed"],
        ),
        ("FAIL", ["A PASS PASS", "B FAIL FAIL"], []),
    ],
)
def test_not_every_part_can_pass_such_a_failure(tmp_path, other, expected, findings):
    index = index_of(tmp_path, failed(BAD, parts=[("A", "PASS"), ("B", other)]))
    assert fates(index) == expected
    assert messages(index, "passed-with-failure") == findings


def test_another_engine_orders_measurements_alike(tmp_path):
    files = write(tmp_path, a=failed(taken("FAIL", day=9), end=10), b=passed(GOOD, day=5))
    found = Engines(indexed(*files)).ask("part-yield")
    assert pick(found, "first_pass_yield final_yield") == [(1.0, 0.0)]
