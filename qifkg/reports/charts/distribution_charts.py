"""Values against their limits: a histogram, and plants side by side."""

from collections.abc import Sequence

from markupsafe import Markup

from qifkg.reports.charts.drawing import Drawing, Label, Scale, shortened
from qifkg.statistics.histogram import histogram
from qifkg.statistics.series import Series

_ROW = 24


def histogram_chart(series: Series) -> Markup:
    bins = histogram(series.values)
    limits = _limits(series)
    drawing = Drawing("histogram", f"Histogram against the limits: {series.label}", 330, 230)
    top, bottom = 40, drawing.height - 22
    x = Scale.around([bins[0][0], bins[-1][1], *limits], 36, drawing.width - 10)
    y = Scale(0, max(count for *_, count in bins) * 1.05, bottom, top)
    drawing.labels.append(Label(x.start, 13, "Histogram", role="heading"))
    _draw_zone(drawing, series, x, top, bottom)
    for height, text in y.ticks(5):
        if "." not in text:
            drawing.labels.append(Label(x.start - 5, height + 4, text, "end"))
    for start, end, count in (each for each in bins if each[2]):
        title = f"{count:,} from {start:.7g} to {end:.7g}"
        # A process far narrower than its tolerance must still be seen.
        left, right = x(start), max(x(end), x(start) + 2)
        drawing.box("bar", left, y(count), right, bottom, title)
    _draw_limits(drawing, limits, x, top, bottom)
    _draw_axis(drawing, x, bottom, 5)
    return drawing.svg()


def plants_chart(series: Sequence[Series]) -> Markup:
    """Series in one unit, each in a row with its own limits."""
    unit = series[0].unit or "SI units"
    drawing = Drawing("plants", f"Plants side by side: {series[0].label}", 720, 0)
    top, bottom = 22, 22 + _ROW * len(series)
    drawing.height = bottom + 22
    spreads = [(s.mean - 3 * (s.sd or 0), s.mean + 3 * (s.sd or 0)) for s in series]
    extremes = [(min(s.values), max(s.values)) for s in series]
    limits = [limit for each in series for limit in _limits(each)]
    x = Scale.around([*limits, *(n for pair in spreads + extremes for n in pair)], 150, 600)
    heading = f"Plants: mean, ±3 sd, min and max, {shortened(unit, 20)}"
    drawing.labels.append(Label(x.start, 13, heading, role="heading"))
    for row, each in enumerate(series):
        above, middle = top + row * _ROW, top + (row + 0.5) * _ROW
        _draw_zone(drawing, each, x, above, above + _ROW)
        title = f"mean {each.mean:.7g}, from {extremes[row][0]:.7g} to {extremes[row][1]:.7g}"
        drawing.box("spread", x(spreads[row][0]), middle - 6, x(spreads[row][1]), middle + 6, title)
        drawing.line("centre", *((x(extreme), middle) for extreme in extremes[row]))
        drawing.line("mean", (x(each.mean), middle - 7), (x(each.mean), middle + 7))
        for limit in _limits(each):
            drawing.line("limit", (x(limit), above), (x(limit), above + _ROW))
        name = shortened(each.plant or "(no plant)", 22)
        figures = f"n {each.n:,}" + ("" if each.ppk is None else f", Ppk {each.ppk:.2f}")
        drawing.labels.append(Label(x.start - 8, middle + 4, name, "end", "name"))
        drawing.labels.append(Label(x.end + 8, middle + 4, figures))
    _draw_axis(drawing, x, bottom, 8)
    return drawing.svg()


def _limits(series: Series) -> list[float]:
    return [each for each in (series.lower, series.upper) if each is not None]


def _draw_zone(drawing: Drawing, series: Series, x: Scale, top: float, bottom: float) -> None:
    left = x.start if series.lower is None else x(series.lower)
    right = x.end if series.upper is None else x(series.upper)
    if _limits(series) and left < right:
        drawing.box("zone", left, top, right, bottom)


def _draw_limits(drawing: Drawing, limits: list[float], x: Scale, top: int, bottom: int) -> None:
    crowded = len(limits) == 2 and abs(x(limits[1]) - x(limits[0])) < 50
    for side, limit in enumerate(limits):
        drawing.line("limit", (x(limit), top - 3), (x(limit), bottom))
        height = top - (17 if crowded and side else 6)
        drawing.labels.append(Label(x(limit), height, f"{limit:.7g}", "middle", "limit"))


def _draw_axis(drawing: Drawing, x: Scale, bottom: float, ticks: int) -> None:
    drawing.line("axis", (x.start, bottom), (x.end, bottom))
    for place, text in x.ticks(ticks):
        drawing.line("axis", (place, bottom), (place, bottom + 4))
        drawing.labels.append(Label(min(place, drawing.width - 20), bottom + 16, text, "middle"))
