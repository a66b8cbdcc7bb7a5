"""The library's forms and the SPARQL editor. An error comes back with what was typed."""

from starlette.requests import Request
from starlette.responses import Response

from qifkg.errors import QifkgError, QueryError, UnknownKeyError
from qifkg.query.library import Query, library_query, packaged_query, parse_query, query_names
from qifkg.server.http.responses import fields, page, sent, work
from qifkg.server.pages import answer_tables
from qifkg.server.pages.original_page import disposition
from qifkg.server.pages.views import Asked
from qifkg.server.refusals import status_of


def asked_of(request: Request, body: bytes = b"") -> Asked:
    given = dict(fields(request.scope["query_string"]) + fields(body))
    return Asked(request.scope["path"], given, "".join(request.path_params.values()))


async def library(request: Request) -> Response:
    return page(request, "library.html", queries=list(map(library_query, query_names())))


async def form(request: Request) -> Response:
    asked = asked_of(request)
    query = _listed(asked.name)
    given = _given(query, asked, "")
    needs_none = not query.one_of and all(parameter.optional for parameter in query.parameters)
    ready = bool(asked.fields) or needs_none
    return await _answer(request, "form.html", asked, query, given, ready)


async def editor(request: Request) -> Response:
    asked = asked_of(request, await request.body())
    text = asked.fields.get("query", "").replace("\r\n", "\n")
    if not text.strip():
        example = asked.get("example")
        query = _listed(example) if example else packaged_query("pages/first-example")
        return await _answer(request, "editor.html", asked, query, _given(query, asked, "?"), False)
    try:
        query = parse_query("the query", text)
    except QueryError as error:
        return _shown(request, "editor.html", asked, Query("the query", text), {}, error)
    return await _answer(request, "editor.html", asked, query, _given(query, asked, "?"), True)


def _listed(name: str) -> Query:
    if name not in query_names():
        raise UnknownKeyError(f"the library has no question named {name!r}")
    return library_query(name)


def _given(query: Query, asked: Asked, prefix: str) -> dict[str, str]:
    """A form also sends the fields that were left empty."""
    typed = {parameter.name: asked.get(prefix + parameter.name) for parameter in query.parameters}
    return {name: value for name, value in typed.items() if value}


async def _answer(
    request: Request, template: str, asked: Asked, query: Query, given: dict[str, str], ready: bool
) -> Response:
    outcome: answer_tables.Table | QifkgError | None
    try:
        if ready and asked.get("download"):
            headers = {"Content-Disposition": disposition(f"{asked.name or 'answer'}.csv")}
            return sent(await work(request, answer_tables.sheet, query, given), headers)
        outcome = await work(request, answer_tables.table, query, given, asked) if ready else None
    except QifkgError as error:
        outcome = error
    return _shown(request, template, asked, query, given, outcome)


def _shown(
    request: Request,
    template: str,
    asked: Asked,
    query: Query,
    given: dict[str, str],
    outcome: answer_tables.Table | QifkgError | None,
) -> Response:
    error = outcome if isinstance(outcome, QifkgError) else None
    return page(
        request,
        template,
        status_of(error) if error else 200,
        asked=asked,
        query=query,
        given=given,
        table=None if error else outcome,
        error=str(error or ""),
        examples=list(map(library_query, query_names())),
    )
