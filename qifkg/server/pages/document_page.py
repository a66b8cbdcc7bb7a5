"""The page of a document: what it holds, what it cites, its findings and its files."""

from collections import Counter

import pyoxigraph as ox

from qifkg.natural_sort import natural
from qifkg.query.declared_facts import declared_for
from qifkg.query.inspection_copies import Row
from qifkg.query.rows import rows_about
from qifkg.rdf.terms import KG, document_iri
from qifkg.server.pages.node_names import names_of
from qifkg.server.pages.original_page import files_of, findings_of
from qifkg.server.pages.shared_holders import arrivals_of
from qifkg.server.pages.views import Asked, View, paged
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder


def document(index: Index, folder: StoreFolder, asked: Asked) -> View:
    files = files_of(folder, asked.name)
    iri = document_iri(asked.name)

    def about(query: str) -> list[Row]:
        return list(rows_about(index, f"pages/{query}", "document", [ox.NamedNode(iri)]))

    facts, findings = about("document"), findings_of(index, iri)
    held = sorted(about("contents"), key=lambda row: natural(row["rank"], row["node"]))
    linked = sorted(about("links"), key=lambda r: natural(r["relation"], r.get("file"), r["node"]))
    once = {
        (row["relation"], row["node"], row.get("file"), row.get("problem")): row for row in linked
    }
    contents, links = paged(held, asked, "contents", 25), paged(once.values(), asked, "links", 25)
    values = {
        "iri": iri,
        "files": paged(files, asked, "files", 10),
        "file": files[0],
        "validated": {"property": KG + "validationOutcome", "value": "not validated"} not in facts,
        "facts": facts,
        "declared": declared_for(index, [iri]),
        "findings": paged(findings, asked, "findings"),
        "severities": Counter(row["severity"] for row in findings),
        "contents": contents,
        "links": links,
        "arrivals": arrivals_of(
            folder, ((row["through"], row["node"]) for row in linked if "through" in row)
        ),
        "names": names_of(index, (row["node"] for row in contents.items + links.items)),
    }
    return View("document.html", values)
