"""What a store holds for a property, which tells what a parameter will be matched with."""

from collections.abc import Iterable

import pyoxigraph as ox

from qifkg.query.library import packaged_query
from qifkg.query.variable_uses import ANY_PROPERTY
from qifkg.rdf.sparql_text import Term, bind
from qifkg.rdf.terms import XSD
from qifkg.store.index.queryable import Index
from qifkg.store.index.select_rows import select

_KINDS = {
    **dict.fromkeys(("integer", "decimal", "double", "float"), "number"),
    "dateTime": "time",
    "date": "date",
    "string": "text",
}


def stored_values(
    index: Index, query: str, properties: Iterable[str], **terms: list[Term]
) -> list[Term]:
    """Each `?value` that a query in `queries/store/` finds for any of the properties."""
    text, found = packaged_query(f"store/{query}").text, []
    for iri in sorted(properties):
        try:
            named = "?property" if iri == ANY_PROPERTY else str(ox.NamedNode(iri))
        except ValueError:
            # The query itself has the fault, and running it will say so.
            continue
        # Written out, for a remote store fetches every triple for a variable property.
        bound = bind(text.replace("?property", named), terms)
        found += [row["value"] for row in select(index, bound)]
    return list(dict.fromkeys(each for each in found if isinstance(each, Term)))


def stored_kinds(index: Index, properties: set[str]) -> set[str]:
    """What the properties hold, by one value of each."""
    return set(map(kind_of, stored_values(index, "property-value", properties - {ANY_PROPERTY})))


def kind_of(term: Term) -> str:
    """number, time, date, text or other."""
    datatype = term.datatype.value if isinstance(term, ox.Literal) else ""
    return _KINDS.get(datatype.removeprefix(XSD), "other")
