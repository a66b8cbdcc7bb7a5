"""A series of values, with its statistics and what they are worth."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from qifkg.plain_text import plural
from qifkg.statistics.capability import FEWEST_PARTS, Statistics
from qifkg.statistics.control_charts import ControlChart, individuals, x_bar_and_r
from qifkg.statistics.selected_values import InspectedPart
from qifkg.statistics.signals import Signal

#: Below this, an index is rough.
_ENOUGH_PARTS = 30
#: With fewer different values, rounding is much of what sigma measures.
_FEWEST_LEVELS = 5


@dataclass(frozen=True)
class Subject:
    """What was measured, and against what. Its series at different plants can be compared."""

    #: The value of `kg:characteristic`.
    key: str
    #: The IRI of one of its items.
    item: str
    #: `uuid`, `product` or `item list`; `item` where nothing joins it to those of other files.
    joined_by: str
    designator: str | None
    name: str | None
    type: str | None
    feature: str | None
    #: `Value`, or the path of another reading, such as `MaxValue`.
    reading: str
    #: 1 for the first value of each part, 2 for the second, and so on.
    repeat: int
    #: The unit of limits, mean and standard deviation. None for SI units.
    unit: str | None
    lower: float | None
    upper: float | None

    @property
    def label(self) -> str:
        """Such as `12 Bore on HOLE1 (MaxValue)`."""
        notes = [self.reading] * (self.reading != "Value")
        notes += [f"value {self.repeat} of each part"] * (self.repeat > 1)
        label = characteristic_label(self.designator, self.name, self.type)
        label += f" on {self.feature}" if self.feature else ""
        return f"{label} ({', '.join(notes)})" if notes else label


@dataclass(frozen=True)
class Series(Subject):
    """The values of one subject at one plant: one for each part."""

    #: The name of the product, else its model number.
    part: str | None
    plant: str | None
    statistics: Statistics
    #: What gives the values their order: `time`, `file` or `study`. None if nothing does.
    order: str | None
    #: None where there is no control chart.
    signals: tuple[Signal, ...] | None
    #: How far a fitted line moves from the first value to the last, if that is beyond chance.
    drift: float | None
    values: Sequence[float] = field(repr=False)
    #: For each value, its part; and 1 if it failed or is outside.
    inspected: Sequence[InspectedPart] = field(repr=False)
    failed: bytes = field(repr=False)
    #: The sizes of the subgroups that the values form, in order. None for individuals.
    subgroups: Sequence[int] | None = field(repr=False)
    has_bonus: bool = field(repr=False)
    #: Whether an angle may be meant a full turn on, so that the spread is not known.
    may_wrap: bool = field(repr=False)

    @property
    def n(self) -> int:
        return self.statistics.n

    @property
    def mean(self) -> float:
        return self.statistics.mean

    @property
    def sd(self) -> float | None:
        return self.statistics.deviation

    @property
    def pp(self) -> float | None:
        return self.statistics.pp

    @property
    def ppk(self) -> float | None:
        return self.statistics.ppk

    @property
    def cp(self) -> float | None:
        return self.statistics.cp

    @property
    def cpk(self) -> float | None:
        return self.statistics.cpk

    @property
    def failures(self) -> int:
        """How many values failed or are outside their limits."""
        return self.failed.count(1)

    @property
    def drift_share(self) -> float | None:
        """The drift as a share of the tolerance, or of an upper limit that stands alone."""
        width = None if self.upper is None else self.upper - (self.lower or 0)
        return abs(self.drift) / width if self.drift and width and width > 0 else None

    def control_chart(self) -> ControlChart | None:
        return None if self.may_wrap else control_chart_of(self.values, self.order, self.subgroups)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Why an index is missing, or means little."""
        if self.may_wrap:
            return ("no capability index, as an angle may be off by 360 degrees",)
        if self.n < FEWEST_PARTS:
            return (f"no index from {plural(self.n, 'part')}",)
        if not self.sd:
            return ("all values are equal",)
        sides = sum(limit is not None for limit in (self.lower, self.upper))
        cautions = {
            "no limits": sides == 0,
            "the limits leave no tolerance": sides == 2 and self.pp is None,
            "few parts": self.ppk is not None and self.n < _ENOUGH_PARTS,
            "one-sided zone": sides == 1,
            "bonus tolerance not counted": self.has_bonus,
            "not in control": bool(self.signals or self.drift),
            "order unknown": self.order is None,
            "coarse resolution": self.n >= 10 and len(set(self.values)) < _FEWEST_LEVELS,
        }
        return tuple(caution for caution, applies in cautions.items() if applies)


def control_chart_of(
    values: Sequence[float], order: str | None, subgroups: Sequence[int] | None
) -> ControlChart | None:
    """None with too few values, no order or no spread. Values after the last subgroup are left."""
    if order is None or len(values) < FEWEST_PARTS:
        return None
    if subgroups is None:
        chart = individuals(values)
    else:
        ends = accumulate(subgroups, initial=0)
        chart = x_bar_and_r([values[start:end] for start, end in pairwise(ends)])
    return chart if chart.sigma.value else None


def characteristic_label(designator: str | None, name: str | None, kind: str | None) -> str:
    words = dict.fromkeys(filter(None, (designator, name or kind)))
    return " ".join(words) or "a characteristic"


def plant_order(plant: str | None) -> tuple[bool, str]:
    return plant is None, plant or ""
