"""The statistics for programs and spreadsheets: JSON, CSV and a workbook."""

import json
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING

from qifkg.notebook.data_frames import data_frame
from qifkg.plain_text import write_csv
from qifkg.reports.stats import wording
from qifkg.statistics.pareto import FailureCount
from qifkg.statistics.series import Series
from qifkg.statistics.summary import Summary

if TYPE_CHECKING:
    from pandas import DataFrame

Cell = str | int | float | None

_FIRST = (
    *("part", "designator", "name", "feature", "plant", "joined_by", "unit", "n", "mean", "sd"),
    *("pp", "ppk", "cp", "cpk", "failures"),
)
_FURTHER = ("type", "reading", "repeat", "lower", "upper", "order", "drift")
_INDICES = ("pp", "ppk", "cp", "cpk")
_COLUMNS = (
    *(*_FIRST, "signals", *_FURTHER, "cautions"),
    *(f"{name}_{end}" for name in _INDICES for end in ("low", "high")),
)
_TEXTS = (
    *("part", "designator", "name", "feature", "plant", "joined_by", "unit"),
    *("signals", "type", "reading", "order", "cautions"),
)
PARETO_COLUMNS = (
    "part",
    "designator",
    "name",
    "type",
    "parts",
    "measured",
    "failures",
    "not_marked",
)


def json_text(summary: Summary, scope: str, notes: Sequence[str]) -> str:
    content = {
        "characteristics": list(map(_record, summary.characteristics)),
        "pareto": [dict(zip(PARETO_COLUMNS, _pareto_row(f), strict=True)) for f in summary.pareto],
        "scope": scope,
        "notes": list(notes),
    }
    return json.dumps(content, indent=2) + "\n"


def _record(series: Series) -> dict[str, object]:
    signals = series.signals and [
        {
            "rule": each.rule,
            "meaning": each.meaning,
            "points": len(each.points),
            "first_point": each.points[0] + 1,
            "first_serial": wording.first_part(series, each.points[0]),
        }
        for each in series.signals
    ]
    return {
        **{name: getattr(series, name) for name in _FIRST},
        "signals": signals,
        **{name: getattr(series, name) for name in _FURTHER},
        "cautions": series.cautions,
        **{f"{name}_interval": getattr(series.statistics, f"{name}_interval") for name in _INDICES},
        "control_limits": _control_limits(series),
    }


def _control_limits(series: Series) -> dict[str, object] | None:
    """For subgroups of several sizes, those of the most usual."""
    if not (chart := series.control_chart()):
        return None
    size = max(sorted(set(chart.sizes)), key=chart.sizes.count) if chart.sizes else 1
    names = ("lower", "centre", "upper")
    return {
        "subgroup_size": size,
        "sigma": chart.sigma.value,
        "location": dict(zip(names, chart.location_limits(size), strict=True)),
        "range": dict(zip(names, chart.range_limits(max(size, 2)), strict=True)),
    }


def _row(series: Series) -> list[Cell]:
    intervals = (getattr(series.statistics, f"{name}_interval") for name in _INDICES)
    return [
        *(getattr(series, name) for name in _FIRST),
        " ".join(each.rule for each in series.signals or ()) or None,
        *(getattr(series, name) for name in _FURTHER),
        "; ".join(series.cautions) or None,
        *(end for interval in intervals for end in interval or (None, None)),
    ]


def _pareto_row(failure: FailureCount) -> list[Cell]:
    return [getattr(failure, name) for name in PARETO_COLUMNS]


def series_frame(summary: Summary, notes: Sequence[str]) -> "DataFrame":
    """The columns and rows of the CSV."""
    types = dict.fromkeys(_COLUMNS, "number") | dict.fromkeys(_TEXTS, "text")
    types |= dict.fromkeys(("n", "failures", "repeat"), "integer")
    return data_frame(types, map(_row, summary.characteristics), notes)


def write_series_csv(summary: Summary, output: IO[bytes]) -> None:
    rows = ([_text(cell) for cell in _row(each)] for each in summary.characteristics)
    write_csv(_COLUMNS, rows, output)


def _text(cell: Cell) -> str:
    return "" if cell is None else f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def write_workbook(summary: Summary, scope: str, notes: Sequence[str], output: IO[bytes]) -> None:
    from qifkg.reports.table_workbook import write_long_tables

    about = [*wording.answers(summary), ("Scope", scope), *(("Note", note) for note in notes)]
    sheets = [
        ("Series", _COLUMNS, map(_row, summary.characteristics)),
        ("Pareto", PARETO_COLUMNS, map(_pareto_row, summary.pareto)),
        ("Summary", ("question", "answer"), about),
    ]
    write_long_tables(sheets, output)
