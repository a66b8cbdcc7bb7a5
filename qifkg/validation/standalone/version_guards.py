"""Confine a shape to the documents of some versions of QIF.

Documents of all versions have the same classes, and a target cannot ask for more than a class.
Only a query can tell a node's document, by the start of its IRI, and pySHACL parses a query anew
for each node and tries every branch of an `sh:or`. But it looks at the siblings of a disjoint
qualified shape only for a value that conforms to that shape. So a guard counts the node if it
breaks the constraint and is not of the sibling "of another version", and good data asks nothing.
"""

from collections.abc import Hashable

from qifkg.rdf.terms import BASE, XSD, integer, string, typed
from qifkg.validation.standalone.shape_graph import ShapeGraph, Values, sh

VERSIONS = frozenset({"3.0", "2.1", "2.0"})

_OWN = f"<{BASE}shapes#"
#: pySHACL spends its time on parsing, and most of that on expressions.
_QUERY = "SELECT $this WHERE {{ ?root kgi:readAs {} FILTER STRSTARTS(STR($this), STR(?root)) }}"


class Guards:
    def __init__(self, graph: ShapeGraph) -> None:
        self._graph = graph
        #: No data has this property.
        self._nothing = f"{_OWN}nothing>"
        self._itself = graph.blank({sh("zeroOrOnePath"): [self._nothing]})
        self._faults: dict[Hashable, str] = {}

    def _outside(self, versions: frozenset[str]) -> str:
        """The shape of a node whose document is of none of these versions."""
        name = f"{_OWN}NotIn-{'-'.join(sorted(versions))}>"
        if name not in self._graph.nodes:
            # Only a document of QIF 2 states its version, and a query that finds it fails the node.
            sought = VERSIONS - versions if "3.0" in versions else versions
            query = _QUERY.format(string(*sought) if len(sought) == 1 else "?version")
            select = {sh("prefixes"): [f"{_OWN}prefixes>"], sh("select"): [string(query)]}
            shape = {sh("sparql"): [self._graph.blank(select)]}
            if "3.0" in versions:
                shape = {sh("not"): [self._graph.blank(shape)]}
            self._graph.nodes[name] = shape
        return name

    def fault(self, demand: Values, versions: frozenset[str]) -> str:
        """The shape of a node that does not meet a demand, in a document of these versions."""
        graph = self._graph
        shape = graph.blank(demand)
        key = graph.meaning(shape), versions
        if key not in self._faults:
            broken = {
                sh("path"): [self._itself],
                sh("qualifiedValueShape"): [graph.blank({sh("not"): [shape]})],
                sh("qualifiedValueShapesDisjoint"): [typed("true", XSD + "boolean")],
                sh("qualifiedMinCount"): [integer(1)],
            }
            both = [graph.blank(broken), self._sibling(versions)]
            self._faults[key] = graph.blank({sh("property"): both})
        return self._faults[key]

    def _sibling(self, versions: frozenset[str]) -> str:
        """A property shape that always holds, and is there only for its qualified shape."""
        outside = self._outside(versions)
        name = f"{outside[:-1]}.sibling>"
        self._graph.nodes[name] = {
            sh("path"): [self._nothing],
            sh("qualifiedValueShape"): [outside],
            sh("qualifiedMaxCount"): [integer(0)],
        }
        return name
