"""The pages of the ontology's terms."""

import pyoxigraph as ox

from qifkg.errors import UnknownKeyError
from qifkg.natural_sort import natural
from qifkg.owl.whole_ontology import generated_annotations
from qifkg.query.library import packaged_query
from qifkg.query.rows import rows, rows_about
from qifkg.rdf.terms import KG, PREFIXES, text_of
from qifkg.server.pages.addresses import term_name
from qifkg.server.pages.page_wording import local_name
from qifkg.server.pages.views import Asked, View, paged
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder


def terms(index: Index, folder: StoreFolder, asked: Asked) -> View:
    """The core; or, of all terms, those whose name has the words that were asked for."""
    wanted = asked.get("text").casefold().split()
    found = {
        row["term"]: row
        for row in rows(index, "pages/terms")
        if (name := term_name(row["term"]))
        and (all(word in name.casefold() for word in wanted) if wanted else KG in row["term"])
    }
    order = sorted(found, key=lambda iri: (KG not in iri, natural(local_name(iri), iri)))
    return View("terms.html", {"found": paged(map(found.get, order), asked, size=100)})


def term(index: Index, folder: StoreFolder, asked: Asked) -> View:
    prefix, _, name = asked.name.partition(":")
    try:
        iri = ox.NamedNode(PREFIXES[prefix] + name).value
    except (KeyError, ValueError):
        raise UnknownKeyError(f"the vocabulary has no term {asked.name!r}") from None
    return term_view(index, iri, asked)


def term_view(index: Index, iri: str, asked: Asked) -> View:
    def about(query: str) -> list[dict[str, str]]:
        found = rows_about(index, f"pages/{query}", "term", [ox.NamedNode(iri)])
        return sorted(found, key=lambda row: natural(*(row[column] for column in sorted(row))))

    said, uses, members = about("term"), about("term-uses"), about("term-members")
    is_ours = iri.startswith(tuple(PREFIXES[prefix] for prefix in ("kg", "qif", "qif2")))
    if is_ours and not said:
        raise UnknownKeyError(f"the vocabulary has no term {term_name(iri)!r}")
    said += [
        {"property": text_of(name), "value": text_of(v), "linked": str(v[0] == "<").lower()}
        for name, stated in generated_annotations().get(f"<{iri}>", {}).items()
        for v in stated
    ]
    values = {
        "iri": iri,
        "is_ours": is_ours,
        "uses_query": packaged_query("pages/term-example").text.replace("?term", f"<{iri}>"),
        "said": paged(said, asked, "said", 100),
        "members": paged(members, asked, "members", 100),
        "uses": paged(uses, asked),
    }
    return View("term.html", values)
