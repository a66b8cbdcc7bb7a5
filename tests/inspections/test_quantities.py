from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qifkg.inspections.quantities import (
    Quantity,
    as_drawn,
    full_turn,
    shown,
    text_of_limit,
    without_noise,
)
from qifkg.mapping.units import EXACT, Unit

MM = Unit("mm", Decimal("0.001"), kind="linearUnit")
INCH = Unit("inch", Decimal("0.0254"), kind="linearUnit")
UNDECLARED = Unit("furlong", None, kind="linearUnit")
KELVIN = Unit("kelvin", Decimal(1), kind="temperatureUnit")
CELSIUS = Unit("celsius", Decimal(1), Decimal("273.15"), "temperatureUnit")
VOLT, AMPERE = (Unit(name, Decimal(1), kind="unitName") for name in ("volt", "ampere"))


def of(value, unit):
    return Quantity(Decimal(value), unit)


@pytest.mark.parametrize(
    ("quantity", "unit", "expected"),
    [
        (of("0.75", INCH), MM, "19.05"),
        (of("19.05", MM), INCH, "0.75"),
        (of(20, CELSIUS), KELVIN, "293.15"),
        (of("293.15", KELVIN), CELSIUS, "20"),
        (of(1, UNDECLARED), UNDECLARED, "1"),
        (of(1, VOLT), Unit("volt", None, kind="unitName"), "1"),
        (of(1, UNDECLARED), MM, None),
        (of(1, MM), UNDECLARED, None),
        (of(1, MM), KELVIN, None),
        (of(1, VOLT), AMPERE, None),
        (of(1, VOLT), MM, None),
    ],
)
def test_expressed_in(quantity, unit, expected):
    assert quantity.expressed_in(unit) == (expected and Decimal(expected))


def test_a_sum_is_exact():
    assert of("0.1", MM).plus(of("0.2", MM)) == of("0.3", MM)
    assert of(1, MM).plus(of("0.2", MM), "-0.5") == of("0.9", MM)
    assert of(10, MM).plus(of("0.001", INCH)).expressed_in(MM) == Decimal("10.0254")


def test_a_difference_has_no_offset():
    assert of(300, KELVIN).plus(of(2, CELSIUS)).si == 302
    assert of(20, CELSIUS).plus(of(2, KELVIN)).expressed_in(CELSIUS) == 22


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (of(1, MM), None),
        (of(1, MM), of(1, KELVIN)),
        (of(1, MM), of(1, UNDECLARED)),
        (of(1, VOLT), of(1, AMPERE)),
    ],
)
def test_what_cannot_be_added(one, other):
    assert one.plus(other) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("11.034000000000001", "11.034"),
        ("-0.29999999999999999", "-0.3"),
        ("99.999999999999986", "100"),
        ("0.500113560341811", "0.500113560341811"),
        ("10.100", "10.100"),
        ("no go", "no go"),
        ("", ""),
    ],
)
def test_shown(text, expected):
    assert shown(text) == expected


@given(st.decimals(-10_000, 10_000, places=4))
def test_a_number_survives_being_a_double(meant):
    assert without_noise(Decimal(f"{float(meant):.17g}")) == meant


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.01600000000006", "0.016"),
        ("9.999999999999", "10"),
        ("944.80274658203098", "944.802746582031"),
        ("1.309995069701", "1.309995069701"),
        ("10.0000001", "10.0000001"),
        ("0.0100", "0.0100"),
    ],
)
def test_as_drawn(text, expected):
    assert f"{as_drawn(Decimal(text)):f}" == expected


def test_a_converted_limit_is_cut_short():
    assert text_of_limit(EXACT.divide(10, Decimal("25.4"))) == "0.393700787"
    assert text_of_limit(Decimal("10.10")) == "10.10"


@pytest.mark.parametrize(
    ("factor", "turn"), [("0.017453292519943", 360), ("0.01745", 360), ("0.015707963", 400)]
)
def test_a_full_turn_is_whole_whatever_the_digits_of_the_factor(factor, turn):
    assert full_turn(Unit("", Decimal(factor))) == turn


def test_a_full_turn_in_radians_and_in_no_known_unit():
    assert round(full_turn(Unit("radian", Decimal(1))), 6) == Decimal("6.283185")
    assert full_turn(UNDECLARED) is None
