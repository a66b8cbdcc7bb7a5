"""Lay out text by its width on a terminal: wrapped lines, and tables that fit. Nothing is cut."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

#: A word up to this width, such as a number or a time, is never broken to make a table fit.
_WHOLE_WORD = 26
#: A column of sentences that is narrower than this is harder to read than a list of records.
_READABLE = 14
#: A column is sparse if at most one row in so many has a value.
_SPARSE = 4
_GAP = "  "


def width_of(text: str) -> int:
    """The columns that text takes on a terminal."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(bool(unicodedata.combining(char)) for char in text)


def wrapped(text: str, width: int, first: str = "", further: str = "") -> list[str]:
    """Lines that start with `first`, then with `further`. Only too long a word is broken."""
    if width_of(first + text) <= width:
        return [first + text]
    room = max(width - max(width_of(first), width_of(further)), 2)
    words = [piece for word in text.split(" ") for piece in _pieces(word, room)]
    head, *rest = _filled(words, " ", room)
    return [first + head, *(further + line for line in rest)]


def _pieces(word: str, room: int) -> Iterator[str]:
    start = used = 0
    for at, char in enumerate(word if width_of(word) > room else ""):
        if (used := used + width_of(char)) > room:
            yield word[start:at]
            start, used = at, width_of(char)
    yield word[start:]


def _filled(words: Iterable[str], gap: str, room: int) -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and width_of(lines[-1] + gap + word) <= room:
            lines[-1] += gap + word
        else:
            lines.append(word)
    return lines


def aligned(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """A table as wide as its cells need."""
    widths = _widths(columns, rows)
    for row in [columns, ["-" * width for width in widths], *rows]:
        yield _line(row, widths)


def _widths(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(width_of, column)) for column in zip(columns, *rows, strict=True)]


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = (cell + " " * (w - width_of(cell)) for cell, w in zip(cells, widths, strict=True))
    return _GAP.join(padded).rstrip()


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def fitted(columns: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> Iterator[str]:
    """A table within a width, with notes on the columns that it leaves out.

    Empty columns go. Then, until it fits: a value that all rows share is given once, cells are
    wrapped, a last column that few rows fill goes under those rows, and each row becomes a
    paragraph of names and values.
    """
    if not rows:
        fits = _total(_widths(columns, rows)) <= width
        yield from aligned(columns, rows) if fits else wrapped(", ".join(columns), width)
        return
    cells = list(zip(*rows, strict=True))
    kept = [at for at, column in enumerate(cells) if any(column)]
    empty = [name for at, name in enumerate(columns) if at not in kept]
    shared: list[int] = []
    widths = _widths(columns, rows)
    if _total([widths[at] for at in kept]) > width and len(rows) > 1:
        shared = [at for at in kept if len(set(cells[at])) == 1]
        shared = shared if len(shared) < len(kept) else []
        kept = [at for at in kept if at not in shared]
    if kept:
        yield from _narrowed(
            [columns[at] for at in kept], [[r[at] for at in kept] for r in rows], width
        )
    if shared:
        pairs = [f"{columns[at]}: {rows[0][at]}" for at in shared]
        yield from _paragraph(["In every row:", *pairs], width)
    if empty:
        yield from wrapped(f"Empty, so not shown: {', '.join(empty)}", width, further=_GAP)


def _narrowed(columns: list[str], rows: list[list[str]], width: int) -> Iterator[str]:
    needed = _widths(columns, rows)
    if _total(needed) <= width:
        yield from aligned(columns, rows)
        return
    widths = [_least(name, set(cells)) for name, *cells in zip(columns, *rows, strict=True)]
    below = [""] * len(rows)
    is_sparse = sum(bool(row[-1]) for row in rows) * _SPARSE <= len(rows)
    if is_sparse and _total(widths[:-1]) <= width < _total(widths):
        below = [row[-1] and f"{columns[-1]}: {row[-1]}" for row in rows]
        columns, rows = columns[:-1], [row[:-1] for row in rows]
        widths, needed = widths[:-1], needed[:-1]
    if _total(widths) > width:
        for number, row in enumerate(rows):
            yield from [""] if number else []
            pairs = zip(columns, row, strict=True)
            yield from _paragraph([f"{name}: {cell}" for name, cell in pairs if cell], width)
        return
    for _ in range(min(width, _total(needed)) - _total(widths)):
        wanting = (at for at in range(len(widths)) if widths[at] < needed[at])
        widths[min(wanting, key=widths.__getitem__)] += 1
    heading = [columns, ["-" * each for each in widths]]
    for row, rest in zip([*heading, *rows], ["", "", *below], strict=True):
        parts = [wrapped(cell, each) for cell, each in zip(row, widths, strict=True)]
        for at in range(max(map(len, parts))):
            yield _line([part[at] if at < len(part) else "" for part in parts], widths)
        yield from wrapped(rest, width, _GAP, _GAP) if rest else ()


def _least(name: str, cells: set[str]) -> int:
    word = max(width_of(word) for text in (name, *cells) for word in text.split(" "))
    # A serial number is copied into the next command, so it stays whole however long it is.
    whole = word if name.endswith("serial") else min(word, _WHOLE_WORD)
    return max(whole, min(max(map(width_of, cells)), _READABLE))


def _paragraph(phrases: list[str], width: int) -> Iterator[str]:
    room = width - len(_GAP)
    pieces = (piece for phrase in phrases for piece in wrapped(phrase, room))
    for number, line in enumerate(_filled(pieces, "   ", room)):
        yield _GAP + line if number else line
