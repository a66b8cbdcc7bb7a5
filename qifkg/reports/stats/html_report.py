"""The statistics as HTML: a page of their own, and the sections that other pages take in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from qifkg import templating
from qifkg.plain_text import plural
from qifkg.reports.charts.distribution_charts import histogram_chart, plants_chart
from qifkg.reports.charts.pareto_chart import pareto_chart
from qifkg.reports.charts.sequence_charts import PartLink, sequence_charts
from qifkg.reports.stats import wording
from qifkg.statistics.pareto import FailureCount
from qifkg.statistics.selected_values import InspectedPart
from qifkg.statistics.series import Series
from qifkg.statistics.summary import Summary
from qifkg.version import __version__

#: The style of the sections. A page that may hold no style of its own links to it.
STYLE_SHEET = Path(__file__).with_name("stats.css")
#: A report has the charts of so many series, so that it stays one that can be read and printed.
CHARTED = 24

#: The address of the charts of a series or of a characteristic that failed, if it has any.
ChartLink = Callable[[Series | FailureCount], str | None]


@dataclass
class _Anchors:
    """Addresses within a page that stands alone."""

    charted: Sequence[Series]
    parts: dict[InspectedPart, int] = field(default_factory=dict)

    def chart(self, found: Series | FailureCount) -> str | None:
        ranked = sorted(enumerate(self.charted, 1), key=lambda pair: -pair[1].failures)
        for number, series in ranked:
            if series is found or (isinstance(found, FailureCount) and series.item == found.item):
                return f"#series-{number}"
        return None

    def part(self, part: InspectedPart) -> str:
        return f"#part-{self.parts.setdefault(part, len(self.parts) + 1)}"


def stats_page(summary: Summary, scope: str, notes: Sequence[str]) -> str:
    """A page that needs no other file."""
    values = {"scope": scope, "notes": notes, "version": __version__, "day": templating.today()}
    page = _templates().get_template("page.html")
    return page.render(values, summary=summary, body=standalone_sections(summary, CHARTED))


def standalone_sections(summary: Summary, charted: int, unfolded: int = 200) -> Markup:
    """Rankings, charts and the table of all series, with their style. A point opens its part.

    A table of more than `unfolded` series starts folded.
    """
    anchors = _Anchors(summary.notable(charted))
    charts = [
        series_section(
            each, anchors.part, beside(each, summary.characteristics), f"series-{number}"
        )
        for number, each in enumerate(anchors.charted, 1)
    ]
    return _macro("standalone")(summary, anchors.chart, charts, anchors.parts, unfolded)


def rankings(summary: Summary, link: ChartLink) -> Markup:
    """The answers, the Pareto chart, the least capable series and those with a signal."""
    return _macro("rankings")(summary, link)


def series_section(
    series: Series, link: PartLink, plants: Sequence[Series] = (), anchor: str = ""
) -> Markup:
    """The figures and charts of one series. `plants` are drawn side by side below them."""
    return _macro("series_section")(series, link, plants, anchor)


def beside(series: Series, among: Sequence[Series]) -> list[Series]:
    """The series of the same thing under any limits, if they are of several plants."""

    def what(each: Series) -> tuple[object, ...]:
        return each.item, each.feature, each.reading, each.repeat, each.unit

    alike = [each for each in among if each.key == series.key and what(each) == what(series)]
    return alike if len({each.plant for each in alike}) > 1 else []


def _macro(name: str) -> Callable[..., Markup]:
    module: Any = _templates().get_template("sections.html").module
    macro: Callable[..., Markup] = getattr(module, name)
    return macro


@cache
def _templates() -> Environment:
    templates = templating.templates_in(Path(__file__).parent, lstrip_blocks=True)
    templates.globals.update(
        wording=wording,
        histogram_chart=histogram_chart,
        pareto_chart=pareto_chart,
        plants_chart=plants_chart,
        sequence_charts=sequence_charts,
    )
    templates.filters.update(plural=plural, thousands="{:,}".format)
    return templates
