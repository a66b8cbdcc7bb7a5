"""`/sparql`: the query operation of the SPARQL 1.1 Protocol."""

from starlette.requests import Request
from starlette.responses import Response

from qifkg.server.http.responses import accept_of, fields, sent, settings_of, work
from qifkg.server.refusals import Refusal
from qifkg.server.sparql.descriptions import service_description
from qifkg.server.sparql.query_jobs import protocol_result

_FORM, _DIRECT = "application/x-www-form-urlencoded", "application/sparql-query"
_DATASET = ("default-graph-uri", "named-graph-uri")
_READ_ONLY = "this endpoint is read-only; add documents with `qifkg ingest`"
#: Seconds for counting triples. A store too large for that is described without counts.
_COUNTING = 5


async def sparql(request: Request) -> Response:
    given = fields(request.scope["query_string"])
    if request.method == "POST":
        given += await _posted(request)
    names = {name for name, _ in given}
    if "update" in names:
        raise Refusal(403, _READ_ONLY)
    if request.method != "POST" and names.isdisjoint(("query", *_DATASET)):
        return await _description(request)
    queries = [value for name, value in given if name == "query"]
    if len(queries) != 1:
        raise Refusal(400, f"a request must have exactly one query; this has {len(queries)}")
    dataset = _dataset(given)
    return sent(await work(request, protocol_result, queries[0], *dataset, accept_of(request)))


def _dataset(given: list[tuple[str, str]]) -> tuple[list[str], list[str]]:
    # Forms send a field that was left empty.
    default, named = ([iri for name, iri in given if name == key and iri] for key in _DATASET)
    # rdflib names the default graph so, and would get no rows at all.
    return ([] if default == ["urn:x-rdflib:default"] and not named else default), named


async def _posted(request: Request) -> list[tuple[str, str]]:
    written = request.headers.get("content-type", "").lower().replace('"', "").replace(" ", "")
    media_type, *parameters = written.split(";")
    if media_type == "application/sparql-update":
        raise Refusal(403, _READ_ONLY)
    if media_type not in (_FORM, _DIRECT):
        raise Refusal(415, f"the Content-Type of a POST must be {_FORM} or {_DIRECT}")
    charsets = {p.removeprefix("charset=") for p in parameters if p.startswith("charset=")}
    # Some HTTP libraries label every form ISO-8859-1, though its escapes stand for UTF-8.
    readable = {"utf-8", "utf8", "us-ascii", "iso-8859-1" if media_type == _FORM else "utf-8"}
    if charsets - readable:
        raise Refusal(415, "a query must be sent in UTF-8")
    body = await request.body()
    if media_type == _FORM:
        return fields(body)
    try:
        return [("query", body.decode("utf-8-sig"))]
    except UnicodeDecodeError:
        raise Refusal(400, "the query is not in UTF-8") from None


async def _description(request: Request) -> Response:
    about = str(request.base_url), accept_of(request), bool(settings_of(request).services)
    try:
        return sent(await work(request, service_description, *about, True, seconds=_COUNTING))
    except Refusal as refusal:
        if refusal.status not in (504, 507):
            raise
    return sent(await work(request, service_description, *about, False))
