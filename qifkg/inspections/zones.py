"""The arithmetic of conformance: a number against limits that may be read in several ways."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

INSIDE, OUTSIDE, UNDECIDED, UNTOLERANCED = "inside", "outside", "undecided", "untoleranced"

#: The share of a number that is the noise of binary arithmetic, far below any measured digit.
_NOISE = Decimal("1e-12")
_LEAST_NOISE = Decimal("1e-15")


@dataclass(frozen=True, slots=True)
class Zone:
    """One way to read a requirement. A limit that is None does not exist."""

    lower: Decimal | None
    upper: Decimal | None
    #: For a zone that is only possible: why it is not known whether this one applies.
    doubt: str = ""

    def holds(self, value: Decimal) -> bool:
        """A value on a limit is inside."""
        lower, upper = self.lower, self.upper
        if lower is not None and value < lower:
            return _is_noise(value, lower, upper)
        return upper is None or value <= upper or _is_noise(value, upper, lower)

    def shifted(self, by: Decimal, doubt: str = "") -> "Zone":
        lower, upper = (None if n is None else n + by for n in (self.lower, self.upper))
        return Zone(lower, upper, doubt)

    def scaled(self, by: Decimal, doubt: str) -> "Zone":
        lower, upper = (None if n is None else n * by for n in (self.lower, self.upper))
        return Zone(lower, upper, doubt)


def _is_noise(value: Decimal, limit: Decimal, other: Decimal | None) -> bool:
    # The other limit gives a scale near zero. It counts only up to 1, for 1e30 may mean "none".
    scale = max(abs(value), abs(limit), min(abs(other or Decimal(0)), Decimal(1)))
    return abs(value - limit) <= max(_NOISE * scale, _LEAST_NOISE)


def conformance(
    value: Decimal, zones: Sequence[Zone], span: tuple[Decimal, Decimal] | None = None
) -> tuple[str, str | None]:
    """Inside or outside if every zone says so; else undecided, with the reason.

    The first zone is the one that the file states. `span` is what the value may really be.
    """
    stated, *others = zones
    holds = stated.holds(value)
    for zone in others:
        if zone.holds(value) != holds:
            return UNDECIDED, zone.doubt
    if span and any(_is_open(zone, span, holds) for zone in zones):
        return UNDECIDED, "too few significant figures"
    return INSIDE if holds else OUTSIDE, None


def _is_open(zone: Zone, span: tuple[Decimal, Decimal], holds: bool) -> bool:
    start, end = span
    # The end itself is not part of the span.
    last = end - (end - start) / 1000
    within = any(n is not None and min(span) < n < max(span) for n in (zone.lower, zone.upper))
    return within or zone.holds(start) != holds or zone.holds(last) != holds


def nearest_turn(zone: Zone, value: Decimal, turn: Decimal) -> Zone:
    """The zone a full turn higher or lower, if that is nearer to the value.

    Limits beyond a full turn are no direction: they count turns, or are not in the unit stated.
    """
    if zone.lower is None or zone.upper is None:
        return zone
    middle = (zone.lower + zone.upper) / 2
    if min(abs(zone.lower), abs(zone.upper)) > turn or zone.holds(value):
        return zone
    by = min((Decimal(0), turn, -turn), key=lambda by: abs(value - middle - by))
    return zone.shifted(by) if by else zone
