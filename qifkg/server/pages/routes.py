"""The addresses of the pages, and the job behind each."""

from collections.abc import Awaitable, Callable

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from qifkg.errors import QifkgError, QueryError, UnknownKeyError
from qifkg.server.http.responses import page, sent, work
from qifkg.server.pages import (
    audit_page,
    characteristic_page,
    check_page,
    document_page,
    lists,
    node_page,
    original_page,
    overview_page,
    part_page,
    product_page,
    query_forms,
    recall_page,
    search_page,
    term_pages,
    thread_page,
)
from qifkg.server.pages.list_rows import LISTS
from qifkg.server.pages.page_cache import remembered
from qifkg.server.pages.query_forms import asked_of
from qifkg.server.pages.views import Asked, View
from qifkg.server.refusals import status_of
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder
from qifkg.suggested_commands import with_store

Handler = Callable[[Request], Awaitable[Response]]


def _shown(request: Request, view: View) -> Response:
    return page(request, view.template, view.status, asked=asked_of(request), **view.values)


def _each_time(job: Callable[[Index, StoreFolder, Asked], View]) -> Handler:
    async def handle(request: Request) -> Response:
        return _shown(request, await work(request, job, asked_of(request)))

    return handle


async def _overview(request: Request) -> Response:
    return _shown(request, await remembered(request, overview_page.overview))


def _list(kind: lists.ListKind) -> Handler:
    async def handle(request: Request) -> Response:
        asked = asked_of(request)
        try:
            if asked.get("download"):
                result = await work(request, lists.list_workbook, kind, asked)
                name = original_page.disposition(f"{kind.name}.xlsx")
                return sent(result, {"Content-Disposition": name})
            listing = await remembered(request, lists.listed, kind.read, audit_page.scope_of(asked))
            # Sorting a long list must not hold up other requests.
            view = await run_in_threadpool(lists.list_view, kind, listing, asked)
        except (QueryError, UnknownKeyError) as error:
            view = lists.refused_view(kind, asked, str(error), status_of(error))
        return _shown(request, view)

    return handle


async def _product(request: Request) -> Response:
    asked = asked_of(request)
    about = audit_page.scope_of(asked), asked.get("iri")
    values = await remembered(request, product_page.product, *about)
    return _shown(request, View("product.html", values))


async def _audit(request: Request) -> Response:
    asked = asked_of(request)
    try:
        report = await remembered(request, audit_page.audited, audit_page.scope_of(asked))
    except QifkgError as error:
        store = request.scope["qifkg.settings"].folder.path
        values = {
            "report": None,
            "error": with_store(str(error), store),
            "stopped": status_of(error) in (504, 507),
            "store": store,
        }
        return _shown(request, View("audit.html", values, status_of(error)))
    return _shown(request, audit_page.audit_view(report, asked))


async def _download(request: Request) -> Response:
    result, disposition = await work(request, original_page.download, asked_of(request))
    return sent(result, {"Content-Disposition": disposition})


async def _recall_file(request: Request) -> Response:
    result, disposition = await work(request, recall_page.recall_file, asked_of(request))
    return sent(result, {"Content-Disposition": disposition})


PAGES = [
    Route("/", _overview),
    Route("/search", _each_time(search_page.search)),
    *(Route(f"/{kind.name}", _list(kind)) for kind in LISTS),
    Route("/documents/{digest}", _each_time(document_page.document)),
    Route("/documents/{digest}/lines", _each_time(original_page.lines)),
    Route("/documents/{digest}/original", _download),
    Route("/inspection", _each_time(part_page.inspection)),
    Route("/part", _each_time(part_page.part)),
    Route("/product", _product),
    Route("/characteristic", _each_time(characteristic_page.characteristic)),
    Route("/thread", _each_time(thread_page.thread)),
    Route("/node", _each_time(node_page.node)),
    Route("/check", check_page.check, methods=["GET", "POST"]),
    Route("/audit", _audit),
    Route("/recall", _each_time(recall_page.recall_view)),
    Route("/recall/download", _recall_file),
    Route("/terms", _each_time(term_pages.terms)),
    Route("/terms/{name}", _each_time(term_pages.term)),
    Route("/queries", query_forms.library),
    Route("/queries/{name}", query_forms.form),
    Route("/editor", query_forms.editor, methods=["GET", "POST"]),
]
