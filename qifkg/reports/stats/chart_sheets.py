"""Charts that stand alone, as SVG files: with a heading, a background and their cautions."""

import os
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from markupsafe import Markup

from qifkg.errors import QifkgError
from qifkg.notebook.display import clipped
from qifkg.plain_text import plural, xml_text
from qifkg.reports.charts.distribution_charts import histogram_chart
from qifkg.reports.charts.pareto_chart import pareto_chart
from qifkg.reports.charts.sequence_charts import sequence_charts
from qifkg.reports.stats import wording
from qifkg.statistics.pareto import FailureCount
from qifkg.statistics.series import Series
from qifkg.store.output_files import output_file
from qifkg.templating import templates_in

_SIZE = re.compile(r'viewBox="0 0 (\d+) (\d+)"')
_MARGIN, _LINE, _LEAST_WIDTH = 12, 18, 480
_LEGEND = (
    "A red diamond is a value that failed or is out of tolerance; a ring marks an out-of-control "
    "signal. Red lines are specification limits, and dashed lines are control limits."
)


@dataclass(frozen=True, repr=False)
class Chart:
    """A picture that Jupyter shows, and that needs no other file.

    Attributes:
        title: What it shows.
        svg: The picture as SVG text.
    """

    title: str
    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file whose name ends in .svg."""
        if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() != ".svg":
            raise QifkgError(f"{path}: a chart is SVG; give a path that ends in .svg")
        with output_file(Path(path)) as file:
            file.write(self.svg.encode())

    def __repr__(self) -> str:
        return f"<Chart: {clipped(self.title)}>"

    def _repr_svg_(self) -> str:
        return self.svg


def series_sheet(series: Series, *, control: bool, histogram: bool) -> Chart:
    """The control charts, the histogram, or both side by side; with the indices."""
    columns = [sequence_charts(series, lambda _: None)] if control else []
    columns += [[histogram_chart(series)]] if histogram else []
    cells = wording.statistics_cells(series.statistics, intervals=True)
    figures = zip(wording.STATISTICS_COLUMNS, cells, strict=True)
    above = [
        f"Limits {wording.limits(series)}, in {series.unit or 'SI units'}. {wording.basis(series)}",
        "; ".join(f"{name} {cell}" for name, cell in figures if cell),
    ]
    below = [f"Caution: {', '.join(series.cautions)}."] * bool(series.cautions)
    below += [*wording.signal_lines(series), _LEGEND] if control else []
    below += ["Brackets hold 95% confidence intervals."] * (series.ppk is not None)
    return _sheet(wording.whose(series), above, columns, below)


def pareto_sheet(pareto: Sequence[FailureCount], scope: str) -> Chart:
    title, most = f"Pareto chart of {scope}", wording.LEADING
    if not pareto:
        return _sheet(title, ["Nothing failed or is out of tolerance."], [], [])
    rest = [f"The first {most} of {plural(len(pareto), 'characteristic')} that failed."]
    chart = pareto_chart(pareto, lambda _: None, most)
    return _sheet(title, [], [[chart]], rest if len(pareto) > most else [])


def _sheet(title: str, above: list[str], columns: list[list[Markup]], below: list[str]) -> Chart:
    widths = [max(_size(chart)[0] for chart in column) for column in columns]
    width = max(sum(widths), _LEAST_WIDTH)
    lines: list[tuple[int, int, str, bool]] = []

    def write(texts: list[str], y: int, is_heading: bool = False) -> int:
        for text in texts:
            for line in textwrap.wrap(clipped(text), int(width / (9.5 if is_heading else 6.8))):
                y += _LINE
                lines.append((_MARGIN, y, line, is_heading))
        return y

    top = bottom = write(above, write([title], _MARGIN // 2, is_heading=True)) + _MARGIN
    charts = []
    for number, column in enumerate(columns):
        y = top
        for chart in column:
            charts.append((_MARGIN + sum(widths[:number]), y, chart))
            y += _size(chart)[1]
        bottom = max(bottom, y)
    height = write(below, bottom) + _MARGIN
    template = templates_in(Path(__file__).parent).get_template("chart_sheet.svg")
    size = {"width": width + 2 * _MARGIN, "height": height}
    svg = template.render(size, title=clipped(title), lines=lines, charts=charts)
    return Chart(title, xml_text(svg))


def _size(chart: Markup) -> tuple[int, int]:
    width, height = _SIZE.findall(chart)[0]
    return int(width), int(height)
