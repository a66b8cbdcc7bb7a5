"""Try a server out before it is given an index."""

import secrets
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pyoxigraph as ox

from qifkg.rdf.terms import BASE
from qifkg.store.remote import quad_transfer
from qifkg.store.remote.endpoint import CutAnswerError, Endpoint, Row
from qifkg.store.remote.expression_values import canonical
from qifkg.store.remote.ownership import NO_UNION
from qifkg.store.remote.remote_settings import Remote, RemoteError

_HERE = Path(__file__).parent
_NAME = f"<{BASE}trial#name>"
#: Its square is above the usual limits on rows.
_SIDE = 150


def tried(remote: Remote) -> Remote:
    """The settings with what was found out. Raise for a server that could give wrong answers."""
    graph = ox.NamedNode(f"{BASE}trial/{secrets.token_hex(8)}")
    expected = ox.Store()
    expected.load(path=_HERE / "trial.ttl", to_graph=graph)
    plain = Endpoint(replace(remote, evaluates=True))
    twinned = Endpoint(replace(remote, evaluates=False))
    _require_honest_limit(plain)
    _put(plain, graph, expected)
    try:
        _require_union(plain, graph)
        exact = _keeps(plain, graph, expected) and _evaluates(plain, expected)
        if not exact:
            _put(twinned, graph, expected)
            if not _keeps(twinned, graph, expected):
                raise plain.error("the server does not give text back as it was written")
    finally:
        plain.drop([graph.value])
    if any(quad_transfer.fetch(plain, None, {"g": [graph]})):
        raise plain.error("this is not the dataset that the update URL changes")
    return replace(remote, evaluates=exact)


def _put(endpoint: Endpoint, graph: ox.NamedNode, store: ox.Store) -> None:
    nquads = store.dump(format=ox.RdfFormat.N_QUADS) or b""
    endpoint.put(graph.value, quad_transfer.as_triples(endpoint, graph.value, nquads))


def _require_honest_limit(endpoint: Endpoint) -> None:
    numbers = " ".join(map(str, range(_SIDE)))
    with suppress(CutAnswerError):
        text = f"SELECT ?a ?b WHERE {{ VALUES ?a {{ {numbers} }} VALUES ?b {{ {numbers} }} }}"
        if (count := len(_rows(endpoint.answer(text)))) != _SIDE**2:
            raise endpoint.error(f"the server cuts answers at {count:,} rows and does not say so")


def _require_union(endpoint: Endpoint, graph: ox.NamedNode) -> None:
    if not endpoint.rows("?s", f"GRAPH {graph} {{ ?s {_NAME} ?name }}"):
        raise endpoint.error("this is not the dataset that the graph store URL changes")
    if not endpoint.rows("?s", f"?s {_NAME} ?name"):
        raise endpoint.error(NO_UNION)


def _keeps(endpoint: Endpoint, graph: ox.NamedNode, expected: ox.Store) -> bool:
    # Through a store, so that another spelling of the same number passes.
    found = ox.Store()
    found.extend(quad_transfer.fetch(endpoint, None, {"g": [graph]}))
    return set(found) == set(expected)


def _evaluates(endpoint: Endpoint, expected: ox.Store) -> bool:
    text = (_HERE / "trial.rq").read_text(encoding="utf-8")
    try:
        found = _rows(endpoint.answer(text))
    except RemoteError:
        return False
    return _values(found) == _values(_rows(expected.query(text, use_default_graph_as_union=True)))


def _rows(answer: object) -> list[Row]:
    return list(map(tuple, answer)) if isinstance(answer, ox.QuerySolutions) else []


def _values(rows: Iterable[Row]) -> Counter[Row]:
    return Counter(tuple(t if t is None else canonical(t) for t in row) for row in rows)
