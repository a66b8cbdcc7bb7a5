"""On each server, the demo archive with its faults gives what the embedded index gives."""

import json
import re
from collections import Counter

import pyoxigraph as ox
import pytest

from qifkg import Store
from qifkg.demo import FAULTS, write_archive
from qifkg.errors import QueryError
from qifkg.query.library import library_query, query_names
from qifkg.query.parameters import bound_text
from qifkg.store.moving import move_to
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import quad_transfer, remote_settings
from tests.server.servers import serving


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("archive"), results=19, faults=FAULTS)


def fill(path, archive):
    """The plans come late."""
    plans = [plan.path for plan in archive.plans]
    assert Store(path).ingest([file.path for file in archive.files if file.path not in plans]).ok
    assert Store(path).ingest(plans).ok
    return path


@pytest.fixture(scope="module")
def embedded(archive, tmp_path_factory):
    return fill(tmp_path_factory.mktemp("embedded"), archive)


@pytest.fixture(scope="module")
def remote(server, archive, tmp_path_factory):
    path = tmp_path_factory.mktemp("remote")
    assert move_to(StoreFolder(path), server.remote, take_over=True) == []
    return fill(path, archive)


def answer(store, text, *dataset):
    with open_index(StoreFolder(store)) as index:
        found = index.query(text, *dataset)
        return bool(found) if isinstance(found, ox.QueryBoolean) else Counter(map(tuple, found))


def test_only_oxigraph_is_trusted_to_evaluate(server, remote):
    assert remote_settings.load(StoreFolder(remote)).evaluates == (server.auth == "none")
    assert not list(remote.glob("index/**/*.sst"))


@pytest.fixture(scope="module")
def parameters(archive, embedded):
    """Values to try for each parameter of the library."""
    failed = next(each for each in archive.inspections if each.serial == archive.trace_serial)
    first = archive.characteristics[0]
    steps = Store(embedded).query("SELECT ?n { ?s a kg:ManufacturingProcess ; kg:name ?n }")
    return {
        "qpid": [archive.plans[0].qpid, archive.study.qpid],
        "old": [archive.plans[0].qpid],
        "new": [archive.plans[1].qpid],
        "uuid": [first.uuid],
        "feature": first.features,
        "serial": [failed.serial, archive.as_built.serial],
        "file": [failed.path.name, archive.plans[0].path.name],
        "machine": failed.machines,
        "step": sorted(row["n"] for row in steps),
        **{name: [getattr(failed, name)] for name in ("lot", "device", "operator", "program")},
        "from": [failed.time.isoformat()],
        "until": [archive.inspections[-3].time.isoformat()],
    }


@pytest.mark.parametrize("name", query_names())
def test_library_query(remote, embedded, parameters, name):
    query = library_query(name)
    used = [p.name for p in query.parameters if not p.optional or p.name in ("from", "until")]
    used += query.one_of[0] if query.one_of else ()
    for choice in (0, -1):
        text = bound_text(query, {key: parameters[key][choice] for key in used})
        expected = answer(embedded, text)
        assert answer(remote, text) == expected
        if expected:
            return
    pytest.fail("no rows were compared")


@pytest.mark.parametrize(
    "command",
    [
        "audit --format json",
        "trace {serial} --format json",
        "trace study.qif",
        "query measurements --format json",
    ],
)
def test_command(run, remote, embedded, archive, command):
    words = command.format(serial=archive.trace_serial).split()
    expected, found = run(*words, "--store", embedded), run(*words, "--store", remote)
    assert len(expected.out) > 1000
    assert (found.code, found.err) == (expected.code, expected.err)
    # The two stores were filled at different times.
    ingested = re.compile(r"ingested [\d :-]{19} UTC")
    assert ingested.sub("", found.out) == ingested.sub("", expected.out)


def test_check_compares_every_quad(run, remote):
    done = run("check", "--store", remote, "--jobs", 1)
    assert (done.code, done.out) == (0, "")


