"""Generated queries, and those that were once answered wrongly, on each real server."""

import random

import pyoxigraph as ox
import pytest

from qifkg.rdf.terms import DOCUMENTS
from qifkg.store.index.ontology_graph import ONTOLOGY_GRAPH
from qifkg.store.index.queryable import OxigraphIndex
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import quad_transfer, remote_settings
from qifkg.store.remote.endpoint import Endpoint
from qifkg.store.remote.remote_index import RemoteIndex
from tests.store.remote.generated_queries import ONCE_WRONG, graph, queries, rows

EVERYTHING = ["SELECT * { ?s ?p ?o }", "SELECT ?g { GRAPH ?g { } }", "SELECT * { ?a kg:p? ?b }"]


@pytest.mark.usefixtures("brisk")
def test_the_answers_are_those_of_the_embedded_index(run, server, tmp_path):
    assert run("remote", "set", *server.options, "--take-over").code == 0
    folder, chance = StoreFolder(tmp_path / "qifkg-store"), random.Random(1)
    remote, store = remote_settings.load(folder), graph(chance)
    endpoint = Endpoint(remote)
    endpoint.drop([ONTOLOGY_GRAPH])
    for name in (f"{DOCUMENTS}{number}" for number in range(3)):
        quads = store.quads_for_pattern(None, None, None, ox.NamedNode(name))
        nquads = ox.serialize(quads, format=ox.RdfFormat.N_QUADS)
        endpoint.put(name, quad_transfer.as_triples(endpoint, name, nquads))
    for text in (*ONCE_WRONG, *EVERYTHING, *queries(chance, 25)):
        # A new index has fetched nothing for an earlier query.
        assert rows(RemoteIndex(folder, remote, tables=None), text) == rows(
            OxigraphIndex(store), text
        ), text
