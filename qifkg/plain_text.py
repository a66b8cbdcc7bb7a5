"""Text for terminals and spreadsheets: plurals, safe lines, aligned tables and CSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import IO

from qifkg.text_layout import aligned, fitted

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_table_width: ContextVar[int | None] = ContextVar("table_width", default=None)


def plural(count: int, one: str, many: str | None = None) -> str:
    """A count with its noun: `1 file`, `1,200 files`. Give `many` where adding an s is wrong."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def some_of(names: Sequence[str], most: int = 5) -> str:
    """`a, b`; of many, the first few `and 7 more`."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def one_line(text: str) -> str:
    """Text that cannot move a terminal's cursor or start a line of its own."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def terminal_text(text: str) -> str:
    """As `one_line`, but line ends and tabs stay."""
    return _CONTROL.sub(lambda found: found[0] if found[0] in "\n\t" else one_line(found[0]), text)


def xml_text(text: str) -> str:
    """Text with an escape for each character that XML cannot hold."""
    return _NOT_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def spreadsheet_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula: an apostrophe goes before such text."""
    risky = text.startswith(("=", "+", "-", "@", "\t", "\r")) and not _NUMBER.fullmatch(text)
    return "'" + text if risky and len(text) > 1 else text


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[str]], output: IO[bytes]) -> None:
    """Write UTF-8 CSV that is safe to open in a spreadsheet. `output` stays open."""
    text = io.TextIOWrapper(output, encoding="utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(spreadsheet_cell, row) for row in rows)
    text.detach()


def table_lines(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """Aligned columns; if they are read within `fitting`, in that width. No cell is ever cut."""
    body = [list(map(one_line, row)) for row in rows]
    width = _table_width.get()
    yield from aligned(columns, body) if width is None else fitted(columns, body, width)


@contextmanager
def fitting(width: int | None) -> Iterator[None]:
    """Tables whose lines are read within the block fit this width; with None, any."""
    token = _table_width.set(width)
    try:
        yield
    finally:
        _table_width.reset(token)
