"""What a chart is made of, its scales, and its SVG."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from jinja2 import Template
from markupsafe import Markup

from qifkg.templating import templates_in

#: The mean width of a letter.
LETTER = 6.2


class Stroke(NamedTuple):
    """A line or an area. Its role picks its look in `chart.svg`."""

    role: str
    path: str
    title: str = ""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    anchor: str = "start"
    role: str = "note"
    href: str | None = None


class Marker(NamedTuple):
    x: float
    y: float
    title: str
    href: str | None
    failed: bool = False
    #: Whether it completes the pattern of a rule.
    signal: bool = False


@dataclass
class Drawing:
    #: `values`, `range`, `histogram`, `plants` or `pareto`.
    kind: str
    #: For those who cannot see it.
    description: str
    width: int
    height: int
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)

    def box(self, role: str, x: float, y: float, x2: float, y2: float, title: str = "") -> None:
        self.strokes.append(Stroke(role, f"M{x:.1f} {y:.1f}H{x2:.1f}V{y2:.1f}H{x:.1f}z", title))

    def line(self, role: str, *points: tuple[float, float]) -> None:
        self.strokes.append(Stroke(role, "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points)))

    def svg(self) -> Markup:
        return Markup(_template().render(chart=self))


@dataclass(frozen=True)
class Scale:
    """Maps the numbers from `low` to `high` onto the places from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    @classmethod
    def around(cls, numbers: Iterable[float], start: float, end: float) -> "Scale":
        """With a margin on both sides."""
        known = list(numbers)
        low, high = min(known), max(known)
        margin = (high - low) * 0.08
        if margin <= max(abs(low), 1e-200) * 1e-12:
            margin = abs(low) * 0.01 or 1
        return cls(low - margin, high + margin, start, end)

    def __call__(self, number: float) -> float:
        share = (number - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def holds(self, number: float) -> bool:
        return self.low <= number <= self.high

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Round numbers with their places."""
        least = (self.high - self.low) / most
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= least)
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self(k * step), f"{k * step:.10g}") for k in steps]

    def text(self, number: float) -> str:
        """With the digits that this scale can show."""
        return f"{round(number, 2 - math.floor(math.log10(self.high - self.low))) + 0:.10g}"


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 1] + "…"


@cache
def _template() -> Template:
    return templates_in(Path(__file__).parent).get_template("chart.svg")
