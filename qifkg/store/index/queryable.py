"""What every index offers to a reader, and the embedded one that offers it."""

from collections.abc import Sequence
from typing import Protocol

import pyoxigraph as ox

from qifkg.errors import QueryError
from qifkg.rdf.sparql_text import names_its_dataset
from qifkg.rdf.terms import PREFIXES
from qifkg.tables.table_reader import Tables

Answer = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples


class Index(Protocol):
    """The graph, to be asked in SPARQL, with the common prefixes declared; and its tables."""

    @property
    def tables(self) -> Tables:
        """The tables of the same checkpoint."""

    def query(
        self, text: str, default_graphs: Sequence[str] = (), named_graphs: Sequence[str] = ()
    ) -> Answer:
        """The default graph is the union of all, unless the arguments or `FROM` say otherwise."""


class CheckableIndex(Index, Protocol):
    def graph_names(self) -> set[str]: ...

    def holds_exactly(self, graph: str, triples: set[ox.Triple]) -> bool: ...


class OxigraphIndex:
    """One unchanging state of the graph, in this process."""

    def __init__(self, store: ox.Store, tables: Tables | None = None) -> None:
        self._store = store
        self._tables = tables

    @property
    def tables(self) -> Tables:
        if self._tables is None:
            raise TypeError("this graph belongs to no store, and has no tables")
        return self._tables

    def query(
        self,
        text: str,
        default_graphs: Sequence[str] = (),
        named_graphs: Sequence[str] = (),
    ) -> Answer:
        given = bool(default_graphs or named_graphs)
        try:
            return self._store.query(
                text,
                prefixes=PREFIXES,
                # Oxigraph would let the union override the query's FROM.
                use_default_graph_as_union=not given and not names_its_dataset(text),
                default_graph=list(map(ox.NamedNode, default_graphs)) if given else None,
                named_graphs=list(map(ox.NamedNode, named_graphs)) if given else None,
            )
        except SyntaxError as error:
            raise QueryError(f"the query is not valid SPARQL: {error}") from None

    def graph_names(self) -> set[str]:
        return {graph.value for graph in self._store.named_graphs()}

    def holds_exactly(self, graph: str, triples: set[ox.Triple]) -> bool:
        quads = self._store.quads_for_pattern(None, None, None, ox.NamedNode(graph))
        return {quad.triple for quad in quads} == triples
