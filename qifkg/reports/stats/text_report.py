"""The statistics as text."""

from collections.abc import Iterator, Sequence

from qifkg.plain_text import one_line, plural, table_lines
from qifkg.reports.stats import wording
from qifkg.statistics.series import Series
from qifkg.statistics.summary import Summary

#: So few series are each described in full.
_FEW = 4


def answer_lines(summary: Summary) -> Iterator[str]:
    for question, answer in wording.answers(summary):
        yield one_line(f"{question + ':':15}{answer}")


def ranking_lines(summary: Summary, most: int = wording.LEADING) -> Iterator[str]:
    """The first lines of each ranking."""
    failures = [
        [
            f.part or "",
            f.label,
            f"{f.parts:,} of {f.measured:,}",
            f"{f.failures:,}",
            _count(f.not_marked),
        ]
        for f in summary.pareto[:most]
    ]
    columns: tuple[str, ...] = (
        "product",
        "characteristic",
        "parts",
        "measurements",
        "not marked FAIL",
    )
    yield from _section("Failed or out of tolerance", len(summary.pareto), columns, failures)
    weakest = summary.least_capable
    rows = [
        [
            *_names(s),
            f"{s.n:,}",
            wording.index(s.ppk, s.statistics.ppk_interval),
            wording.index(s.cpk),
            ", ".join(s.cautions),
        ]
        for s in weakest[:most]
    ]
    columns = ("product", "characteristic", "plant", "n", "Ppk (95%)", "Cpk", "cautions")
    yield from _section("Least capable", len(weakest), columns, rows)
    unstable = summary.with_signals
    rows = [[*_names(s), wording.drift(s), wording.rules_broken(s)] for s in unstable[:most]]
    columns = ("product", "characteristic", "plant", "drift", "rules")
    yield from _section("Out of control", len(unstable), columns, rows)


def series_lines(series: Sequence[Series]) -> Iterator[str]:
    """A table of all; of very few, all that is known."""
    if len(series) <= _FEW:
        yield from (one_line(line) for each in series for line in _in_full(each))
        return
    columns = ("product", "characteristic", "plant", "limits", "unit", *wording.STATISTICS_COLUMNS)
    rows = [
        [
            *_names(s),
            wording.limits(s),
            s.unit or "SI",
            *wording.statistics_cells(s.statistics),
            _count(s.failures),
            s.joined_by,
            ", ".join(s.cautions),
        ]
        for s in series
    ]
    yield from _section(
        "All series", len(rows), (*columns, "failed", "matched by", "cautions"), rows
    )


def _in_full(series: Series) -> Iterator[str]:
    yield from ("", wording.whose(series), f"  {wording.basis(series)}")
    yield f"  limits {wording.limits(series)}, in {series.unit or 'SI units'}"
    cells = wording.statistics_cells(series.statistics, intervals=True)
    named = zip(wording.STATISTICS_COLUMNS, cells, strict=True)
    yield from (f"  {name:7}{cell}" for name, cell in named if cell)
    if series.failures:
        yield f"  {plural(series.failures, 'value')} failed or out of tolerance"
    yield from (f"  signal: {line}" for line in wording.signal_lines(series))
    yield from (f"  caution: {caution}" for caution in series.cautions)


def _names(series: Series) -> list[str]:
    return [series.part or "", series.label, series.plant or ""]


def _count(number: int) -> str:
    return f"{number:,}" if number else ""


def _section(
    heading: str, total: int, columns: Sequence[str], rows: Sequence[Sequence[str]]
) -> Iterator[str]:
    """A table without its empty columns."""
    if not rows:
        return
    yield ""
    yield heading + (f", the first {len(rows)} of {total:,}" if total > len(rows) else "")
    kept = [at for at in range(len(columns)) if any(row[at] for row in rows)]
    yield from table_lines([columns[at] for at in kept], [[row[at] for at in kept] for row in rows])
