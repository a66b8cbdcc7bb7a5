"""Values in their order: control charts, and a plain plot where there is none."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from markupsafe import Markup

from qifkg.reports.charts.drawing import LETTER, Drawing, Label, Marker, Scale, shortened
from qifkg.statistics.selected_values import InspectedPart
from qifkg.statistics.series import Series
from qifkg.statistics.signals import RANGE_RULE

#: The address that a point leads to.
PartLink = Callable[[InspectedPart], str | None]

MOST_POINTS = 150
_WIDTH, _LEFT, _RIGHT, _TOP = 720, 62, 628, 22
_TICK_LETTERS = 14


@dataclass(frozen=True)
class _Plot:
    kind: str
    heading: str
    height: int
    #: By place on the chart. The first moving range is None.
    numbers: Sequence[float | None]
    #: The lower control limit, centre line and upper control limit at a place.
    levels: Callable[[int], tuple[float, float, float]] | None = None


def sequence_charts(series: Series, link: PartLink) -> list[Markup]:
    """Individuals and moving range, or X-bar and R; with no control chart, the values alone."""
    chart = series.control_chart()
    if chart is None:
        heading = "Values" if series.order else "Values, in no known order"
        plots = [_Plot("values", heading, 190, series.values)]
    elif sizes := chart.sizes:
        plots = [
            _Plot(
                "values", "X-bar", 190, chart.locations, lambda k: chart.location_limits(sizes[k])
            ),
            _Plot("range", "Range", 125, chart.ranges, lambda k: chart.range_limits(sizes[k])),
        ]
    else:
        moving = [None, *chart.ranges]
        plots = [
            _Plot("values", "Individuals", 190, chart.locations, lambda _: chart.location_limits()),
            _Plot("range", "Moving range", 125, moving, lambda _: chart.range_limits()),
        ]
    subgroups = chart.sizes if chart else None
    bounds = list(accumulate(subgroups, initial=0)) if subgroups else range(series.n + 1)
    return [_drawn(series, plot, bounds, link) for plot in plots]


def _drawn(series: Series, plot: _Plot, bounds: Sequence[int], link: PartLink) -> Markup:
    """The point at place k stands for the values from `bounds[k]` up to `bounds[k + 1]`."""
    count, bottom = len(plot.numbers), plot.height - 22
    broken = defaultdict(list)
    for signal in series.signals or ():
        for place in signal.points if (signal.rule == RANGE_RULE) == (plot.kind == "range") else ():
            broken[place].append(signal.meaning)
    shown = _thinned({k: v for k, v in enumerate(plot.numbers) if v is not None})
    levels = {place: plot.levels(place) for place in shown} if plot.levels else {}
    numbers = [*shown.values(), *(level for each in levels.values() for level in each)]
    # A tolerance says nothing about the mean of a subgroup, or about a range.
    of_values = plot.kind == "values" and bounds[-1] == count
    limits = _near_limits(series, numbers, always=not levels) if of_values else []
    y = Scale.around(numbers + limits, bottom, _TOP)
    x = Scale(-0.5, count - 0.5, _LEFT, _RIGHT)
    heading = plot.heading + (f", {series.unit}" if series.unit else "")
    drawing = Drawing(plot.kind, f"{heading}: {series.label}", _WIDTH, plot.height)
    drawing.labels.append(Label(_LEFT, 13, shortened(heading, 44), role="heading"))
    if count > MOST_POINTS:
        note = f"the min and max of every {count:,} points"
        drawing.labels.append(Label(_RIGHT, 13, note, "end"))
    for height, text in y.ticks(6 if plot.kind == "values" else 4):
        drawing.line("grid", (_LEFT, height), (_RIGHT, height))
        drawing.labels.append(Label(_LEFT - 6, height + 4, text, "end"))
    _draw_levels(drawing, levels, limits, x, y)
    drawing.line("axis", (_LEFT, bottom), (_RIGHT, bottom))
    for place, text in _ticks(series, [series.inspected[start] for start in bounds[:count]]):
        drawing.line("axis", (x(place), bottom), (x(place), bottom + 4))
        drawing.labels.append(Label(x(place), bottom + 16, text, "middle"))
    if series.order:
        drawing.line("trend", *((x(place), y(number)) for place, number in shown.items()))
    for place, number in shown.items():
        own = slice(bounds[place], bounds[place + 1])
        failed = plot.kind == "values" and 1 in series.failed[own]
        notes = ["failed or out of tolerance"] * failed + broken[place]
        title = "; ".join([_title(series.inspected[own], number, series.unit), *notes])
        href = link(series.inspected[own.start + max(series.failed[own].find(1), 0)])
        drawing.markers.append(
            Marker(x(place), y(number), title, href, failed, bool(broken[place]))
        )
    return drawing.svg()


def _thinned(numbers: dict[int, float]) -> dict[int, float]:
    """Of a long run, the lowest and highest of each stretch, so that no excursion is lost."""
    if len(numbers) <= MOST_POINTS:
        return numbers
    places, size = list(numbers), -(-2 * len(numbers) // MOST_POINTS)
    stretches = [places[start : start + size] for start in range(0, len(places), size)]
    kept = {pick(each, key=numbers.__getitem__) for each in stretches for pick in (min, max)}
    return {place: numbers[place] for place in sorted(kept)}


def _near_limits(series: Series, numbers: list[float], always: bool) -> list[float]:
    """A far limit would flatten a control chart. The histogram shows it."""
    low, high = min(numbers), max(numbers)
    room = (high - low) / 2
    limits = (each for each in (series.lower, series.upper) if each is not None)
    return [each for each in limits if always or low - room <= each <= high + room]


def _draw_levels(
    drawing: Drawing,
    levels: dict[int, tuple[float, float, float]],
    limits: list[float],
    x: Scale,
    y: Scale,
) -> None:
    names = []
    for side, name in enumerate(("LCL", "mean", "UCL") if levels else ()):
        # Subgroups of different sizes have different limits, so the line may have steps.
        last = next(iter(levels.values()))[side]
        corners: list[tuple[float, float]] = [(_LEFT, y(last))]
        for place, own in levels.items():
            if own[side] != last:
                corners += [(x(place - 0.5), y(last)), (x(place - 0.5), y(own[side]))]
                last = own[side]
        drawing.line("centre" if name == "mean" else "control", *corners, (_RIGHT, y(last)))
        names.append((y(last), f"{name} {y.text(last)}", "note"))
    for limit in limits:
        drawing.line("limit", (_LEFT, y(limit)), (_RIGHT, y(limit)))
        names.append((y(limit), f"limit {limit:.7g}", "limit"))
    free = 0.0
    for height, text, role in sorted(names):
        free = max(height + 4, free + 11)
        drawing.labels.append(Label(_RIGHT + 5, free, text, role=role))


def _ticks(series: Series, parts: Sequence[InspectedPart]) -> list[tuple[int, str]]:
    """Dates where time gives the order, else serial numbers; as many as there is room for."""
    first, last = parts[0].time, parts[-1].time
    if series.order == "time" and first and last and first != last:
        form = "%Y-%m-%d %H:%M" if (last - first).days < 5 else "%Y-%m-%d"
        widest = len(f"{first:{form}}")

        def text(place: int) -> str:
            return f"{parts[place].time:{form}}"
    else:
        serials = [part.serial or str(place) for place, part in enumerate(parts, 1)]
        serials = _distinctive(serials) if max(map(len, serials)) > _TICK_LETTERS else serials
        widest = max(map(len, serials))

        def text(place: int) -> str:
            return serials[place]

    room = int((_RIGHT - _LEFT) / (widest * LETTER + 14))
    return [(place, text(place)) for place in range(0, len(parts), -(-len(parts) // room))]


def _distinctive(serials: list[str]) -> list[str]:
    """Long serial numbers, without the words that most of them have."""
    words = [re.split(r"[\W_]+", each) for each in serials]
    uses = Counter(word for each in words for word in set(each))
    rare = ([word for word in each if uses[word] * 2 <= len(serials)] for each in words)
    kept = ("-".join(each) or serial for each, serial in zip(rare, serials, strict=True))
    return [
        each if len(each) <= _TICK_LETTERS else "…" + each[1 - _TICK_LETTERS :] for each in kept
    ]


def _title(parts: Sequence[InspectedPart], number: float, unit: str | None) -> str:
    ends = dict.fromkeys(each.serial or "no serial number" for each in (parts[0], parts[-1]))
    when = f", {parts[0].time:%Y-%m-%d %H:%M} UTC" if parts[0].time else ""
    return f"{' to '.join(ends)}: {round(number, 11):.8g} {unit or 'SI units'}{when}"
