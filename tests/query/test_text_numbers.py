"""The warning of a query that takes kg:value, or other text, for a number."""

import re
import subprocess
import sys

import pyoxigraph as ox
import pytest

import qifkg
from qifkg.data_folders import ONTOLOGY, QUERIES
from qifkg.query.answer_warnings import engine_warnings, query_warnings
from qifkg.query.library import packaged_query, parse_query
from qifkg.query.text_numbers import LABELS, QUANTITIES, text_number_warnings
from qifkg.rdf.terms import KG, PREFIXES
from qifkg.vocabulary.schema_types import Form, qif3
from tests.documents import plan_file, write

V = "?m kg:value ?v"
NUMBER, ARITHMETIC, ORDER = "matches no number", "arithmetic", "sorted as text"


def whole(text):
    """A query that Oxigraph accepts, from one or from its pattern."""
    is_query = re.match("SELECT|PREFIX|BASE|CONSTRUCT|DESCRIBE|ASK", text)
    text = text if is_query else f"SELECT * {{ {text} }}"
    ox.Store().query(text, prefixes=PREFIXES)
    return text


MISUSES = {
    NUMBER: [
        *(f"{V} FILTER (?v {sign} 4.25)" for sign in ("<", ">", "<=", ">=", "=", "!=")),
        f"{V} FILTER (-4 < ?v)",
        f"{V} FILTER(?v<4&&?m>1)",
        f"{V} FILTER (?v IN ('a', 1e3))",
        f"{V} FILTER (!(?v NOT IN (1)))",
        f"{V} FILTER (?v = '4'^^xsd:int)",
        f"{V} FILTER (?v = xsd:double('4'))",
        f"{V} FILTER (?v = 2 * 3)",
        f"{V} FILTER sameTerm(?v, 4)",
        f"FILTER ($v > 4) {V}",
        f"{V}; kg:upperSI ?u FILTER (?v > ?u)",
        f"{V}; kg:upperSI ?u FILTER (?u = ?v)",
        f"{V}; kg:upperSI ?v",
        f"{V} VALUES ?v {{ 4.25 }}",
        f"VALUES (?m ?v) {{ (UNDEF 4.25) }} OPTIONAL {{ {V} }}",
        f"SELECT * {{ {V} }} VALUES ?v {{ 4.25 }}",
        f"VALUES ?n {{ 4.25 }} {V} FILTER (?v = ?n)",
        f"BIND (4.25 AS ?v) {V}",
        f"?m <{KG}value> ?v FILTER (?v > 4)",
        f"PREFIX : <{KG}> PREFIX c: <{KG}> ASK {{ ?m :value ?v FILTER (?v > 4) }}",
        "BASE <https://w3id.org/qifkg/core> ASK { ?m <#value> ?v FILTER (?v > 4) }",
        "?m kg:reading/kg:value ?v FILTER (?v > 4)",
        "?m kg:reading?/(kg:lower|kg:upper) ?v FILTER (?v > 4)",
        "?v ^kg:value/kg:item ?i FILTER (?v > 4)",
        "?v ^(kg:reading/kg:value) ?m FILTER (?v > 4)",
        "?m a kg:Reading; kg:value ?w, ?v; kg:unit ?u FILTER (?v > 4)",
        "?m kg:reading [ kg:unit ?u; kg:value ?v ] FILTER (?v > 4)",
        "[ kg:roundedValue ?v ] FILTER (?v > 4)",
        "?m ?p ?v VALUES ?p { kg:target kg:bonus } FILTER (?v > 4)",
        "?m kg:value ?w BIND (COALESCE(?x, IF(?y, ?w, 0)) AS ?v) FILTER (?v > 4)",
        "{ SELECT (SAMPLE(?w) AS ?v) { ?m kg:value ?w } } FILTER (?v > 4)",
        f"{{ SELECT * {{ GRAPH ?g {{ {V} }} }} }} FILTER (?v > 4)",
        "SELECT (1 AS ?n) { ?m kg:value ?w } GROUP BY (COALESCE(?w) AS ?v) HAVING (?v > 4)",
        f"OPTIONAL {{ {V} }} FILTER (?v > 4)",
        f"{V} OPTIONAL {{ ?m kg:unit ?u FILTER (?v > 4) }}",
        f"{V} FILTER NOT EXISTS {{ {{ ?m kg:unit ?u FILTER (?v > 4) }} }}",
        f"?m a ?c MINUS {{ {V} FILTER (?v > 4) }}",
        f"{{ {V} }} UNION {{ ?m kg:valueSI ?v }} FILTER (?v > 4)",
        f"CONSTRUCT {{ ?m a ?v }} {{ {V} # a comment\r FILTER (?v > 4) }}",
        f"DESCRIBE ?m {{ {V} FILTER (?v > 4) }}",
        "?m kg:serial ?v FILTER (?v > 1000)",
        *(f"{V} FILTER ({f}(?v) > 10)" for f in ("STR", "xsd:string", "UCASE")),
    ],
    "isNumeric is never": [f"{V} FILTER isNumeric(?v)", "?m kg:serial ?v FILTER isNumeric(?v)"],
    "cast to an integer": [
        f"{V} FILTER ({e} > 9)"
        for e in ("xsd:integer(?v)", "xsd:integer(STR(?v))", "STRDT(?v, xsd:integer)")
    ],
    ARITHMETIC: [
        *(f"{V} BIND ({e} AS ?x)" for e in ("?v + 1", "1 - ?v", "?v -1", "?v * ?v", "2 / ?v")),
        *(f"{V} FILTER ({f}(?v) > 4)" for f in ("-", "+", "ABS", "ROUND", "CEIL", "FLOOR")),
        f"SELECT (SUM(DISTINCT ?v) AS ?x) {{ {V} }}",
        f"SELECT ?m {{ {V} }} GROUP BY ?m HAVING (AVG(?v) > 4)",
        f"SELECT (COUNT(*) AS ?n) {{ {V} }} GROUP BY ROUND(?v)",
        f"{V} FILTER (xsd:double(?v * 2) > 4)",
    ],
    ORDER: [
        f"{V} FILTER (?v > '4.25')",
        f"{V} FILTER (STR(?v) > '10.1')",
        f"SELECT * {{ {V}; kg:upperSI ?u }} ORDER BY ?u ?v",
        f"SELECT * {{ {V}; kg:valueSI ?si }} ORDER BY ?v ?si",
        f"{V}; qif:Value/rdf:value ?x FILTER (?x <= ?v)",
        f"SELECT (MIN(?v) AS ?x) {{ {V} }}",
        f"SELECT (MAX(?v) AS ?x) {{ {V} }}",
        f"SELECT * {{ {V} }} ORDER BY ?m DESC(?v)",
        "SELECT (?w AS ?v) { ?m kg:value ?w } ORDER BY ?v",
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize(("effect", "text"), [(e, t) for e in MISUSES for t in MISUSES[e]])
def test_a_misuse_is_warned_of(effect, text):
    (warning,) = text_number_warnings(whole(text))
    assert "?v is text" in warning
    assert effect in warning
    assert re.search(r"xsd:\w+\(\?v\)", warning)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("?m kg:value 4.25", "kg:valueSI, a number in metres or radians"),
        ("?m kg:item [ kg:requirement/kg:upper 'a', -4 ]", "kg:upperSI"),
        ("4.25 ^kg:target ?m", "kg:targetSI"),
        ("CONSTRUCT WHERE { ?m kg:lower 4.25 }", "kg:lowerSI"),
        ("?m kg:designator 12", 'quotes, as in "12"'),
        ("?m kg:serial '12'^^xsd:integer", "quotes"),
    ],
)
def test_a_number_in_the_pattern_is_warned_of(text, remedy):
    (warning,) = text_number_warnings(whole(text))
    assert NUMBER in warning
    assert remedy in warning


