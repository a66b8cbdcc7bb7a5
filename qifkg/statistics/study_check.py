"""Hold the figures that a study states against its measurements: the rule `study-mismatch`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from qifkg.inspections.zones import INSIDE, OUTSIDE, UNDECIDED
from qifkg.mapping.units import number
from qifkg.statistics.capability import indices, mean_and_deviation
from qifkg.statistics.control_charts import LARGEST_SUBGROUP, individuals, x_bar_and_r

#: A row of `queries/audit/study-mismatch.sql`, or one of the measurements in it.
Row = Mapping[str, Any]
#: By the name of a figure, each value that a usual method gives. Ours comes first.
Figures = dict[str, list[float]]

#: How far, as a share of the figure, real software is from the exact result. What rests on d2 is
#: further off, since tables give that with three decimals or with more.
_NOISE = {
    **dict.fromkeys(("Average", "Minimum", "Maximum"), 2.5e-5),
    **dict.fromkeys(("Range", "StandardDeviation", "Pp", "Ppk"), 1e-4),
    **dict.fromkeys(("EstimatedStandardDeviation", "Cp", "Cpk"), 5e-4),
}
_COUNTS = ("TotalNumber", "EffectiveNumber", "NumberSubgroups", "NumberOutOfTolerance")
_HUGE = 1e100


def study_findings(rows: Iterable[Row]) -> Iterator[dict[str, Any]]:
    """A row with a `message` for each wrong figure, and one with `undecided` for each unchecked."""
    for row in rows:
        yield from ({"subject": row["subject"], kind: text} for kind, text in _outcomes(row))


def _outcomes(row: Row) -> Iterator[tuple[str, str]]:
    excluded = set(row.get("excludes", ()))
    used = [each for each in row.get("listed", ()) if each["iri"] not in excluded]
    if "listed" not in row:
        yield "undecided", "the study lists no measurements"
        return
    if any(each["value"] is None or not abs(each["value"]) < _HUGE for each in used):
        yield "undecided", "a listed measurement is not in the store or has no numeric value"
        return
    for name in row["elements"]:
        if name.endswith("Stats") and name != "ValueStats":
            yield "undecided", f"a statistic that is not checked: {name}"
    true: Figures = defaultdict(list)
    for taken in _ways_to_read(used):
        for name, values in (_counts(row, taken) | (_figures(row, taken) if taken else {})).items():
            true[name] += values
    for stated in row.get("figures", ()):
        name, written = stated["name"], _number(stated["text"])
        if name not in _NOISE and name not in _COUNTS:
            yield "undecided", f"a statistic that is not checked: {name}"
        elif written is None or not true.get(name):
            yield "undecided", f"a statistic that cannot be computed from the measurements: {name}"
        else:
            own = [_as_written(each, stated, row.get("si_factor")) for each in true[name]]
            digit = float(Decimal(1).scaleb(min(int(written.as_tuple().exponent), 0)))
            slack = digit + _NOISE[name] * abs(own[0]) if name in _NOISE else 0
            if not any(abs(float(written) - each) <= slack for each in own):
                gives = f"the study gives {name} as {stated['text']}"
                label = row.get("label")
                whose = f'characteristic "{label}"' if label else "a characteristic"
                yield "message", f"{whose}: {gives}, but its measurements give {own[0]:.7g}"


def _ways_to_read(used: list[Row]) -> Iterator[list[Row]]:
    """Each list of values that a study may rightly have worked from. Ours comes first."""
    sound = [each for each in used if each["status"] != "SYSERROR"]
    for kept in [used] if sound == used else [sound, used]:
        turned = list(map(_nearest_turn, kept))
        moved = [new for new, old in zip(turned, kept, strict=True) if new != old]
        ways = [kept, turned] if moved else [kept]
        if any(each["conformance"] == INSIDE for each in moved):
            ways.reverse()
        for listed in ways:
            yield listed
            if all(each["time"] is not None for each in listed):
                in_time = sorted(listed, key=lambda each: each["time"])
                yield from [in_time] * (in_time != listed)


def _nearest_turn(measurement: Row) -> Row:
    """An angle, some full turns on if that is nearer to its limits."""
    value, lower, upper = (measurement[name] for name in ("value", "lower", "upper"))
    if not measurement["is_angle"] or None in (lower, upper) or not abs(lower + upper) < _HUGE:
        return measurement
    # Limits such as 359.5 to 0.5 run through zero.
    upper += math.tau * (upper < lower)
    turns = round((value - (lower + upper) / 2) / math.tau)
    return {**measurement, "value": value - turns * math.tau, "upper": upper}


def _number(text: str | None) -> Decimal | None:
    found = number(text)
    return found if found is not None and abs(found.adjusted()) < 100 else None


def _as_written(si: float, stated: Row, factor: float | None) -> float:
    """In the unit of the stated figure. Going by their difference allows for an offset."""
    if stated["si"] is None or not factor or stated["name"] in ("Pp", "Ppk", "Cp", "Cpk"):
        return si
    return round(float(stated["text"]) + (si - float(stated["si"])) / factor, 12)


def _counts(row: Row, used: Sequence[Row]) -> Figures:
    outside, undecided = (sum(m["conformance"] == c for m in used) for c in (OUTSIDE, UNDECIDED))
    return {
        "TotalNumber": [len(used), len(row["listed"])],
        "EffectiveNumber": [len(used)],
        "NumberSubgroups": [len(row["subgroups"])] if "subgroups" in row else [],
        "NumberOutOfTolerance": [*range(outside, outside + undecided + 1)],
    }


def _figures(row: Row, used: Sequence[Row]) -> Figures:
    values = [each["value"] for each in used]
    mean, deviation = mean_and_deviation(values)
    found = {"Average": [mean], "Minimum": [min(values)], "Maximum": [max(values)]}
    found["Range"] = [max(values) - min(values)]
    if deviation is None:
        return found
    overall = [deviation, deviation * math.sqrt(1 - 1 / len(values))]
    within = _short_term_sigmas(_subgroups(row, used))
    found |= {"StandardDeviation": overall, "EstimatedStandardDeviation": within}
    limits = {(each["lower"], each["upper"]) for each in used}
    if len(limits) > 1 or "DistributionTransformation" in row["elements"]:
        return found
    lower, upper = limits.pop()
    # Some software takes zero for the lower limit of a geometric tolerance.
    lowers = [lower, 0.0] if lower is None and upper is not None else [lower]
    for names, sigmas in ((("Pp", "Ppk"), overall), (("Cp", "Cpk"), within)):
        pairs = [indices(mean, sigma, low, upper) for low in lowers for sigma in sigmas]
        for side, name in enumerate(names):
            if pairs and pairs[0][side] is not None:
                found[name] = [index for pair in pairs if (index := pair[side]) is not None]
    return found


def _subgroups(row: Row, used: Sequence[Row]) -> list[list[float]]:
    """Those that the study lists, else those of its size, else one for each value."""
    values = {each["iri"]: each["value"] for each in used}
    if "subgroups" in row:
        groups = ([values[iri] for iri in group if iri in values] for group in row["subgroups"])
        return [group for group in groups if group]
    size, ordered = max(row.get("subgroup_size", 1), 1), list(values.values())
    return [ordered[start : start + size] for start in range(0, len(ordered), size)]


def _short_term_sigmas(subgroups: Sequence[Sequence[float]]) -> list[float]:
    """From ranges; of real subgroups also from their standard deviations, averaged or pooled."""
    largest = max(map(len, subgroups), default=0)
    if largest == 1 and len(subgroups) > 1:
        return [individuals([each[0] for each in subgroups]).sigma.value]
    if not 1 < largest <= LARGEST_SUBGROUP:
        return []
    spreads = [(len(each), mean_and_deviation(each)[1] or 0) for each in subgroups if each[1:]]
    degrees = sum(size - 1 for size, _ in spreads)
    averaged = math.fsum(spread / _c4(size) for size, spread in spreads) / len(spreads)
    pooled = math.sqrt(math.fsum((size - 1) * spread**2 for size, spread in spreads) / degrees)
    return [x_bar_and_r(subgroups).sigma.value, averaged, pooled, pooled / _c4(degrees + 1)]


def _c4(size: int) -> float:
    """The mean standard deviation of samples of this size, in sigmas."""
    return math.sqrt(2 / (size - 1)) * math.exp(math.lgamma(size / 2) - math.lgamma(size / 2 - 0.5))
