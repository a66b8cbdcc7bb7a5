"""The three protocols of a server: Query, Update and the Graph Store. No cut answer gets by."""

import re
import urllib.request as web
from collections import deque
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

import pyoxigraph as ox

from qifkg.rdf.terms import BASE, KG
from qifkg.store.index.queryable import Answer
from qifkg.store.remote.remote_settings import Remote, RemoteError
from qifkg.store.remote.reply import AGENT, Reply
from qifkg.store.remote.transport import FORM, Transport

Row = tuple[Any, ...]

#: Starts the names of graphs that are about to replace others.
STAGING = BASE + "staging/"

_ROWS = ox.QueryResultsFormat.JSON
_TRIPLES = ox.RdfFormat.N_TRIPLES
_DROPS_AT_ONCE = 50
_ANY = "SELECT ?s WHERE {{ GRAPH <{}> {{ ?s ?p ?o }} }} LIMIT 1"
_LITERAL = re.compile(rb'"[^\n<]*<.*"')


class CutAnswerError(RemoteError):
    """An answer that is not whole, or may not be, but that could be had in parts."""


class Endpoint:
    def __init__(self, remote: Remote) -> None:
        self.remote = remote
        self._transport = Transport(remote.auth)

    def error(self, fault: str) -> RemoteError:
        return self._transport.error(self.remote.query, fault)

    def answer(self, text: str, gives_triples: bool = False) -> Answer:
        """Read to its end before it is handed out, so that no row of a broken one is ever used."""
        reply = self._ask(text, (_TRIPLES if gives_triples else _ROWS).media_type)
        # Triples have no closing bracket, so only HTTP can tell that they are all there.
        framed = "Content-Length" in reply.headers or "Transfer-Encoding" in reply.headers
        if _row_limit(reply) or (gives_triples and not framed):
            raise CutAnswerError(f"{self.remote.query}: the server cut its answer")
        try:
            return _triples(reply.body) if gives_triples else _whole(reply.body)
        except SyntaxError as error:
            raise self._unreadable(error) from None

    def rows(self, variables: str, pattern: str) -> list[Row]:
        """All rows of a pattern that gives no row twice, in pages if the server has a limit."""
        select = f"SELECT {variables} WHERE {{ {pattern} }}"
        first, limit = self._page(select)
        if not limit:
            return first
        count_rows, _ = self._page(f"SELECT (COUNT(*) AS ?count) WHERE {{ {pattern} }}")
        count = int(count_rows[0][0].value)
        # Unsorted pages are far cheaper, but a server need not keep to one order. Either way, as
        # many different rows as there are rows prove that none is missing.
        ordered = f"SELECT {variables} WHERE {{ {{ {select} ORDER BY {variables} }} }}"
        found = set(first)
        for text, start in ((select, len(first)), (ordered, 0)):
            for offset in range(start, count, limit):
                found.update(self._page(f"{text} LIMIT {limit} OFFSET {offset}")[0])
            if len(found) == count:
                return list(found)
            found.clear()
        raise self.error(
            f"the server cuts answers at {limit:,} rows, and its pages do not add up to the "
            f"{count:,} that it counts; ask again when nothing is being written, or raise its limit"
        )

    def _page(self, text: str) -> tuple[list[Row], int | None]:
        reply = self._ask(text, _ROWS.media_type)
        try:
            answer = _parsed(reply.body)
            if not isinstance(answer, ox.QuerySolutions):
                raise SyntaxError("it has no rows")
            rows = list(map(tuple, answer))
        except SyntaxError as error:
            raise self._unreadable(error) from None
        return rows, max(len(rows), 1) if _row_limit(reply) else None

    def _ask(self, text: str, accept: str) -> Reply:
        reply = self._transport.query(self.remote.query, text, accept)
        state = reply.headers.get("X-SQL-State", "00000")
        if state != "00000" or reply.status != 200:
            said = f"{state} {reply.headers.get('X-SQL-Message', '')}"
            raise self.error(
                "the server stopped early and gave part of an answer; raise its time limit for "
                f"queries. It says: {said if state != '00000' else reply.status}"
            )
        return reply

    def _unreadable(self, error: SyntaxError) -> RemoteError:
        return self.error(f"the server's answer ended early or is not a SPARQL result: {error}")

    def put(self, graph: str, triples: bytes) -> None:
        """Replace a graph, so that readers see the old one or the new one, and never neither."""
        if self.remote.evaluates or not self._page(_ANY.format(graph))[0]:
            self._store("PUT", graph, triples)
            return
        # Virtuoso's PUT empties the graph in a transaction of its own. MOVE could not be repeated.
        staged = staging_of(graph)
        self._store("PUT", staged, triples)
        self._update(f"COPY GRAPH <{staged}> TO GRAPH <{graph}>")
        self.drop([staged])

    def add(self, graph: str, triples: bytes) -> None:
        self._store("POST", graph, triples)

    def _store(self, method: str, graph: str, triples: bytes) -> None:
        url = self.remote.graph_store
        url += ("&" if "?" in url else "?") + urlencode({"graph": graph})
        # N-Triples is Turtle too, and that is the one format which every server reads.
        # Virtuoso guesses the format all the same: from a prefix, or from a tag in some text.
        body = _LITERAL.sub(lambda literal: literal[0].replace(b"<", rb"\u003C"), triples)
        self._write(method, url, "text/turtle", f"@prefix kg: <{KG}> .\n".encode() + body)

    def drop(self, graphs: Iterable[str]) -> None:
        drops = [f"DROP SILENT GRAPH {ox.NamedNode(graph)}" for graph in graphs]
        for start in range(0, len(drops), _DROPS_AT_ONCE):
            self._update(" ;\n".join(drops[start : start + _DROPS_AT_ONCE]))

    def _update(self, text: str) -> None:
        form = urlencode({"update": text}).encode()
        self._write("POST", self.remote.update, FORM, form)

    def _write(self, method: str, url: str, kind: str, body: bytes) -> None:
        headers = {"Content-Type": kind, "User-Agent": AGENT}
        self._transport.write(web.Request(url, body, headers, method=method))


def staging_of(graph: str) -> str:
    """Always the same, so that a rerun clears away what an interrupted run left."""
    return STAGING + graph.removeprefix(BASE)


def _row_limit(reply: Reply) -> bool:
    return "X-SPARQL-MaxRows" in reply.headers


def _parsed(body: bytes) -> ox.QuerySolutions | ox.QueryBoolean:
    return ox.parse_query_results(body, _ROWS)


def _whole(body: bytes) -> Answer:
    if isinstance(trial := _parsed(body), ox.QuerySolutions):
        deque(trial, maxlen=0)
    return _parsed(body)


def _triples(body: bytes) -> Answer:
    # Only a query can make the kind of object that the embedded index gives.
    store = ox.Store()
    store.extend(ox.parse(body, _TRIPLES))
    return store.query("CONSTRUCT WHERE { ?s ?p ?o }")