@pytest.mark.parametrize(
    "text",
    [
        "ASK { ?part kg:serial 'SN-00004' }",
        "ASK { ?part kg:serial 'no \\' such \\\\ päŕt' }",
        "CONSTRUCT { ?m kg:valueSI ?third } { ?m kg:valueSI ?v BIND (?v / 3 AS ?third) }",
        "DESCRIBE ?part { ?part kg:serial 'SN-00004' }",
        "SELECT ?b (COUNT(*) AS ?n) { ?t qif:DefinedAsLimit ?b } GROUP BY ?b",
        "SELECT ?id ?t { [] kg:time ?t ; qif:id ?id FILTER (YEAR(?t) = 2025) }",
        "PREFIX kg: <https://w3id.org/qifkg/qif#> SELECT ?node { ?node kg:id 7 }",
    ],
)
def test_own_query(remote, embedded, text):
    assert answer(remote, text) == answer(embedded, text)


def test_a_dataset_is_respected(remote, embedded):
    graph = Store(embedded).query("documents")[0]["document"]
    everything = "SELECT ?s ?p ?o {} {{ ?s ?p ?o }}"
    expected = answer(embedded, everything.format(f"FROM <{graph}>"))
    assert 0 < len(expected) < 10_000
    assert answer(remote, everything.format(f"FROM <{graph}>")) == expected
    assert answer(remote, everything.format(""), [graph]) == expected
    assert set(Store(remote).graph(graph)) == set(Store(embedded).graph(graph))


def test_more_rows_than_virtuoso_gives_at_once(remote, embedded):
    text = "SELECT ?s ?class { GRAPH ?g { ?s a ?class } FILTER (!STRENDS(STR(?g), '/events')) }"
    expected = answer(embedded, text)
    assert len(expected) > 10_000
    assert answer(remote, text) == expected


@pytest.mark.parametrize(
    "name", ["part-record", "inspection-conditions", "process-chain", "dependent-measurements"]
)
def test_a_narrow_question_fetches_little(remote, archive, monkeypatch, name):
    fetched, fetch = [], quad_transfer.fetch

    def counting(*arguments):
        fetched.extend(found := list(fetch(*arguments)))
        return found

    monkeypatch.setattr(quad_transfer, "fetch", counting)
    first = archive.inspections[0]
    given = (
        {"serial": first.serial} if name != "dependent-measurements" else {"file": first.path.name}
    )
    # The word has a query evaluated here, whatever the server.
    answer(remote, bound_text(library_query(name), given) + "# SERVICE")
    assert 0 < len({quad.graph_name for quad in fetched}) < len(archive.files) / 4


def test_an_update_is_not_passed_on(remote):
    with pytest.raises(QueryError, match="not valid SPARQL"):
        answer(remote, "INSERT DATA { GRAPH <urn:x:g> { <urn:x:s> <urn:x:p> 1 } }")


def test_serve(run, remote, embedded, archive, tmp_path):
    text = "SELECT ?v { ?m kg:valueSI ?v } ORDER BY ?v"
    expected = run("query", "measurements", "--format", "json", "--store", embedded).out
    with serving(remote, tmp_path) as served:
        assert served.get("/health").status == 200
        assert json.loads(served.get("/api/queries/measurements").body) == json.loads(expected)
        values = [float(value) for value in served.query(text).values]
        assert values == [row["v"] for row in Store(embedded).query(text)]
        assert served.query("SELECT {").status == 400
        assert served.query("ASK { SERVICE <urn:x:elsewhere> {} }").status == 403


def test_a_number_as_a_parameter_takes_the_type_of_the_stored_value(embedded, remote):
    query = "SELECT ?f { ?i kg:designator ?d ; kg:document/kg:fileName ?f } ORDER BY ?f"
    rows = Store(remote).query(query, {"d": 1})
    assert rows and rows == Store(embedded).query(query, {"d": "1"})
