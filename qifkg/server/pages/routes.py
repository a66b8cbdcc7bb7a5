"""The addresses of the pages, and the job behind each."""

from collections.abc import Awaitable, Callable
from typing import TypeVar

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from qifkg.errors import QifkgError
from qifkg.server.pages import (
    audit,
    document,
    forms,
    history,
    node,
    original,
    overview,
    part,
    search,
    terms,
    thread,
)
from qifkg.server.pages.forms import asked_of
from qifkg.server.pages.memory import remembered
from qifkg.server.pages.views import Asked, View
from qifkg.server.refusals import status_of
from qifkg.server.responses import page, sent, work
from qifkg.store.folder import StoreFolder
from qifkg.store.reader import Index

Found = TypeVar("Found")
Handler = Callable[[Request], Awaitable[Response]]


def _shown(request: Request, view: View) -> Response:
    return page(request, view.template, view.status, asked=asked_of(request), **view.values)


def _each_time(job: Callable[[Index, StoreFolder, Asked], View]) -> Handler:
    async def handle(request: Request) -> Response:
        return _shown(request, await work(request, job, asked_of(request)))

    return handle


def _whole_store(
    job: Callable[[Index, StoreFolder], Found], view: Callable[[Found, Asked], View]
) -> Handler:
    async def handle(request: Request) -> Response:
        return _shown(request, view(await remembered(request, job), asked_of(request)))

    return handle


async def _audit(request: Request) -> Response:
    asked = asked_of(request)
    try:
        report = await remembered(request, audit.audited, audit.scope_of(asked))
    except QifkgError as error:
        values = {"report": None, "error": str(error), "stopped": status_of(error) in (504, 507)}
        return _shown(request, View("audit.html", values, status_of(error)))
    return _shown(request, audit.audit_view(report, asked))


async def _download(request: Request) -> Response:
    result, disposition = await work(request, original.download, asked_of(request))
    return sent(result, {"Content-Disposition": disposition})


PAGES = [
    Route("/", _whole_store(overview.overview, lambda view, _: view)),
    Route("/search", _each_time(search.search)),
    Route("/documents", _whole_store(overview.documents, overview.documents_view)),
    Route("/documents/{digest}", _each_time(document.document)),
    Route("/documents/{digest}/lines", _each_time(original.lines)),
    Route("/documents/{digest}/original", _download),
    Route("/inspections", _whole_store(overview.inspections, overview.inspections_view)),
    Route("/inspection", _each_time(part.inspection)),
    Route("/part", _each_time(part.part)),
    Route(
        "/characteristics", _whole_store(overview.characteristics, overview.characteristics_view)
    ),
    Route("/characteristic", _each_time(history.characteristic)),
    Route("/thread", _each_time(thread.thread)),
    Route("/node", _each_time(node.node)),
    Route("/audit", _audit),
    Route("/terms", _each_time(terms.terms)),
    Route("/terms/{name}", _each_time(terms.term)),
    Route("/queries", forms.library),
    Route("/queries/{name}", forms.form),
    Route("/editor", forms.editor, methods=["GET", "POST"]),
]
