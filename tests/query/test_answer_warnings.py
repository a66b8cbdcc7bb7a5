"""Oxigraph's fault with a subquery inside GRAPH ?g, and the warning of it."""

import pyoxigraph as ox
import pytest

from qifkg import Store
from qifkg.query.answer_warnings import engine_warnings
from tests.documents import plan_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

FAULTY = "SELECT ?g ?file { GRAPH ?g { SELECT ?file { ?d kg:fileName ?file } } }"
ADVISED = "SELECT ?g ?file { SELECT ?g ?file { GRAPH ?g { ?d kg:fileName ?file } } }"


@pytest.mark.parametrize(
    ("pattern", "warned"),
    [
        ("GRAPH ?g { SELECT ?s { ?s ?p ?o } }", True),
        ("graph$g{?a ?b ?c optional{{selectdistinct?s{?s ?p ?o}}}}", True),
        ("GRAPH ?g { FILTER EXISTS { SELECT ?s { ?s ?p ?o } } }", True),
        ("GRAPH ?g { ?s ?p ?o } { SELECT ?s { ?s ?p ?o } }", False),
        ("SELECT ?g { GRAPH ?g { ?s ?p ?o } }", False),
        ("GRAPH ?g { GRAPH <urn:x:g> { SELECT ?s { ?s ?p ?o } } }", False),
        ("GRAPH ?g { ?select kg:select '{ SELECT' # { SELECT\n }", False),
    ],
)
def test_what_is_warned_of(pattern, warned):
    assert bool(engine_warnings(f"SELECT * {{ {pattern} }}")) == warned


def test_oxigraph_still_has_the_fault():
    """When this fails, the warning can go."""
    store = ox.Store()
    store.update("INSERT DATA { GRAPH <a:g> { <a:s> <a:p> 1 } GRAPH <a:h> { <a:t> <a:p> 2 } }")

    def rows(pattern):
        return set(map(tuple, store.query(f"SELECT ?g ?s {{ GRAPH {pattern} }}")))

    assert rows("?g { SELECT ?s { ?s ?p ?o } }") != rows("?g { ?s ?p ?o }")
    assert rows("<a:g> { SELECT ?s { ?s ?p ?o } }") == rows("<a:g> { ?s ?p ?o }")


def test_the_command_and_python_warn(run, tmp_path, caplog):
    assert run("ingest", *write(tmp_path, a=plan_file()), "--no-validate").code == 0
    (row,) = Store("qifkg-store").query(ADVISED)
    assert row["g"]
    assert "GRAPH ?g" not in caplog.text
    Store("qifkg-store").query(FAULTY)
    assert "subquery inside GRAPH ?g" in caplog.text
    assert "warning: the rows may be wrong" in run("query", "-", stdin=FAULTY.encode()).err
    assert "warning" not in run("query", "-", stdin=ADVISED.encode()).err