@pytest.mark.parametrize("known", ["a kg:CharacteristicMeasurement", "kg:item/kg:designator '1'"])
def test_the_value_element_of_a_measurement_is_no_number(known):
    (warning,) = text_number_warnings(whole(f"?m qif:Value ?v; {known} FILTER (?v > 10)"))
    assert "?v is the qif:Value of a measurement" in warning


def test_no_measurement_has_a_value_element_that_is_a_number():
    types = map(qif3().type, qif3().complex_types)
    slots = (
        s for t in types if "MeasurementBaseType" in "".join(t.names) for s in t.slots.values()
    )
    values = [slot for slot in slots if slot.name == "Value"]
    assert len(values) > 30
    assert {slot.type.builtin for slot in values if slot.form is not Form.NODE} == {"string"}


def test_each_of_two_texts_is_named_with_its_own_remedy():
    value, upper = text_number_warnings(whole(f"{V}; kg:upper ?u FILTER (?v > ?u)"))
    assert re.search(rf"\?v is text.*{ORDER}.*kg:valueSI", value)
    assert re.search(rf"\?u is text.*{ORDER}.*kg:upperSI", upper)


@pytest.mark.parametrize(
    "text",
    [
        f"{V} FILTER (xsd:double(?v) > 4.25 && STRDT(?v, xsd:decimal) * 2 < 9)",
        f"{V} FILTER (?v = '4.25' || ?v IN ('1', '2') || ?v IN () || ?v >= 'A')",
        f"{V}; kg:upper ?u FILTER (?v != ?u)",
        f"{V} FILTER (STRLEN(?v) > 4 && REGEX(?v, '4') && CONTAINS(?v, '.') && STR(?v) > 'A')",
        f"{V} BIND (IF(BOUND(?v), 1, 0) + IF(?v = '', 1, 0) AS ?x) FILTER (?x > 0)",
        f"{V}; kg:valueSI ?si FILTER (?si > 0.004)",
        f"{V} VALUES (?v ?n) {{ ('4.25' 1) }}",
        f"{V} # FILTER (?v > 4)\n FILTER (?m != '?v > 4')",
        f"{{ SELECT ?m {{ {V} }} }} ?m kg:valueSI ?v FILTER (?v > 4)",
        f"{V} {{ SELECT ?m {{ ?m kg:valueSI ?v FILTER (?v > 4) }} ORDER BY ?v }}",
        f"{{ {V} }} UNION {{ ?m kg:valueSI ?v FILTER (?v > 4) }}",
        f"FILTER EXISTS {{ {V} }} FILTER EXISTS {{ ?m kg:valueSI ?v FILTER (?v > 4) }}",
        f"?m a ?c OPTIONAL {{ ?m kg:valueSI ?v }} OPTIONAL {{ {V} }}",
        "?m kg:value/^kg:value/kg:valueSI ?v FILTER (?v > 4)",
        "?m !kg:value ?v FILTER (?v > 4)",
        "?m kg:value|kg:valueSI 4.25",
        "?m kg:value '4.25'; rdf:value ?v FILTER (?v > 4)",
        "PREFIX kg: <urn:other:> ASK { ?m kg:value ?v FILTER (?v > 4) }",
        f"SELECT (COUNT(?v) * 2 AS ?n) (MAX(xsd:double(?v)) AS ?x) {{ {V} }} ORDER BY ?x",
        f"SELECT (GROUP_CONCAT(?v; SEPARATOR=',') AS ?x) {{ {V} }} GROUP BY ?m",
        f"CONSTRUCT {{ ?m kg:value 4.25 }} {{ {V} }}",
        "DESCRIBE kg:value",
        f"SELECT * {{ {V}; kg:valueSI ?si }} ORDER BY DESC(?si) ?v",
        f"SELECT * {{ {V} }} ORDER BY xsd:double(?v) ?v",
        f"{V}; kg:serial ?s FILTER (xsd:integer(xsd:double(?v)) > xsd:integer(?s))",
        f"{{ {V} }} UNION {{ ?m rdf:value ?v }} FILTER isNumeric(?v)",
        "?m qif:Value ?v FILTER (?v > 10)",
        "?m kg:item ?i; qif:Attributes/qif:Value ?v FILTER (?v > 10)",
        "?m kg:item ?i; qif:Value ?n. ?n rdf:value ?v FILTER (?v > 10)",
        "SELECT * { ?m kg:value|kg:name ?v } ORDER BY ?v",
        "SELECT * { ?m kg:serial ?s; kg:line 4 FILTER (?s > '100') } ORDER BY ?s",
    ],
)
def test_no_false_alarm(text):
    assert text_number_warnings(whole(text)) == ()


