"""The statistics of a store, and what stands out in them."""

from dataclasses import dataclass, field

from qifkg.statistics.pareto import FailureCount, read_pareto
from qifkg.statistics.selected_values import Selection
from qifkg.statistics.series import Series
from qifkg.statistics.series_reader import read_series
from qifkg.tables.table_reader import Tables


@dataclass(frozen=True)
class Summary:
    #: Every series, by product and balloon.
    characteristics: tuple[Series, ...] = ()
    #: Every characteristic that failed, the one on most parts first.
    pareto: tuple[FailureCount, ...] = ()
    #: Each reason why values are in no series, with their number.
    left_out: tuple[tuple[str, int], ...] = ()
    #: How many values are not known to be inside or outside their limits.
    undecided: int = field(default=0, kw_only=True)

    @property
    def least_capable(self) -> list[Series]:
        """The series that have a Ppk, the lowest first."""
        rated = (each for each in self.characteristics if each.ppk is not None)
        return sorted(rated, key=lambda each: each.ppk or 0)

    @property
    def with_signals(self) -> list[Series]:
        """The series that are not in control: those that drift first, the furthest leading."""
        return sorted((s for s in self.characteristics if s.signals or s.drift), key=_gravity)

    def notable(self, most: int) -> list[Series]:
        """The series most worth a chart: by turns one that fails, has a signal or is least able."""
        failing = sorted((s for s in self.characteristics if s.failures), key=lambda s: -s.failures)
        rankings = (failing, self.with_signals, self.least_capable)
        by_turns = (each[rank] for rank in range(most) for each in rankings if rank < len(each))
        rest = (each for each in self.characteristics if each.n > 1 and each.sd)
        return list({id(each): each for each in (*by_turns, *rest)}.values())[:most]


def summarize(tables: Tables, selection: Selection, subgroup_size: int | None = None) -> Summary:
    """Series and failures. Only what is selected is worked out."""
    series, left_out, undecided = read_series(tables, selection, subgroup_size)
    pareto = read_pareto(tables, selection)
    reasons = tuple(sorted(left_out.items()))
    return Summary(tuple(series), tuple(pareto), reasons, undecided=undecided)


def _gravity(series: Series) -> tuple[float, ...]:
    """By chance alone a long chart has signals, so their share counts and not their number."""
    marked = {point for signal in series.signals or () for point in signal.points}
    share = len(marked) / len(series.subgroups or series.values)
    return series.drift is None, -(series.drift_share or 0), -share
