"""The tables that can be exported, as `queries/export/columns.toml` describes them."""

import difflib
import tomllib
from dataclasses import dataclass
from functools import cache

from qifkg.data_folders import QUERIES
from qifkg.errors import QueryError


@dataclass(frozen=True)
class ExportColumn:
    name: str
    #: `text`, `integer`, `number` or `time`.
    type: str
    meaning: str


@dataclass(frozen=True)
class ExportLayout:
    name: str
    about: str
    columns: tuple[ExportColumn, ...]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


@cache
def export_layouts() -> dict[str, ExportLayout]:
    described = tomllib.loads((QUERIES / "export" / "columns.toml").read_text(encoding="utf-8"))
    return {
        name: ExportLayout(
            name,
            table["about"],
            tuple(ExportColumn(k, *v.split(": ", 1)) for k, v in table["columns"].items()),
        )
        for name, table in described.items()
    }


def export_layout(name: str) -> ExportLayout:
    """Raises QueryError for a name that is no table's."""
    known = export_layouts()
    if name not in known:
        near = difflib.get_close_matches(name, known, 1)
        hint = f"did you mean {near[0]}?" if near else f"there are {', '.join(known)}"
        raise QueryError(f"there is no table named {name!r}; {hint}")
    return known[name]
