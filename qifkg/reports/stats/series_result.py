"""A series, as Python programs get it."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Literal

from qifkg.errors import QueryError
from qifkg.notebook.data_frames import data_frame
from qifkg.notebook.display import MOST_SVG, Block, Displayed, Picture, Sentences, clipped
from qifkg.plain_text import plural
from qifkg.reports.stats import wording
from qifkg.statistics import series

if TYPE_CHECKING:
    from pandas import DataFrame

    from qifkg.reports.stats.chart_sheets import Chart

_KINDS = ("capability", "control", "histogram")
_TYPES = {"serial": "text", "time": "time", "value": "number", "failed": "boolean", "file": "text"}


@dataclass(frozen=True, repr=False)
class Series(Displayed, series.Series):
    """The values of one characteristic, feature, plant and set of limits: one for each part.

    All but `values` are as in the JSON of `qifkg stats`, with None for what is unknown.

    Attributes:
        part, designator, name, type, feature, plant: What was measured, and where.
        reading, repeat: Which reading it is, such as `MaxValue`; and which of each part's values.
        joined_by: What joins the items of different files.
        values: The values, in their order.
        order: What gives them their order: time, file or study.
        unit, lower, upper: The unit of all numbers, and the limits.
        n, mean, sd: The number of values, their mean and their standard deviation.
        pp, ppk, cp, cpk: The performance and capability indices.
        failures: How many values failed or are outside their limits.
        signals: The control chart rules that are broken, each with `rule` and `meaning`.
        drift: How far a fitted line moves from first value to last, if that is beyond chance.
        cautions: Why an index is missing, or means little.
    """

    def chart(self, kind: Literal["capability", "control", "histogram"] = "capability") -> "Chart":
        """The control charts, the histogram against the limits, or as "capability" both."""
        from qifkg.reports.stats.chart_sheets import series_sheet

        if kind not in _KINDS:
            raise QueryError(f"the parameter kind is {kind!r}; expected {', '.join(_KINDS)}")
        return series_sheet(self, control=kind != "histogram", histogram=kind != "control")

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with `serial`, `time`, `value`, `failed` and `file` of each value."""
        points = zip(self.inspected, self.values, self.failed, strict=True)
        rows = ((p.serial, p.time, value, bool(failed), p.file) for p, value, failed in points)
        return data_frame(_TYPES, rows, self.cautions)

    def _headline(self) -> str:
        index = "" if self.ppk is None else f", Ppk {self.ppk:.2f}"
        counts = f"{plural(self.n, 'part')}, {self.failures:,} failed or out of tolerance"
        return f"{clipped(wording.whose(self), 150)}: {counts}{index}"

    def _blocks(self) -> Iterator[Block]:
        chart = self.chart()
        if len(chart.svg) <= MOST_SVG:
            yield Picture(chart.title, chart.svg)
        else:
            yield Sentences("", ["The chart is too large to show here; chart() gives it."])


def series_result(found: series.Series) -> Series:
    return Series(*(getattr(found, each.name) for each in fields(found)))
