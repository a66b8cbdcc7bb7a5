"""The Pareto chart of failures."""

from collections.abc import Callable, Sequence
from itertools import accumulate

from markupsafe import Markup

from qifkg.plain_text import plural
from qifkg.reports.charts.drawing import Drawing, Label, Scale, shortened
from qifkg.statistics.pareto import FailureCount

_ROW, _TOP = 21, 22


def pareto_chart(
    pareto: Sequence[FailureCount], link: Callable[[FailureCount], str | None], most: int = 10
) -> Markup:
    """A bar for each of the first characteristics, with the running share of all failures."""
    shown, total = pareto[:most], sum(each.parts for each in pareto)
    drawing = Drawing("pareto", "Parts that failed, by characteristic", 720, 0)
    drawing.height = _TOP + _ROW * len(shown) + 4
    several = len({each.part for each in pareto}) > 1
    x = Scale(0, pareto[0].parts, 300 if several else 220, 570)
    drawing.labels.append(Label(x.start, 13, "Parts failed or out of tolerance", role="heading"))
    drawing.labels.append(Label(716, 13, "Cumulative", "end", "heading"))
    sums = accumulate(each.parts for each in shown)
    for row, (each, running) in enumerate(zip(shown, sums, strict=True)):
        y = _TOP + row * _ROW
        name = shortened(each.label, 24 if several else 32)
        name += f" · {shortened(each.part, 22)}" if several and each.part else ""
        title = f"{each.label}: {plural(each.failures, 'measurement')}"
        drawing.box("bar", x.start, y + 2, max(x(each.parts), x.start + 2), y + _ROW - 2, title)
        drawing.labels += [
            Label(x.start - 8, y + 14, name, "end", "name", link(each)),
            Label(x(each.parts) + 6, y + 14, f"{each.parts:,} of {each.measured:,}"),
            Label(716, y + 14, f"{running / total:.0%}", "end"),
        ]
    return drawing.svg()
