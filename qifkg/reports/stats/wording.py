"""Statistics in words and table cells, the same in every format."""

from collections.abc import Iterator, Sequence

from qifkg.plain_text import plural
from qifkg.statistics.capability import FEWEST_PARTS, Interval, Statistics
from qifkg.statistics.pareto import FailureCount
from qifkg.statistics.series import Series, Subject
from qifkg.statistics.summary import Summary

NO_PLANT = "(no plant)"
#: The length of each list with which a report opens.
LEADING = 10
STATISTICS_COLUMNS = ("n", "mean", "sd", "Pp", "Ppk", "Cp", "Cpk")

_JOINS = {
    "uuid": "UUID",
    "product": "product and balloon or name",
    "item list": "balloon or name, in files with the same items",
    "item": "nothing beyond its own item",
}
_ORDERS = {"time": "in order of time", "file": "in file order", "study": "in the study's order"}


def limits(subject: Subject) -> str:
    lower, upper = subject.lower, subject.upper
    if lower is None:
        return "none" if upper is None else f"max {upper:.10g}"
    return f"min {lower:.10g}" if upper is None else f"{lower:.10g} to {upper:.10g}"


def index(value: float | None, interval: Interval | None = None) -> str:
    """`1.33`, or with its interval `1.33 (1.02 to 1.64)`."""
    if value is None:
        return ""
    return f"{value:.2f}" + (f" ({interval[0]:.2f} to {interval[1]:.2f})" if interval else "")


def statistics_cells(statistics: Statistics, *, intervals: bool = False) -> list[str]:
    """Under `STATISTICS_COLUMNS`. The mean has the decimals of the first three digits of sd."""
    spread = statistics.deviation
    places = max(0, 2 - int(f"{spread:e}".partition("e")[2])) if spread else None
    values = [
        "" if v is None else f"{v:.10g}" if places is None else f"{v:.{places}f}"
        for v in (statistics.mean, spread)
    ]
    indices = [
        index(
            getattr(statistics, name),
            getattr(statistics, f"{name}_interval") if intervals else None,
        )
        for name in ("pp", "ppk", "cp", "cpk")
    ]
    return [str(statistics.n), *values, *indices]


def whose(found: Series | FailureCount) -> str:
    """Its label with its product and plant."""
    plant = found.plant if isinstance(found, Series) else None
    return found.label + f" of {found.part}" * bool(found.part) + f" at {plant}" * bool(plant)


def basis(series: Series) -> str:
    """What the series is made of."""
    files = {each.file for each in series.inspected}
    source = f"in {plural(len(files), 'file')}" if len(files) > 1 else f"in {files.pop()}"
    order = _ORDERS.get(series.order or "", "in no known order")
    groups = f", in {plural(len(series.subgroups), 'subgroup')}" if series.subgroups else ""
    joined = f"Matched across files by {_JOINS[series.joined_by]}"
    return f"{plural(series.n, 'part')} {source}, {order}{groups}. {joined}."


def drift(series: Series) -> str:
    """Empty where there is none."""
    if series.drift is None:
        return ""
    share = f", {series.drift_share:.0%} of the tolerance" if series.drift_share else ""
    way = "up" if series.drift > 0 else "down"
    return f"drifts {way} by {abs(series.drift):.3g} {series.unit or 'SI units'}{share}"


def rules_broken(series: Series) -> str:
    """Such as `Nelson 1, 5; range`."""
    rules = [each.rule for each in series.signals or ()]
    nelson = [rule.removeprefix("nelson-") for rule in rules if rule.startswith("nelson-")]
    others = [rule for rule in rules if not rule.startswith("nelson-")]
    return "; ".join([f"Nelson {', '.join(nelson)}"] * bool(nelson) + others)


def signal_lines(series: Series) -> list[str]:
    """Its drift, and each broken rule with the part at which it was first broken."""
    lines = [drift(series)] * bool(series.drift)
    for signal in series.signals or ():
        place = signal.points[0]
        serial = first_part(series, place)
        where = f"{'subgroup' if series.subgroups else 'part'} {place + 1}"
        where += f" ({serial})" if serial not in (None, str(place + 1)) else ""
        rule = signal.rule.replace("nelson-", "Nelson ")
        lines.append(
            f"{rule}: {signal.meaning}; {plural(len(signal.points), 'time')}, from {where}"
        )
    return lines


def first_part(series: Series, place: int) -> str | None:
    """The serial number with which a point of its control chart starts."""
    return series.inspected[sum(series.subgroups[:place]) if series.subgroups else place].serial


def answers(summary: Summary) -> Iterator[tuple[str, str]]:
    """What a report opens with: a question, and its answer in one sentence."""
    doubt = f" {plural(summary.undecided, 'value')} could not be judged." * bool(summary.undecided)
    yield "Fails most", _fails_most(summary.pareto, bool(doubt)) + doubt
    if weakest := next(iter(summary.least_capable), None):
        figure = index(weakest.ppk, weakest.statistics.ppk_interval)
        yield "Least capable", f"{whose(weakest)}, Ppk {figure} from {plural(weakest.n, 'part')}."
    else:
        yield "Least capable", f"unknown; Ppk needs limits and {FEWEST_PARTS} parts that vary."
    yield "Drifting", _drifting(summary)


def _fails_most(pareto: Sequence[FailureCount], is_in_doubt: bool) -> str:
    if not pareto:
        return f"nothing failed or is {'known to be ' * is_in_doubt}outside its limits."
    first, most = pareto[0], max(pareto, key=lambda each: each.failures)
    answer = f"{whose(first)}, on {first.parts:,} of {plural(first.measured, 'part')}."
    if most.failures > first.failures:
        count = f"{most.failures:,} on {plural(most.parts, 'part')}"
        answer += f" {whose(most)} has the most failed measurements, {count}."
    return answer


def _drifting(summary: Summary) -> str:
    charted = sum(each.signals is not None for each in summary.characteristics)
    if not charted:
        return f"unknown; a control chart needs {FEWEST_PARTS} parts, with times or in one file."
    unstable = summary.with_signals
    count = f"Out of control: {len(unstable):,} of {plural(charted, 'control chart')}."
    if unstable and unstable[0].drift:
        return f"{whose(unstable[0])} {drift(unstable[0])}. {count}"
    return f"no steady drift. {count}"
