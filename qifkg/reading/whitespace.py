"""The white space in XML text that means nothing: indentation, and runs within a token."""

import re
from collections.abc import Callable, Iterator

#: Characters of a long text that are split into lines at a time.
_CHUNK = 1 << 18
_REMEMBERED, _REMEMBERED_LENGTH = 1024, 64
_NOT_SPACE = re.compile(r"[^ \t\r\n]")


class Memo(dict[str, str]):
    """A function of text, as a table that fills itself. Ids, verdicts and indents recur a lot."""

    def __init__(self, work: Callable[[str], str]) -> None:
        self._work = work

    def __missing__(self, text: str) -> str:
        found = self._work(text)
        if len(text) <= _REMEMBERED_LENGTH:
            if len(self) >= _REMEMBERED:
                self.clear()
            self[text] = found
        return found


def unindent(text: str | None) -> str:
    """Text without the white space that a pretty-printer may add around it and its lines."""
    if not text:
        return ""
    if len(text) > _CHUNK:
        return "".join(unindented_chunks(text))
    text = text.strip(" \t\r\n")
    return _unindent_lines(text) if "\n" in text else text


def unindented_chunks(text: str) -> Iterator[str]:
    """The result of `unindent` in parts, so that a point cloud is never copied whole."""
    first = _NOT_SPACE.search(text)
    start, end = first.start() if first else len(text), len(text)
    while start < end and text[end - 1] in " \t\r\n":
        end -= 1
    while start < end:
        # Each part but the last ends with a line, so no indentation is cut in two.
        stop = text.find("\n", start + _CHUNK, end) + 1 or end
        yield _unindent_lines(text[start:stop])
        start = stop


def _unindent_lines(text: str) -> str:
    return "\n".join([line.strip(" \t") for line in text.split("\n")])


def collapse(text: str) -> str:
    # On millions of numbers, replacing is many times quicker and leaner than a regular expression.
    text = text.strip(" \t\r\n").replace("\n", " ").replace("\t", " ").replace("\r", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    return text
