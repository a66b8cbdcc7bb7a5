import pyoxigraph as ox
import pytest

from qifkg.rdf.nested_turtle import nested_turtle
from qifkg.rdf.terms import RDF, XSD

PREFIXES = {"x": "urn:x/", "rdf": RDF, "xsd": XSD}
HEAD = "".join(f"@prefix {prefix}: <{iri}> ." for prefix, iri in PREFIXES.items())


def rewritten(text):
    quads = ox.parse(HEAD + text, ox.RdfFormat.TURTLE)
    return nested_turtle((quad.triple for quad in quads), PREFIXES)


def canonical(text):
    found = ox.Dataset(ox.parse(text, ox.RdfFormat.TURTLE))
    found.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(found)


def test_blank_nodes_and_lists_are_written_in_place():
    text = 'x:a a x:B ;\n  x:p [ x:q ( x:c "d" ) ] .\n'
    assert rewritten(text) == "@prefix x: <urn:x/> .\n\n" + text


@pytest.mark.parametrize(
    "text",
    [
        r'x:a x:p "one .\n\"two\"", "back\\n", "\r\n\\", "ä"@de, 1.50, "" .',
        "x:a x:p _:shared . x:b x:p _:shared . _:shared x:q [], () .",
        "_:a x:p _:b . _:b x:p _:a . _:c x:p _:c .",
        "x:a x:p [ rdf:first 1 ; rdf:rest () ; x:q 2 ] . [] x:p (( 1 ) [ x:q 2 ]) .",
        "x:a x:p _:l . x:b x:p [ rdf:first 0 ; rdf:rest _:l ] . _:l rdf:first 1 ; rdf:rest () .",
        "_:l rdf:first 1 ; rdf:rest [ rdf:first 2 ; rdf:rest _:l ] .",
        "<urn:x/a.b.> <urn:x/> <urn:x/3.0#c> .",
    ],
)
def test_odd_graphs_come_back_the_same(text):
    assert canonical(rewritten(text)) == canonical(HEAD + text)
