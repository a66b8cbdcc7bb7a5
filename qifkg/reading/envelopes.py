"""What the outside of an XML file says: its root, and the QIF documents that MTConnect wraps."""

import re
from contextlib import suppress
from dataclasses import dataclass
from xml.parsers import expat

from qifkg.reading.encodings import markup_of

DOCUMENT, WRAPPER = "QIFDocument", "QIFDocumentWrapper"
#: The roots of files that may hold wrappers.
ENVELOPES = (WRAPPER, "MTConnectAssets", "Assets")

_ASIDES = rb"(?:[^<]+|<\?.*?\?>|<!--.*?-->"
_ROOT = re.compile(_ASIDES + rb"|<![A-Z][^<>]*)*+<(?:[^\s<>!?:]+:)?([^\s<>/!?]+)[\s/>]", re.DOTALL)
_INTERNAL_SUBSET = re.compile(
    _ASIDES + rb""")*+<!DOCTYPE(?:[^"'\[>]+|"[^"]*"|'[^']*')*+\[""", re.DOTALL
)
_DEFINITION = re.compile(rb"<!(ENTITY|ATTLIST)\s")
_START_TAG = re.compile(rb"""<([^\s/>]+)(?:[^"'>]+|"[^"]*"|'[^']*')*+>""")


@dataclass(frozen=True)
class Wrapped:
    """A QIF document as it stands in its wrapper, with the namespaces that it inherits there."""

    line: int
    data: bytes


def root_name(start: bytes) -> str | None:
    """The local name of the first element, unless these bytes end before it."""
    found = _ROOT.match(markup_of(start))
    return found[1].decode(errors="replace") if found else None


def dtd_definition(data: bytes) -> re.Match[bytes] | None:
    """The first entity or attribute list that a DOCTYPE defines: either could change values."""
    subset = _INTERNAL_SUBSET.match(data)
    return subset and _DEFINITION.search(data, subset.end())


def wrapped_documents(data: bytes) -> list[Wrapped]:
    """The documents in the wrappers of UTF-8 XML; none if it is not well-formed or has a DTD."""
    with suppress(expat.ExpatError):
        return [] if dtd_definition(data) else _Unwrapper(data).run()
    return []


class _Unwrapper:
    """Uses expat, which tells at which byte an element starts. It opens no file and no address."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._parser = expat.ParserCreate("utf-8")
        self._open: list[tuple[str, dict[str, str]]] = []
        #: Depth, offset and line of the document being passed through.
        self._inside: tuple[int, int, int] | None = None
        self._found: list[Wrapped] = []

    def run(self) -> list[Wrapped]:
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.Parse(self._data, True)
        return self._found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == DOCUMENT and not self._inside and self._open and self._open[-1][0] == WRAPPER:
            parser = self._parser
            self._inside = (len(self._open), parser.CurrentByteIndex, parser.CurrentLineNumber)
        self._open.append((name, attributes))

    def _end(self, tag: str) -> None:
        own = self._open.pop()[1]
        if self._inside and self._inside[0] == len(self._open):
            start, line = self._inside[1:]
            self._found.append(Wrapped(line, self._cut(start, own)))
            self._inside = None

    def _cut(self, start: int, own: dict[str, str]) -> bytes:
        # The module brings in all of urllib.
        from xml.sax.saxutils import quoteattr

        data = self._data
        tag = _START_TAG.match(data, start)
        assert tag is not None
        is_empty = tag[0].endswith(b"/>")
        end = tag.end() if is_empty else data.index(b">", self._parser.CurrentByteIndex) + 1
        in_scope = {k: v for _, outer in self._open for k, v in outer.items() if k not in own}
        inherited = "".join(
            f" {key}={quoteattr(value)}"
            for key, value in in_scope.items()
            if key == "xmlns"
            or (key.startswith("xmlns:") and data.find(f"{key[6:]}:".encode(), start, end) >= 0)
        )
        return data[start : tag.end(1)] + inherited.encode() + data[tag.end(1) : end]
