"""Check an uploaded file as `qifkg validate` does, and keep nothing of it."""

import os
import re
import tempfile
from collections import Counter
from dataclasses import replace
from email import policy
from email.parser import BytesParser
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response

from qifkg.errors import QifkgError
from qifkg.server.http.responses import page, settings_of, work
from qifkg.server.refusals import Refusal, status_of
from qifkg.server.server_settings import MB
from qifkg.store.index.queryable import Index
from qifkg.store.reader import open_catalog
from qifkg.store.record.folder import StoreFolder
from qifkg.validation.file_run import validate_files
from qifkg.validation.findings import SEVERITIES

#: Nothing is kept to turn pages in, so one page has up to this many findings, errors first.
MOST_FINDINGS = 2000
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]|[ .]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w|con\w+\$) *(\.|$)", re.IGNORECASE)
#: At four bytes each, so many characters fit a file name on every disk.
_LONGEST_NAME = 60


async def check(request: Request) -> Response:
    """The form; after a POST, with what was found or why nothing could be."""
    settings, status = settings_of(request), 200
    values: dict[str, object] = {}
    if request.method == "POST":
        try:
            body = await request.body()
            values = await work(request, checked, request.headers.get("content-type", ""), body)
            status = 200 if values["files"] else 400
        except QifkgError as error:
            status = status_of(error)
            message = str(error).replace("the query was stopped", "the check was stopped")
            values = {"errors": [message], "stopped": status in (504, 507)}
    limit = f"{settings.limits.body / MB:g} MB"
    return page(request, "check.html", status, limit=limit, store=settings.folder.path, **values)


def checked(index: Index, folder: StoreFolder, content_type: str, body: bytes) -> dict[str, object]:
    """What the page shows. The server deletes a worker's temporary folder if it kills it."""
    name, data = _uploaded(content_type, body)
    # The file is alone in its folder, and validation follows no link out of that.
    with tempfile.TemporaryDirectory() as scratch, open_catalog(folder, refreshed=False) as catalog:
        path = Path(scratch, _name_on_disk(name))
        path.write_bytes(data)
        outcome = validate_files(path, library=catalog)

    def named(text: str) -> str:
        return text.replace(str(path), name).replace(scratch + os.sep, "")

    found = outcome.findings
    if len(found) > MOST_FINDINGS:
        found = sorted(found, key=lambda finding: SEVERITIES.index(finding.severity))
    return {
        "name": name,
        "files": list(map(named, outcome.files)),
        "errors": [named(str(error)) for error in outcome.errors],
        "counts": Counter(finding.severity for finding in found),
        "findings": [
            replace(each, file=named(each.file), message=named(each.message), result=None)
            for each in found[:MOST_FINDINGS]
        ],
    }


def _uploaded(content_type: str, body: bytes) -> tuple[str, bytes]:
    if not content_type.lower().startswith("multipart/form-data"):
        raise Refusal(415, "a file must be sent as multipart/form-data")
    heading = f"Content-Type: {content_type}\r\n\r\n".encode("latin-1")
    form = BytesParser(policy=policy.HTTP).parsebytes(heading + body)
    if form.defects:
        raise Refusal(400, "the upload is damaged or cut short; send the file again")
    files = [(name, part) for part in form.iter_parts() if (name := part.get_filename())]
    if len(files) != 1:
        raise Refusal(400, "choose one file to check; several can go together in a zip archive")
    name, data = files[0][0], files[0][1].get_payload(decode=True)
    if not isinstance(data, bytes):
        raise Refusal(400, f"{name}: not a QIF file")
    return name, data


def _name_on_disk(name: str) -> str:
    """As near to the user's as any disk allows, because findings and links go by it."""
    safe = _UNSAFE.sub("_", name[-_LONGEST_NAME:])
    return f"_{safe}" if _DEVICE.match(safe) else safe
