"""The small picture of one reading against its limits. Nothing is judged here."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from qifkg.inspections.zones import INSIDE, OUTSIDE
from qifkg.query.model_records import ReadingRecord
from qifkg.server.pages.page_wording import figure
from qifkg.vocabulary.datatypes import NUMBER

#: Across the picture. Every zone has the same place, so that the rows of a table can be compared.
_EDGE, _LEFT, _RIGHT, _FAR_EDGE = 8, 44, 136, 172


@dataclass(frozen=True)
class Gauge:
    """Places across the picture."""

    zone: tuple[float, float]
    bonus: tuple[float, float] | None
    limits: list[float]
    target: float | None
    marker: float
    #: The conformance; or `left` or `right` for what is outside and off the scale.
    shape: str
    words: str


class _Numbers(NamedTuple):
    """All in one unit."""

    value: float | None
    lower: float | None
    upper: float | None
    target: float | None
    #: That unit over the unit of the limits.
    factor: float


def number(text: str | None) -> float | None:
    """None for a word, and for what is not finite."""
    value = float(text) if text and NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else None


def gauge(reading: ReadingRecord) -> Gauge | None:
    """None without a number, or without a limit that it was held against."""
    value, lower, upper, target, factor = _numbers(reading)
    limits = [limit for limit in (lower, upper) if limit is not None]
    if value is None or not limits or limits != sorted(limits):
        return None
    low, high = _scale(value, lower, upper, target)
    if not 0 < high - low < math.inf:
        return None

    def place(at: float) -> float:
        across = _LEFT + (at - low) / (high - low) * (_RIGHT - _LEFT)
        return round(min(max(across, _EDGE), _FAR_EDGE), 1)

    gained = number(reading.bonus)
    stated = upper - gained if upper is not None and gained else None
    end = _FAR_EDGE if upper is None else place(upper)
    bonus = None if stated is None else (place(stated), end)
    shape = said = reading.conformance
    if shape == OUTSIDE:
        shape = {_EDGE: "left", _FAR_EDGE: "right"}.get(int(place(value)), OUTSIDE)
        said = _distance(value, lower, upper, factor, reading.limits.unit)
    elif shape == INSIDE and stated is not None and value > stated:
        said = "inside, by the bonus"
    open_start = _LEFT if low == 0 else _EDGE
    return Gauge(
        (open_start if lower is None else place(lower), bonus[0] if bonus else end),
        bonus,
        [place(limit) for limit in limits],
        None if target is None else place(target),
        place(value),
        shape,
        said,
    )


def _numbers(reading: ReadingRecord) -> _Numbers:
    limits, requirement = reading.limits, reading.requirement
    # Limits that are not the requirement's own, such as the sides of a profile, have no target.
    own = requirement if requirement and requirement.limits == limits else None
    if reading.unit == limits.unit:
        texts = reading.value, limits.lower, limits.upper, own.target if own else None
        value, lower, upper, target = map(number, texts)
        return _Numbers(value, lower, upper, target, 1)
    if own and own.factor:
        return _Numbers(
            reading.value_si, limits.lower_si, limits.upper_si, own.target_si, own.factor
        )
    return _Numbers(None, None, None, None, 1)


def _scale(
    value: float, lower: float | None, upper: float | None, target: float | None
) -> tuple[float, float]:
    """The values at the two ends of the zone's place."""
    if lower is not None and upper is not None and lower < upper:
        return lower, upper
    if lower is None and upper is not None and upper > 0 and value >= 0 and not target:
        # A tolerance of form or position, whose zone starts at zero.
        return 0, upper
    limit = lower if lower is not None else upper or 0
    span = max(abs(limit) / 20, 2 * abs(value - limit), 2 * abs((target or limit) - limit)) or 1
    return (limit, limit + span) if upper is None else (limit - span, limit)


def _distance(
    value: float, lower: float | None, upper: float | None, factor: float, unit: str | None
) -> str:
    if upper is not None and value > upper:
        excess, side = value - upper, "over"
    elif lower is not None and value < lower:
        excess, side = lower - value, "under"
    else:
        return OUTSIDE
    return " ".join(filter(None, (figure(float(f"{excess / factor:.4g}")), unit, side)))
