"""Numbers with their units, in decimal arithmetic, so that a value on its limit stays on it."""

import math
from dataclasses import dataclass
from decimal import Context, Decimal

from qifkg.mapping.units import EXACT, Unit, number

#: A double holds 15 to 17 digits, of which a few steps of arithmetic spoil the last.
_SOUND = Context(prec=12)
_NOISY_DIGITS, _MEANT_DIGITS = 15, 9
_MEANT = Context(prec=_MEANT_DIGITS)
_DOUBLE, _CONVERTED, _DRAWN_DIGITS = Context(prec=15), Context(prec=10), 6
#: A full turn in turns, degrees, gon, minutes and seconds. Files give their factors inexactly.
_WHOLE_TURNS = (1, 360, 400, 21_600, 1_296_000)


@dataclass(frozen=True, slots=True)
class Quantity:
    value: Decimal
    unit: Unit

    @property
    def si(self) -> Decimal | None:
        return self.unit.to_si(self.value)

    def expressed_in(self, unit: Unit) -> Decimal | None:
        """None if one unit cannot be converted to the other."""
        if unit == self.unit:
            return self.value
        if unit.kind != self.unit.kind or unit.is_user_defined:
            return self.value if unit.is_user_defined and unit.name == self.unit.name else None
        if self.si is None or unit.factor is None:
            return None
        return EXACT.subtract(EXACT.divide(self.si, unit.factor), unit.offset)

    def plus(self, difference: "Quantity | None", times: str = "1") -> "Quantity | None":
        """The sum: in the unit of both if they share one, else in SI, so that it stays exact."""
        if difference is None or difference.unit.kind != self.unit.kind:
            return None
        step = EXACT.multiply(difference.value, Decimal(times))
        if difference.unit == self.unit:
            return Quantity(EXACT.add(self.value, step), self.unit)
        step_si = difference.unit.for_differences().to_si(step)
        if self.si is None or step_si is None or self.unit.is_user_defined:
            return None
        return Quantity(EXACT.add(self.si, step_si), Unit("", Decimal(1), kind=self.unit.kind))


def without_noise(value: Decimal) -> Decimal:
    """11.034 for 11.034000000000001: what was meant before the number became a double."""
    if len(value.as_tuple().digits) < _NOISY_DIGITS:
        return value
    meant = _SOUND.normalize(value)
    return meant if len(meant.as_tuple().digits) <= _MEANT_DIGITS else value


def as_drawn(value: Decimal) -> Decimal:
    """0.016 for 0.01600000000006, as a CAD system's change of units leaves a drawing's number."""
    digits = len(value.as_tuple().digits)
    if digits < _SOUND.prec:
        return value
    drawn = _CONVERTED.normalize(value)
    if len(drawn.as_tuple().digits) <= _DRAWN_DIGITS:
        return drawn
    return _DOUBLE.normalize(value) if digits > _DOUBLE.prec else value


def shown(text: str) -> str:
    """A value as people should see it: a number without binary noise, anything else unchanged."""
    value = number(text)
    return text if value is None or without_noise(value) is value else f"{without_noise(value):f}"


def text_of_limit(value: Decimal) -> str:
    """A limit as text. One that was converted from another unit may have endless digits."""
    endless = len(value.as_tuple().digits) > EXACT.prec // 2
    return f"{_MEANT.normalize(value) if endless else without_noise(value):f}"


def full_turn(unit: Unit) -> Decimal | None:
    """360 for degrees."""
    if not unit.factor:
        return None
    turn = EXACT.divide(Decimal(math.tau), unit.factor)
    return next((Decimal(n) for n in _WHOLE_TURNS if abs(turn / n - 1) < Decimal("0.001")), turn)
