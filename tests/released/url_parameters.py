"""List the parameters that each page and route reads, by asking a running one."""

import ast
import asyncio
import inspect
import io
import re
import sys
from collections import defaultdict
from contextlib import closing
from unittest.mock import patch
from urllib.parse import urlencode

from qifkg import Store
from qifkg.server.application import ROUTES, create_app
from qifkg.server.pages.routes import PAGES
from qifkg.server.pages.views import Asked
from qifkg.server.server_settings import MB, Limits, Settings
from qifkg.server.workers import spool
from qifkg.server.workers.live_index import LiveIndex
from qifkg.store.record.folder import StoreFolder
from tests.released.outputs import BEARER, LOT, TOKEN
from tests.server.servers import FORM

_NODES = """SELECT ?part ?results ?item ?measurement {
  ?part a kg:ActualComponent ; kg:serial "SN-00003" .
  ?measurement a kg:CharacteristicMeasurement ; kg:actualComponent ?part ; kg:item ?item ;
    kg:results ?results } ORDER BY ?measurement LIMIT 1"""


def parameter_items(folder, server):
    yield from _of_pages(folder, server.store)
    for route in ROUTES:
        if route not in PAGES and (names := _of_route(route, server)):
            yield f"route {_general(route.path)}", "parameters", names


def _general(path):
    return re.sub(r"\{[^}]*\}", "*", path)


def _of_route(route, server):
    """Try each word of the handler's module. It is a parameter if it changes the answer."""
    if not inspect.iscoroutinefunction(handler := getattr(route, "endpoint", None)):
        return []
    nodes = ast.walk(ast.parse(inspect.getsource(inspect.getmodule(handler))))
    words = {str(node.value) for node in nodes if isinstance(node, ast.Constant)}
    path = route.path.replace("{name}", "documents")
    if not re.search("query_string|query_params|body\\(", inspect.getsource(handler)):
        # It reads none, and the downloads would take seconds for each word.
        return []

    def answer(name):
        given = urlencode({name: TOKEN})
        if "POST" in route.methods:
            reply = server.request("POST", path, f"query=ASK%7B%7D&{given}", BEARER | FORM)
        else:
            reply = server.get(f"{path}?{given}", headers=BEARER)
        return reply.status, reply.body

    def is_read(word):
        # A refusal may repeat the name.
        return answer(word) != (status, body.replace(b"unheard", word.encode()))

    candidates = sorted(word for word in words if re.fullmatch("[a-z][a-z_-]+", word))
    status, body = answer("unheard") if candidates else (0, b"")
    return list(filter(is_read, candidates))


def _visits(store):
    """Addresses that between them reach every branch in which a page reads a parameter."""
    (row,) = Store(store).query(_NODES)
    document = "/documents/" + row["results"].partition("#")[0][-32:]
    recall = {"by": "lot", "key": LOT}
    given = {
        "/search": [{"q": "SN-00003"}],
        "/inspection": [{"iri": row["results"]}],
        "/part": [{"iri": row["part"]}],
        "/product": [{"part": "BH-200"}],
        "/characteristic": [{"iri": row["item"]}],
        "/thread": [{"key": "SN-00003"}],
        "/node": [{"iri": row["measurement"]}, {"iri": "https://w3id.org/qifkg/core#Part"}],
        "/recall": [recall],
        "/recall/download": [recall],
        "/editor": [{}, {"example": "part-record"}, {"query": "SELECT * { VALUES ?a { 1 } }"}],
    }
    paths = {"/terms/{name}": "/terms/kg:Part", "/queries/{name}": "/queries/documents"}
    for route in PAGES:
        path = paths.get(route.path, route.path.replace("/documents/{digest}", document))
        for fields in given.get(route.path, [{}]):
            yield _general(route.path), path, urlencode(fields)


class _NotedFields(dict):
    """Notes each name that is looked up, and whether a template did it."""

    def __init__(self, fields, noted):
        super().__init__(fields)
        self._noted = noted

    def get(self, name, default=None):
        frame = sys._getframe()
        while frame and not frame.f_code.co_filename.endswith(".html"):
            frame = frame.f_back
        self._noted.add((name, frame is not None))
        return super().get(name, default)


class _InThisProcess:
    """Runs the jobs of the server's pool where the notes can be seen."""

    def __init__(self, folder):
        self.folder, self.live = folder, LiveIndex(folder)

    async def run(self, job, gone, seconds=None):
        function, arguments = job
        return function(self.live.newest(), self.folder, *arguments)


def _of_pages(folder, store):
    pool, noted, by_route = _InThisProcess(StoreFolder(store)), set(), defaultdict(set)
    app = create_app(Settings(pool.folder, Limits(1, 1, 60, MB, MB, MB)), pool, io.StringIO())

    def asked(path, fields, name):
        return Asked(path, _NotedFields(fields, noted), name)

    with (
        closing(pool.live),
        patch("qifkg.server.pages.query_forms.Asked", asked),
        patch.object(spool, "_spool", spool._Spool(folder, 100 * MB)),
    ):
        for route, path, query in _visits(store):
            noted.clear()
            if (status := asyncio.run(_status(app, path, query))) != 200:
                print(f"{path}?{query} gave {status}", file=sys.stderr)
                continue
            by_route[route] |= noted
    for route, found in by_route.items():
        yield f"route {route}", "parameters", sorted({name for name, _ in found})
        # A form that still shows a parameter must not hide that the page no longer obeys it.
        yield f"route {route}", "obeys", sorted({name for name, shown in found if not shown})


async def _status(app, path, query):
    sent, messages = [], asyncio.Queue()
    messages.put_nowait({"type": "http.request", "body": b""})

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "GET", "scheme": "http", "http_version": "1.1"}
    scope |= {"path": path, "raw_path": path.encode(), "query_string": query.encode()}
    scope |= {"headers": [(b"host", b"localhost")], "server": ("127.0.0.1", 80), "client": None}
    await app(scope, messages.get, send)
    return sent[0]["status"]
