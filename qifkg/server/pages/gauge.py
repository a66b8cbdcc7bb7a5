"""The small picture of one measurement against its tolerance, and the same in words."""

from dataclasses import dataclass

from qifkg.server.pages.measurement_rows import Reading, number
from qifkg.server.pages.wording import figure

#: Across the picture. Every zone has the same place, so that the rows of a table can be compared.
_EDGE, _LEFT, _RIGHT, _FAR_EDGE = 8, 44, 136, 172
_PROFILES = ("LineProfile", "SurfaceProfile")


@dataclass(frozen=True)
class Gauge:
    """Places across the picture."""

    zone: tuple[float, float]
    bonus: tuple[float, float] | None
    limits: list[float]
    target: float | None
    #: Each with its shape: `inside`, `outside`, or `left` or `right` for what is off the scale.
    markers: list[tuple[float, str]]
    outside: bool
    words: str


def gauge(reading: Reading) -> Gauge | None:
    """A reading's gauge; None without a number, or without a limit to hold it against."""
    values, lower, upper, most = _compared(reading)
    limits = [limit for limit in (lower, most) if limit is not None]
    if not values or not limits or limits != sorted(limits):
        return None
    target = reading.limit("target") if len(values) == 1 else None
    low, high = _scale(values[0], lower, most, target)

    def place(value: float) -> float:
        across = _LEFT + (value - low) / (high - low) * (_RIGHT - _LEFT)
        return round(min(max(across, _EDGE), _FAR_EDGE), 1)

    excesses = [_excess(value, lower, most) for value in values]
    shapes = {_EDGE: "left", _FAR_EDGE: "right"}
    markers = [
        (place(value), shapes.get(int(place(value)), "outside") if excess else "inside")
        for value, excess in zip(values, excesses, strict=True)
    ]
    open_start = _LEFT if low == 0 else _EDGE
    end = _FAR_EDGE if most is None else place(most)
    bonus = (place(upper), end) if upper is not None and most is not None and most > upper else None
    worst = max(excesses, key=abs)
    in_bonus = bool(bonus and _excess(values[0], None, upper))
    return Gauge(
        (open_start if lower is None else place(lower), bonus[0] if bonus else end),
        bonus,
        [place(limit) for limit in limits],
        None if target is None else place(target),
        markers,
        bool(worst),
        _words(reading, worst, in_bonus),
    )


def _compared(reading: Reading) -> tuple[list[float], float | None, float | None, float | None]:
    """The values; the lower limit; the upper limit without and with bonus."""
    upper = reading.limit("upper")
    inward, outward = number(reading.row, "inward"), number(reading.row, "outward")
    profile = reading.item.get("kind") in _PROFILES
    if profile and upper is not None and inward is not None and outward is not None:
        # As in the audit, a profile goes by its worst deviations, in a zone that may be shifted.
        top = number(reading.item, "outer")
        top = (number(reading.item, "shift") or 0) + upper / 2 if top is None else top
        return [inward, outward], top - upper, top, top
    values = [] if reading.value is None else [reading.value]
    return values, reading.limit("lower"), upper, reading.most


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


def _excess(value: float, lower: float | None, upper: float | None) -> float:
    """How far above the upper limit; negative below the lower. A value on a limit is inside."""
    noise = 1e-15 + 1e-12 * abs(value)
    if upper is not None and value > upper + noise:
        return value - upper
    return value - lower if lower is not None and value < lower - noise else 0


def _words(reading: Reading, excess: float, in_bonus: bool) -> str:
    if not excess:
        return "inside, by the bonus" if in_bonus else "inside"
    unit = reading.unit
    distance = figure(float(f"{abs(excess) / unit.factor:.4g}"))
    return " ".join(filter(None, (distance, unit.name, "over" if excess > 0 else "under")))
