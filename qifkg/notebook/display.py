"""How a result shows itself: in one line at a prompt, and as tables and pictures in Jupyter."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qifkg.plain_text import one_line

if TYPE_CHECKING:
    from jinja2 import Template

#: A notebook saves every output in its file, so each is kept within these.
MOST_ROWS, MOST_COLUMNS, MOST_LETTERS = 20, 30, 240
MOST_SVG = 150_000


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[str]
    #: Dicts, or objects with the columns as attributes. Only the first are looked at.
    rows: Sequence[Any]

    def cells(self, row: Any) -> list[object]:
        shown = self.columns[:MOST_COLUMNS]
        return [row.get(name) if isinstance(row, dict) else getattr(row, name) for name in shown]


@dataclass(frozen=True)
class Sentences:
    caption: str
    lines: Sequence[object]


@dataclass(frozen=True)
class Picture:
    description: str
    svg: str

    @property
    def address(self) -> str:
        """As an image, a picture shares no style and no id with the notebook's other outputs."""
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()


Block = Table | Sentences | Picture


class Displayed:
    """The base of a result class. A dataclass needs `repr=False` to inherit the repr."""

    def _headline(self) -> str:
        raise NotImplementedError

    def _blocks(self) -> Iterable[Block]:
        return ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {clipped(self._headline())}>"

    def _repr_html_(self) -> str:
        return _template().render(headline=self._headline(), blocks=list(self._blocks()))


def fields_table(result: object, names: Iterable[str]) -> Table:
    """Attributes of one object, each in a row."""
    rows = [{"attribute": name, "value": getattr(result, name)} for name in names]
    return Table("", ("attribute", "value"), rows)


def clipped(text: str, letters: int = MOST_LETTERS) -> str:
    """One line that any encoding of Unicode can hold, with `...` if it was cut."""
    line = one_line(text[: letters + 1]).encode(errors="backslashreplace").decode()
    return line if len(line) <= letters else line[: letters - 3] + "..."


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, list | tuple):
        return clipped("; ".join(map(_cell_text, value[:MOST_LETTERS])))
    if isinstance(value, dict):
        return clipped(" ".join(str(each) for each in value.values() if each is not None))
    return "" if value is None else clipped(str(value))


@cache
def _template() -> "Template":
    # Every command has findings or reports, and few need Jinja.
    from qifkg.templating import templates_in

    templates = templates_in(Path(__file__).parent, lstrip_blocks=True)
    templates.filters.update(cell=_cell_text, thousands="{:,}".format)
    templates.tests.update(
        table=lambda block: isinstance(block, Table),
        picture=lambda block: isinstance(block, Picture),
        figure=lambda value: isinstance(value, int | float | Decimal),
    )
    return templates.get_template(
        "result.html", globals={"most_rows": MOST_ROWS, "most_columns": MOST_COLUMNS}
    )
