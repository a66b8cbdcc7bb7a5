"""Tell a misspelt name from a true "none": a recall that finds no parts looks like good news."""

from collections.abc import Iterator, Mapping

from qifkg.query.library import Query, packaged_query, query_names
from qifkg.query.parameters import TYPES, stored_texts
from qifkg.rdf.sparql_text import bind
from qifkg.store.index.queryable import Index
from qifkg.store.index.select_rows import select

_LACKING = {
    "text": "the {name} {text!r}; a name must be given in full",
    "uuid": "the QPId or UUID {text!r}",
}


def unknown_names(index: Index, query: Query, given: Mapping[str, str]) -> Iterator[str]:
    """A sentence for each name or UUID among the parameters that occurs nowhere in the store."""
    # A user's own query may match a part of a name, which need not occur by itself.
    if query.name not in query_names():
        return
    mentioned = packaged_query("store/mentioned").text
    for parameter in query.parameters:
        if parameter.name in given and parameter.type in _LACKING and not parameter.recalls:
            text, (read, _) = given[parameter.name], TYPES[parameter.type]
            texts = (
                stored_texts(index, parameter.name, text) if parameter.type == "text" else [text]
            )
            if not list(select(index, bind(mentioned, {"value": list(map(read, texts))}))):
                lacking = _LACKING[parameter.type].format(name=parameter.name, text=text)
                yield f"nothing in the store has {lacking}"
