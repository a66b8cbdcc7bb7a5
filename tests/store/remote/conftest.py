import pytest

from qifkg.store import indexing
from qifkg.store.index.ontology_graph import ONTOLOGY_GRAPH
from qifkg.store.remote import transport, trial
from tests.store.remote import servers


@pytest.fixture(scope="session")
def oxigraph(require, tmp_path_factory):
    require(servers.OXIGRAPH, "Oxigraph's server (the oxigraph package) is not installed")
    with servers.oxigraph(tmp_path_factory.mktemp("oxigraph")) as server:
        yield server


@pytest.fixture(scope="session")
def virtuoso(require, tmp_path_factory):
    require(servers.VIRTUOSO, "Virtuoso (virtuoso-opensource-7-bin) is not installed")
    with servers.virtuoso(tmp_path_factory.mktemp("virtuoso")) as server:
        yield server


@pytest.fixture(
    scope="module",
    params=[pytest.param(name, marks=pytest.mark.slow) for name in ("oxigraph", "virtuoso")],
)
def server(request):
    """One dataset for all tests, each of which takes it over."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in servers.VIRTUOSO_LOGIN.items():
            patch.setenv(name, value)
        yield request.getfixturevalue(request.param)


@pytest.fixture(scope="module", autouse=True)
def no_proxy():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture
def brisk(monkeypatch):
    """No pauses between attempts, a short trial, and an ontology of one triple."""
    monkeypatch.setattr(transport, "READ_PAUSES", [0, 0])
    monkeypatch.setattr(transport, "WRITE_PAUSES", [0, 0, 0, 0])
    monkeypatch.setattr(trial, "_SIDE", 40)
    quad = f'<{ONTOLOGY_GRAPH}> <urn:x:is> "small" <{ONTOLOGY_GRAPH}> .\n'
    monkeypatch.setattr(indexing, "ontology_quads", lambda: quad)
