from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qifkg.inspections.zones import Zone, conformance, nearest_turn

NUMBERS = st.decimals(-1000, 1000, places=6)


def between(lower, upper, doubt=""):
    return Zone(*(None if each is None else Decimal(each) for each in (lower, upper)), doubt)


@pytest.mark.parametrize(
    ("lower", "upper", "value", "holds"),
    [
        ("9.9", "10.1", "10.100000000000001", True),
        ("9.9", "10.1", "9.899999999999999", True),
        ("9.9", "10.1", "10.100000001", False),
        ("0", "0.2", "-0.00000000000002", True),
        (None, "0", "0.0000000000000002", True),
        (None, "0.0000008", "0.00000080001", False),
        (None, "1", "-1e30", True),
        ("1", None, "1e30", True),
        (None, None, "5", True),
        ("5", "1e30", "4.999", False),
        ("-1e308", "5", "5.001", False),
    ],
)
def test_only_noise_may_lie_beyond_a_limit(lower, upper, value, holds):
    assert between(lower, upper).holds(Decimal(value)) is holds


@given(NUMBERS, NUMBERS, NUMBERS)
def test_measured_digits_are_compared_exactly(lower, upper, value):
    for each in (value, lower, upper, lower - Decimal("1e-6"), upper + Decimal("1e-6")):
        assert Zone(lower, upper).holds(each) == (lower <= each <= upper)


@pytest.mark.parametrize(
    ("value", "expected"),
    [("1", ("inside", None)), ("1.5", ("undecided", "wider")), ("2.5", ("outside", None))],
)
def test_every_way_to_read_the_limits_must_agree(value, expected):
    assert conformance(Decimal(value), [between(0, 1), between(0, 2, "wider")]) == expected


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [
        ("2.3", "2.4", "inside"),
        ("2.3", "2.35", "undecided"),
        ("2.33", "2.36", "undecided"),
        ("2", "2.3", "undecided"),
        ("2", "2.29", "outside"),
        ("2.4", "3", "outside"),
    ],
)
def test_a_span_must_lie_on_one_side(lower, upper, expected):
    span = Decimal("2.3"), Decimal("2.4")
    assert conformance(Decimal("2.34"), [between(lower, upper)], span)[0] == expected


def test_a_missing_limit_stays_missing():
    assert between(None, 2).shifted(Decimal(1)) == between(None, 3)
    assert between(2, None).scaled(Decimal(3), "why") == between(6, None, "why")


@pytest.mark.parametrize(
    ("limits", "value", "expected"),
    [
        ((-1, 1), 359, (359, 361)),
        ((359, 361), 0, (-1, 1)),
        ((359, 362), 1, (-1, 2)),
        ((-1, 1), 90, (-1, 1)),
        ((719, 721), 360, (719, 721)),
        ((None, 1), 359, (None, 1)),
    ],
)
def test_nearest_turn(limits, value, expected):
    assert nearest_turn(between(*limits), Decimal(value), Decimal(360)) == between(*expected)
