"""A recall as a page, and as files to download."""

import codecs
from typing import IO

from qifkg.audit.report import aliases_of
from qifkg.errors import QueryError
from qifkg.inspections.involvement.recall_keys import SUBJECTS
from qifkg.query.recall import Question, Recall, recall
from qifkg.reports import recall_formats, table_workbook
from qifkg.server.http.negotiation import CSV
from qifkg.server.pages.original_page import disposition
from qifkg.server.pages.views import Asked, View, paged
from qifkg.server.sparql.query_jobs import with_count
from qifkg.server.workers.spool import Payload, payload
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder


def recall_view(index: Index, folder: StoreFolder, asked: Asked) -> View:
    """The form, with the answer once it has a key. An error comes back with what was typed."""
    values: dict[str, object] = {"subjects": SUBJECTS, "error": "", "parts": None}
    if not asked.get("key"):
        return View("recall.html", values)
    try:
        found = _recalled(index, folder, asked)
    except QueryError as error:
        return View("recall.html", {**values, "error": str(error)}, 400)
    values |= {
        "question": str(found.question),
        "headline": found.headline,
        "warning": found.caveats.warning,
        "closing": found.caveats.closing,
        "parts": paged(found.parts, asked, size=100),
        "unnamed": paged(found.caveats.not_ruled_out, asked, "others"),
    }
    return View("recall.html", values)


def recall_file(index: Index, folder: StoreFolder, asked: Asked) -> tuple[Payload, str]:
    """The bytes, and a Content-Disposition that names them."""
    found, ending = _recalled(index, folder, asked), asked.get("format") or "xlsx"
    media_types = {"xlsx": table_workbook.MEDIA_TYPE, "csv": CSV, "json": "application/json"}
    if ending not in media_types:
        raise QueryError(f"the format is {ending!r}; expected one of {', '.join(media_types)}")

    def write(output: IO[bytes]) -> None:
        if ending == "csv":
            output.write(codecs.BOM_UTF8)
            recall_formats.write_recall_csv(found, output)
        elif ending == "json":
            output.write(recall_formats.recall_json(found))
        else:
            output.write(recall_formats.recall_workbook(found))

    warnings = (found.caveats.warning,) if found.caveats.warning else ()
    result = with_count(payload(media_types[ending], write, warnings), found.caveats)
    return result, disposition(f"recall.{ending}")


def _recalled(index: Index, folder: StoreFolder, asked: Asked) -> Recall:
    start, until = (asked.get(name) or None for name in ("from", "until"))
    question = Question(asked.get("by") or SUBJECTS[0], asked.get("key"), start, until)
    return recall(index, question, aliases_of(folder))
