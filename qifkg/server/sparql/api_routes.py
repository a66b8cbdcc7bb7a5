"""The routes beside `/sparql`: the query library, the downloads and the health check."""

from dataclasses import asdict

import pyoxigraph as ox
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from qifkg.query.library import library_query, query_names
from qifkg.server.http.negotiation import CSV, JSON
from qifkg.server.http.responses import accept_of, fields, sent, settings_of, work
from qifkg.server.refusals import Refusal
from qifkg.server.sparql import descriptions
from qifkg.server.sparql.query_jobs import library_result
from qifkg.server.workers.live_index import has_index

#: Excel's "From Web" and a link cannot set Accept.
_FORMATS = {"json": JSON, "csv": CSV}


async def health(request: Request) -> Response:
    """Needs no worker, so a busy server is not taken for a dead one."""
    if has_index(settings_of(request).folder):
        return JSONResponse({"status": "ok"})
    return JSONResponse({"status": "no index"}, 503)


async def queries(request: Request) -> Response:
    return JSONResponse({"queries": [asdict(library_query(name)) for name in query_names()]})


async def query(request: Request) -> Response:
    parameters: dict[str, str] = {}
    for key, value in fields(request.scope["query_string"]):
        if parameters.setdefault(key, value) != value:
            raise Refusal(400, f"the parameter {key} is given twice")
    format_ = parameters.pop("format", None)
    if format_ is not None and format_ not in _FORMATS:
        raise Refusal(400, f"the format is {format_!r}; expected {' or '.join(_FORMATS)}")
    accept = _FORMATS[format_] if format_ else accept_of(request)
    name = request.path_params["name"]
    result = await work(request, library_result, name, parameters, accept)
    return sent(result, _saved_as(f"{name}.csv") if result.media_type == CSV else None)


async def examples(request: Request) -> Response:
    root = str(request.base_url)
    return sent(await work(request, descriptions.examples, root, accept_of(request)))


async def ontology(request: Request) -> Response:
    return await _download(request, "ontology")


async def shapes(request: Request) -> Response:
    return await _download(request, "shapes")


async def _download(request: Request, name: str) -> Response:
    # A browser prefers any XML to */*, but who follows a link expects Turtle.
    accept = "text/turtle" if "text/html" in accept_of(request) else accept_of(request)
    result = await work(request, descriptions.download, name, accept)
    format_ = ox.RdfFormat.from_media_type(result.media_type)
    assert format_
    return sent(result, _saved_as(f"qifkg-{name}.{format_.file_extension}"))


def _saved_as(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"'}