@pytest.mark.slow
def test_no_packaged_query_is_warned_of():
    names = (path.relative_to(QUERIES).with_suffix("") for path in QUERIES.rglob("*.rq"))
    found = {name: engine_warnings(packaged_query(name.as_posix()).text) for name in names}
    assert len(found) > 50
    assert {name: warnings for name, warnings in found.items() if warnings} == {}


@pytest.mark.parametrize(("type_", "warned"), [("number", 1), ("integer", 1), ("text", 0)])
def test_a_parameter_counts_as_its_type(type_, warned):
    header = f'# question = "Which?"\n# parameters.n = {{ type = "{type_}" }}\n'
    query = parse_query("own.rq", f"{header}ASK {{ {V} FILTER (?v = ?n) }}")
    assert len(query_warnings(query, {"n": "4"})) == warned


@pytest.mark.parametrize(
    "pattern",
    [
        "FILTER (?m IN (" + "1, " * 5000 + "1))",
        "FILTER " + "(" * 200 + "?m" + ")" * 200,
        "{ " * 12 + "FILTER (" + "STR(" * 6 + "<<( ?m ?m ?m )>>" + ")" * 7 + " }" * 12,
    ],
    ids=["long", "deep", "beyond-rdflib"],
)
def test_a_query_that_cannot_be_checked_is_said_to_be_so(pattern):
    (warning,) = text_number_warnings(f"ASK {{ {V} {pattern} }}")
    assert "too long or unusual to be checked" in warning


