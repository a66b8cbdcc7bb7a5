"""Read the series of a store. SQL groups and sorts the values; the arithmetic is done here."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from qifkg.natural_sort import numbers_padded
from qifkg.statistics.capability import capability, mean_and_deviation
from qifkg.statistics.display_unit import Unit, without_noise
from qifkg.statistics.selected_values import (
    InspectedPart,
    Selection,
    inspected_parts,
    selected_rows,
)
from qifkg.statistics.series import Series, control_chart_of, plant_order
from qifkg.statistics.series_order import arranged, repeats
from qifkg.statistics.signals import drift_of, signals_of
from qifkg.tables.table_reader import Tables

#: A row of `queries/statistics/values.sql`.
Group = dict[str, Any]

READINGS_AT_ONCE = 1_000_000
#: Characters of a value that a note quotes.
_SHOWN = 40
_NEVER = datetime.max.replace(tzinfo=UTC)


class Values(NamedTuple):
    #: By product and balloon.
    series: list[Series]
    #: By reason, how many values are in no series.
    left_out: Counter[str]
    #: How many values, in a series or not, are not known to be inside or outside their limits.
    undecided: int


def read_series(tables: Tables, selection: Selection, subgroup_size: int | None = None) -> Values:
    """Without a `subgroup_size`, the subgroups are a study's, where one holds a whole series."""
    left_out: Counter[str] = Counter()
    examples: dict[str, list[dict[str, Any]]] = defaultdict(list)
    undecided = 0
    alike = defaultdict(list)
    codes: set[int] = set()
    for group in _groups(tables, selection):
        undecided += group["undecided"]
        if reason := group["left_out"]:
            left_out[reason] += len(group["values"])
            examples[reason] += filter(None, [group["example"]])
            continue
        codes.update(group["codes"])
        group.update(values=array("d", group["values"]), codes=array("l", group["codes"]))
        alike[group["key"], group["twin"], group["path"]].append(group)
    parts = inspected_parts(tables, {code // 2 for code in codes})
    found: list[Series] = []
    for groups in alike.values():
        unit = _usual_unit(groups)
        for group in groups:
            own = unit if group["scale"] else Unit(group["written_unit"])
            found += _series(group, own, parts, subgroup_size)
    reasons = {reason + _such_as(tables, examples[reason]): n for reason, n in left_out.items()}
    return Values(sorted(found, key=_order), Counter(reasons), undecided)


def _such_as(tables: Tables, examples: Sequence[dict[str, Any]]) -> str:
    if not examples:
        return ""
    first = min(examples, key=itemgetter("number", "position"))
    (part,) = inspected_parts(tables, [first["number"]]).values()
    return f", such as {first['text'][:_SHOWN]!r} in {part.file}"


def _groups(tables: Tables, selection: Selection) -> Iterator[Group]:
    """DuckDB cannot keep lists on disk, so a large store is read in several passes."""
    count = next(tables.rows("statistics/size"))["readings"]
    slices = 1 if selection.characteristics is not None else count // READINGS_AT_ONCE + 1
    for each in range(slices):
        yield from selected_rows(tables, "values", selection, slices=slices, slice=each)


def _usual_unit(groups: Sequence[Group]) -> Unit:
    """The unit in which the drawings of most values are."""
    uses: Counter[Unit] = Counter()
    for group in groups:
        if group["scale"]:
            uses[Unit(**group["scale"])] += len(group["values"])
    return min(uses, key=lambda unit: (-uses[unit], unit.name or "", unit[1:]), default=Unit())


def _series(
    group: Group, unit: Unit, parts: dict[int, InspectedPart], subgroup_size: int | None
) -> Iterator[Series]:
    read, codes = group.pop("values"), group.pop("codes")
    everyone = [parts[code >> 1] for code in codes]
    lower, upper = (None if group[s] is None else unit.of(group[s]) for s in ("lower", "upper"))
    _, factor, offset = unit
    may_wrap = group["may_wrap"]
    limits = (None, None) if may_wrap else (lower, upper)
    for repeat, own in repeats(everyone, group["skips"]).items():
        places, order, subgroups = arranged(own, everyone, group["subgroups"], subgroup_size)
        values = [read[at] / factor - offset for at in places]
        inspected = [everyone[at] for at in places]
        chart = None if may_wrap else control_chart_of(values, order, subgroups)
        mean, deviation = mean_and_deviation(values)
        within = chart.sigma if chart else None
        statistics = capability(len(values), mean, deviation, *limits, within)
        yield Series(
            key=group["key"],
            item=group["item"],
            joined_by=group["joined_by"],
            designator=group["designator"],
            name=group["name"],
            type=group["kind"],
            feature=group["feature"],
            reading=group["path"],
            repeat=repeat,
            unit=unit.name,
            lower=lower,
            upper=upper,
            part=_product(inspected),
            plant=group["plant"],
            statistics=replace(statistics, mean=without_noise(mean)),
            order=order,
            signals=signals_of(chart) if chart else None,
            drift=drift_of(values) if chart else None,
            values=array("d", values),
            inspected=inspected,
            failed=bytes([codes[at] & 1 for at in places]),
            subgroups=subgroups,
            has_bonus=group["bonuses"] > 0,
            may_wrap=may_wrap,
        )


def _product(inspected: Sequence[InspectedPart]) -> str | None:
    """A UUID may tie a characteristic to a product that was renamed, or to several."""
    return ", ".join(sorted(filter(None, set(map(attrgetter("product"), inspected))))) or None


def _order(series: Series) -> tuple[object, ...]:
    """A revision comes after what it revises."""
    names = (series.part or "~", series.designator or "~", series.name, series.key, series.feature)
    return (
        *(numbers_padded(name or "") for name in names),
        (series.reading != "Value", series.reading, series.repeat, plant_order(series.plant)),
        (series.inspected[0].time or _NEVER, series.inspected[0].file, series.upper or 0),
    )
