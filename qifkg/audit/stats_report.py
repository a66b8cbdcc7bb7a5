"""The statistics of a store, narrowed as an audit is."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from qifkg.audit.filters import filtered_by, notes_on_all
from qifkg.audit.named_series import summarize_named
from qifkg.audit.report import aliases_of
from qifkg.audit.scope import Scope
from qifkg.errors import QueryError
from qifkg.notebook.display import (
    Block,
    Displayed,
    Picture,
    Sentences,
    Table,
)
from qifkg.plain_text import plural
from qifkg.reports.stats.records import series_frame
from qifkg.reports.stats.series_result import Series, series_result
from qifkg.reports.stats.wording import STATISTICS_COLUMNS, answers, statistics_cells
from qifkg.statistics.control_charts import LARGEST_SUBGROUP
from qifkg.statistics.selected_values import Selection
from qifkg.statistics.summary import Summary, summarize
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables.table_reader import Tables

if TYPE_CHECKING:
    from pandas import DataFrame

    from qifkg.reports.stats.chart_sheets import Chart

_SHOWN = ("characteristic", "part", "plant", "unit", *STATISTICS_COLUMNS, "failures", "cautions")


@dataclass(frozen=True, repr=False)
class StatsReport(Displayed, Summary):
    """What fails most, what is least capable and what is drifting, with every series.

    Attributes:
        characteristics: Every `Series`, by product and balloon.
        least_capable: The series that have a Ppk, the lowest first.
        with_signals: The series that are not in control, those that drift first.
        pareto: Each characteristic that failed, the one on most parts first, with `part`,
            `designator`, `name`, `parts`, `measured` and `failures`.
        notes: What was declared, what was left out, and what is in doubt.
    """

    characteristics: tuple[Series, ...] = ()
    #: What it is about, in words.
    scope: str = ""
    #: What was left out, or is in doubt.
    notes: tuple[str, ...] = ()

    def html(self) -> str:
        """The report as one page that needs no other file."""
        from qifkg.reports.stats.html_report import stats_page

        return stats_page(self, self.scope, self.notes)

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row for each series, and the columns of the command's CSV."""
        return series_frame(self, self.notes)

    def pareto_chart(self) -> "Chart":
        """The characteristics that failed on most parts."""
        from qifkg.reports.stats.chart_sheets import pareto_sheet

        return pareto_sheet(self.pareto, self.scope)

    @property
    def least_capable(self) -> list[Series]:  # type: ignore[override]
        return cast(list[Series], super().least_capable)

    @property
    def with_signals(self) -> list[Series]:  # type: ignore[override]
        return cast(list[Series], super().with_signals)

    def _headline(self) -> str:
        return (
            f"{len(self.characteristics):,} series, {len(self.with_signals):,} out of control; "
            f"{plural(len(self.pareto), 'characteristic')} failed; {self.scope}"
        )

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("", [f"{question}: {answer}" for question, answer in answers(self)])
        if self.pareto:
            yield Picture("Parts that failed, by characteristic", self.pareto_chart().svg)
        ranked = [*self.least_capable, *(each for each in self.characteristics if each.ppk is None)]
        yield Table("Series, the least capable first", _SHOWN, list(map(_shown, ranked)))
        yield Sentences("Notes", self.notes)


def _shown(series: Series) -> dict[str, object]:
    figures = statistics_cells(series.statistics)
    whose = (series.label, series.part, series.plant, series.unit)
    return dict(zip(_SHOWN, (*whose, *figures, series.failures, series.cautions), strict=True))


def stats(
    folder: StoreFolder,
    scope: Scope,
    alias_file: Path | None = None,
    *,
    characteristic: str | None = None,
    subgroup_size: int | None = None,
    strict_identity: bool = False,
) -> StatsReport:
    """Raises UnknownKeyError for a name that nothing in the store has."""
    if subgroup_size is not None and not 1 <= subgroup_size <= LARGEST_SUBGROUP:
        raise QueryError(f"the subgroup size is {subgroup_size}; expected 1 to {LARGEST_SUBGROUP}")
    selection = Selection(aliases_of(folder, alias_file))
    with open_index(folder) as index:
        if scope != Scope():
            filtered = filtered_by(index, scope, selection.aliases)
            selection = filtered.selection(selection.aliases)
            doubts = filtered.notes
        else:
            doubts = notes_on_all(index)
        selection = replace(selection, strict_identity=strict_identity)
        if characteristic is None:
            found = summarize(index.tables, selection, subgroup_size)
        else:
            found, wider = summarize_named(index.tables, selection, characteristic, subgroup_size)
            doubts += wider
        notes = (*doubts, *notes_on(index.tables, found))
    about = scope.in_words(characteristic)
    series = tuple(map(series_result, found.characteristics))
    return StatsReport(
        series, found.pareto, found.left_out, about, notes, undecided=found.undecided
    )


def notes_on(tables: Tables, summary: Summary) -> list[str]:
    """What was declared, what was left out, and what is in doubt."""
    return [*_declared(tables, summary), *_notes(summary)]


def _declared(tables: Tables, summary: Summary) -> Iterator[str]:
    """What users have declared for the files that the values are from."""
    if rows := list(tables.rows("statistics/declared")):
        used = {part.document for each in summary.characteristics for part in each.inspected}
        counts = Counter(row["phrase"] for row in rows if row["document"] in used)
        for phrase, count in sorted(counts.items()):
            yield f"declared for {plural(count, 'file')}: {phrase}"


def _notes(summary: Summary) -> Iterator[str]:
    for reason, count in summary.left_out:
        yield f"{plural(count, 'value')} left out: {reason}"
    if in_metres := sum(each.unit == "meter" for each in summary.characteristics):
        yield (
            f"{plural(in_metres, 'series is', 'series are')} in metres, QIF's default for a file "
            "that states no units; if that is wrong, run `qifkg ingest FOLDER --units mm,degree`"
        )