def test_the_list_is_that_of_the_ontology():
    """A quantity is text that has a twin in SI, or that is said to have a unit or decimals."""
    store = ox.Store()
    for path in ONTOLOGY.glob("*.ttl"):
        store.load(path=path)
    query = "SELECT * { ?p rdfs:range ?range; skos:definition ?definition }"
    rows = [[t.value for t in (r["p"], r["range"], r["definition"])] for r in ask(store, query)]
    ranges = {name.removeprefix(KG): range_.partition("#")[2] for name, range_, _ in rows}
    said = {p.removeprefix(KG) for p, _, d in rows if re.search("in the unit|decimal places", d)}
    twins = {name.removesuffix("SI") for name in ranges if name.endswith("SI")}
    assert {name for name in said | twins if ranges.get(name) == "string"} == set(QUANTITIES)
    assert {ranges[twin] for twin in QUANTITIES.values() if twin} == {"double"}
    assert {ranges[name] for name in LABELS} == {"string"}


def ask(store, query):
    return store.query(query, prefixes=PREFIXES)


def test_other_queries_do_not_import_the_parser():
    query = "SELECT * { ?m kg:valueSI ?value; rdf:value ?x; kg:serial '1' } LIMIT 5 # kg:value"
    program = (
        "import sys; from qifkg.query.text_numbers import text_number_warnings as warnings;"
        f"assert warnings({query!r}) == () and 'rdflib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=QUERIES.parent)


@pytest.mark.usefixtures("core_ontology_only")
def test_the_command_and_python_warn(run, tmp_path, caplog):
    assert run("ingest", *write(tmp_path, a=plan_file()), "--no-validate").code == 0
    store = qifkg.Store("qifkg-store")
    assert store.query(whole("?m kg:upper ?v FILTER (xsd:double(?v) > 0)"))
    assert "is text" not in caplog.text
    wrong = whole("?m kg:upper ?v FILTER (?v > 0)")
    assert store.query(wrong) == []
    store.construct("CONSTRUCT WHERE { ?m kg:lower 1 }")
    assert "?v is text" in caplog.text
    assert "kg:lower is text" in caplog.text
    assert "warning: the rows may be wrong: ?v" in run("query", "-", stdin=wrong.encode()).err
    assert "kg:valueSI" in run("query", "--help").out
