"""A document's stored file: to download, and to read by the line."""

import io
import re
import shutil
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import quote

import pyoxigraph as ox

from qifkg.errors import UnknownKeyError
from qifkg.query.inspection_copies import Row
from qifkg.query.rows import rows_about
from qifkg.rdf.terms import document_iri
from qifkg.reading.encodings import as_utf8
from qifkg.server.pages.views import Asked, Paged, View
from qifkg.server.refusals import Refusal
from qifkg.server.workers.spool import Payload, payload
from qifkg.store.index.queryable import Index
from qifkg.store.reader import open_catalog
from qifkg.store.record import originals
from qifkg.store.record.catalog import StoredFile
from qifkg.store.record.folder import StoreFolder
from qifkg.validation.findings import SEVERITIES

#: Lines on a page, and bytes that they may have between them.
_LINES, _BYTES = 500, 1_000_000
_STRIDE = 1 << 16
_FINDINGS_ON_A_LINE = 5


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    #: Bytes that there was no room for.
    rest: int


def files_of(folder: StoreFolder, digest: str) -> list[StoredFile]:
    with open_catalog(folder, refreshed=False) as catalog:
        if files := catalog.files(digest):
            return files
    raise UnknownKeyError("the store has no such document; it may have been removed")


def findings_of(index: Index, iri: str) -> list[Row]:
    """The gravest first, then by line."""
    found = rows_about(index, "pages/findings", "graph", [ox.NamedNode(f"{iri}/findings")])
    return sorted(
        found, key=lambda r: (SEVERITIES.index(r["severity"]), int(r.get("line", 0)), r["message"])
    )


def download(index: Index, folder: StoreFolder, asked: Asked) -> tuple[Payload, str]:
    """The bytes, and a Content-Disposition that names them."""
    file, data = _read(folder, asked)
    sent = payload("application/octet-stream", lambda to: shutil.copyfileobj(io.BytesIO(data), to))
    return sent, disposition(file.name)


def disposition(name: str) -> str:
    """As RFC 6266 has it: the name in UTF-8, and a plain one for clients that cannot read that."""
    plain = re.sub(r"[^A-Za-z0-9 ._()+-]", "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"


def lines(index: Index, folder: StoreFolder, asked: Asked) -> View:
    file, data = _read(folder, asked)
    # The reading that ingest made, so that lines have the numbers that findings give.
    data = as_utf8(data, file.name)
    total = data.count(b"\n") + (not data.endswith(b"\n"))
    wanted = asked.number("page") if asked.get("page") else -(-asked.number("line") // _LINES)
    page: Paged[Line] = Paged([], total, min(wanted, -(-total // _LINES)), _LINES)
    page = page.showing(_lines(data, page.first, min(_LINES, total - page.first + 1)))
    iri = document_iri(asked.name)
    findings = defaultdict(list)
    for row in findings_of(index, iri):
        if row["file"] == file.name and 0 <= int(row.get("line", 0)) - page.first < _LINES:
            findings[int(row["line"])].append(row)
    notes = {n: (found[:_FINDINGS_ON_A_LINE], len(found)) for n, found in findings.items()}
    return View("lines.html", {"iri": iri, "file": file, "lines": page, "notes": notes})


def _read(folder: StoreFolder, asked: Asked) -> tuple[StoredFile, bytes]:
    name, sha512 = asked.fields.get("file", ""), asked.get("sha512")
    for file in files_of(folder, asked.name):
        if name in ("", file.name) and file.sha512.startswith(sha512):
            try:
                return file, originals.read(folder, file.sha512, file.name)
            except originals.DamagedOriginalError as error:
                # Unlike the other errors of a store, this one does not pass with waiting.
                raise Refusal(500, f"{error}; ingest the file again to repair it") from None
    raise UnknownKeyError("the document has no such file; it may have been removed")


def _lines(data: bytes, first: int, count: int) -> Iterator[Line]:
    spans = []
    start = _start_of(data, first)
    for _ in range(count):
        end = data.find(b"\n", start)
        end = len(data) if end < 0 else end
        spans.append((start, end))
        start = end + 1
    # A whole file may stand on one line. The long lines share what room there is.
    room = _BYTES // max(sum(end - start > _BYTES // _LINES for start, end in spans), 1)
    for number, (start, end) in enumerate(spans, first):
        text = data[start : min(end, start + room)].decode(errors="ignore")
        yield Line(number, text.removeprefix("\ufeff").rstrip("\r"), max(end - start - room, 0))


def _start_of(data: bytes, line: int) -> int:
    """Found without splitting the file, which may have millions of lines."""
    at, breaks = 0, line - 1
    while (passed := data.count(b"\n", at, at + _STRIDE)) < breaks:
        at, breaks = at + _STRIDE, breaks - passed
    for _ in range(breaks):
        at = data.index(b"\n", at) + 1
    return at
