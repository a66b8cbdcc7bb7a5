"""The series of one characteristic at several plants, side by side."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace

from qifkg.statistics.capability import Statistics, capability, pooled
from qifkg.statistics.display_unit import without_noise
from qifkg.statistics.series import Series, Subject, plant_order
from qifkg.statistics.summary import Summary

#: One of the reasons in `queries/statistics/values.sql`.
_ATTRIBUTE = "an attribute, not a quantity"


@dataclass(frozen=True)
class Characteristic(Subject):
    """One characteristic, feature and set of limits. A revision of the limits starts another."""

    #: One for each plant.
    series: tuple[Series, ...] = field(repr=False)

    @property
    def uuid(self) -> str | None:
        return self.key.removeprefix("urn:uuid:") if self.joined_by == "uuid" else None

    @property
    def part(self) -> str | None:
        return next((each.part for each in self.series if each.part), None)

    @property
    def plants(self) -> dict[str | None, Statistics]:
        """The key None stands for no plant on record."""
        return {each.plant: each.statistics for each in self.series}

    @property
    def overall(self) -> Statistics:
        """Several plants are not one process, so they have no Cp or Cpk together."""
        if len(self.series) == 1:
            return self.series[0].statistics
        n, mean, deviation = pooled([each.statistics for each in self.series])
        may_wrap = any(each.may_wrap for each in self.series)
        limits = (None, None) if may_wrap else (self.lower, self.upper)
        together = capability(n, mean, deviation, *limits)
        return replace(together, mean=without_noise(mean))

    @property
    def files(self) -> set[str]:
        return {part.file for each in self.series for part in each.inspected}

    @property
    def file(self) -> str | None:
        """The file that has its values; of several, the first by name.

        None if there are several and `joined_by` is `uuid` or `item`. What is joined by balloon or
        name always has a file, by which programs tell two products' "Diameter 1" apart.
        """
        files = self.files
        return min(files) if len(files) == 1 or self.joined_by not in ("uuid", "item") else None


def compared(summary: Summary) -> tuple[list[Characteristic], dict[str, int]]:
    """The characteristics with two values or more; and, by reason, the values left out."""
    found = by_plant(summary.characteristics)
    several = [each for each in found if sum(series.n for series in each.series) > 1]
    lone = {"the only value of its characteristic that has those limits": len(found) - len(several)}
    # The audit has checked each attribute, and there is no more to work out of them.
    return several, {why: n for why, n in summary.left_out if why != _ATTRIBUTE} | lone


def by_plant(series: Iterable[Series]) -> list[Characteristic]:
    """Join the series that differ only in their plant, keeping their order."""
    groups = defaultdict(list)
    for each in series:
        limits = (limit and f"{limit:.7g}" for limit in (each.lower, each.upper))
        what = (each.key, each.item, each.feature, each.reading, each.repeat, each.unit, *limits)
        groups[what].append(each)
    return [
        Characteristic(
            **{each.name: getattr(group[0], each.name) for each in fields(Subject)},
            series=tuple(sorted(group, key=lambda each: plant_order(each.plant))),
        )
        for group in groups.values()
    ]
