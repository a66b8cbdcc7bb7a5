"""Ask a server's index."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import pyoxigraph as ox

from qifkg.errors import QueryError
from qifkg.rdf.sparql_text import gives_triples, names_its_dataset, with_prefixes
from qifkg.rdf.terms import PREFIXES
from qifkg.store.index.queryable import Answer, OxigraphIndex
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import ownership, quad_transfer
from qifkg.store.remote.endpoint import CutAnswerError, Endpoint
from qifkg.store.remote.fetch_plan import fetch_for
from qifkg.store.remote.mark_hiding import blind_to_mark
from qifkg.store.remote.quad_cache import QuadCache
from qifkg.store.remote.query_outline import outline
from qifkg.store.remote.remote_settings import Remote
from qifkg.tables.table_reader import Tables

#: Quads that may stay in memory for the next query.
_KEPT = 1_000_000
#: A SERVICE clause is meant to be called from this machine. No tokenizer is sure to find each.
_MAY_CALL = re.compile(r"service|\\u00[4-7]|\\U000000[4-7]", re.IGNORECASE)

_log = logging.getLogger("qifkg")


class RemoteIndex:
    """A query is evaluated by the server if that gives the exact, whole answer. If not, the server
    is asked for the triples that the query can read, and it is evaluated here."""

    def __init__(self, folder: StoreFolder, remote: Remote, tables: Tables) -> None:
        self.tables = tables
        self._folder = folder
        self._endpoint = Endpoint(remote)
        self._quads = self._new_cache()
        self._mark: str | None = None
        self._warned = False

    def query(
        self, text: str, default_graphs: Sequence[str] = (), named_graphs: Sequence[str] = ()
    ) -> Answer:
        _require_valid(text)
        self._look_at_mark()
        answer = self._answer(text, default_graphs, named_graphs)
        self._look_at_mark()
        return answer

    def _answer(
        self, text: str, default_graphs: Sequence[str], named_graphs: Sequence[str]
    ) -> Answer:
        if dataset := [*default_graphs, *named_graphs]:
            self._quads.load(None, "g", map(ox.NamedNode, dataset))
        else:
            query = outline(text)
            # A server whose default graph is the union may let that override a query's dataset.
            for_here = names_its_dataset(text) or _MAY_CALL.search(text)
            may_send = self._endpoint.remote.evaluates and not for_here
            if may_send and (sent := blind_to_mark(text, query)):
                with suppress(CutAnswerError):
                    return self._endpoint.answer(with_prefixes(sent, PREFIXES), gives_triples(text))
            fetch_for(query, self._quads)
        return OxigraphIndex(self._quads.store).query(text, default_graphs, named_graphs)

    def _new_cache(self) -> QuadCache:
        return QuadCache(partial(quad_transfer.fetch, self._endpoint))

    def _look_at_mark(self) -> None:
        before, self._mark = self._mark, ownership.require(self._folder, self._endpoint)
        unsteady = ownership.is_writing(self._mark) or before not in (None, self._mark)
        if unsteady or self._quads.size > _KEPT:
            self._quads = self._new_cache()
        if unsteady and not self._warned:
            self._warned = True
            _log.warning(
                "the index is not up to date, so rows may be missing: a command is writing to %s, "
                "or was interrupted and must be run again",
                self._endpoint.remote.query,
            )

    def graph_names(self) -> set[str]:
        self._look_at_mark()
        return quad_transfer.own_graphs(self._endpoint)

    def holds_exactly(self, graph: str, triples: set[ox.Triple]) -> bool:
        quads = self._new_cache()
        quads.load(None, "g", [ox.NamedNode(graph)])
        return OxigraphIndex(quads.store).holds_exactly(graph, triples)


def _require_valid(text: str) -> None:
    """Some servers would run an update that came as a query, and with the store's credentials."""
    # A value for a variable that the query lacks stops Oxigraph before it evaluates anything.
    absent = {ox.Variable("v" * (len(text) + 1)): ox.Literal("")}
    try:
        with suppress(RuntimeError):
            ox.Store().query(text, prefixes=PREFIXES, substitutions=absent)  # type: ignore[arg-type]
    except SyntaxError as error:
        raise QueryError(f"the query is not valid SPARQL: {error}") from None
