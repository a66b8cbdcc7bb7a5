"""The page of any node: all that the store says of it, and all that refers to it."""

import pyoxigraph as ox

from qifkg.errors import UnknownKeyError
from qifkg.natural_sort import natural
from qifkg.query.inspection_copies import Row
from qifkg.query.model_records import read_measurements
from qifkg.query.rows import rows_about
from qifkg.rdf.terms import KG, RDF
from qifkg.server.pages.addresses import document_of, term_name
from qifkg.server.pages.measurement_rows import gravest_first, line_of
from qifkg.server.pages.node_names import names_of
from qifkg.server.pages.page_wording import local_name
from qifkg.server.pages.shared_holders import arrivals_of
from qifkg.server.pages.term_pages import term_view
from qifkg.server.pages.views import Asked, View, paged
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

#: Roles that have no edges in a thread.
_NO_THREAD = ("", "object", "missing")
#: These serve the alignments, and repeat what a page already shows.
_REPEATS = (KG + "onlyDevice", KG + "quantity")


def node(index: Index, folder: StoreFolder, asked: Asked) -> View:
    iri = asked.node().value
    if term_name(iri):
        return term_view(index, iri, asked)
    said, citing = (_statements(index, path, iri) for path in ("pages/said", "pages/referring"))
    if not said and not citing:
        raise UnknownKeyError("the store holds nothing at this address; it may have been removed")
    own, incoming = paged(said, asked, size=100), paged(citing, asked, "referring")
    document = document_of(iri)
    linked = [row["value"] for row in own.items + incoming.items if row["linked"] == "true"]
    record = next(iter(read_measurements(index, "measurement", [iri])), None)
    linked += filter(None, (record.results, record.part) if record else ())
    readings = paged(gravest_first(record.readings if record else ()), asked, "readings", 100)
    names = names_of(index, filter(None, [iri, document, *linked]))
    values = {
        "name": names[iri],
        "document": names[document] if document and document != iri else None,
        "has_thread": names[iri].role not in _NO_THREAD,
        "record": record,
        "readings": readings.showing(map(line_of, readings.items)),
        "said": own,
        "referring": incoming,
        "names": names,
        "arrivals": arrivals_of(
            folder, ((iri, row["value"]) for row in said + citing if _is_holder(row, iri))
        ),
    }
    return View("node.html", values)


def _is_holder(row: Row, iri: str) -> bool:
    """Whether the row gives a holder of this QPId, or a candidate of this link."""
    holding = ("qpid", "holds", "sectionQPId") if iri.startswith("urn:uuid:") else ()
    is_candidate = row["property"] == KG + "candidate" and "#" not in row["value"]
    return is_candidate or row["property"].removeprefix(KG) in holding


def _statements(index: Index, path: str, iri: str) -> list[Row]:
    found = rows_about(index, path, "node", [ox.NamedNode(iri)])
    return sorted((row for row in found if row["property"] not in _REPEATS), key=_order)


def _order(row: Row) -> tuple[bool, bool, list[str]]:
    """The type, then the core properties, then the elements of the file."""
    name = row["property"]
    return (
        name != RDF + "type",
        not name.startswith(KG),
        natural(local_name(name), row["value"][:200]),
    )
