"""Where the page of a thing is."""

import re
from urllib.parse import quote, urlencode

from qifkg.rdf.terms import DOCUMENTS, PREFIXES, digest_of

_BY_ROLE = {"actual component": "/part", "results": "/inspection", "item": "/characteristic"}
_DOCUMENT = re.compile(re.escape(DOCUMENTS) + "[^/#]*")


def document_of(iri: str) -> str | None:
    """The document that a node lies in; also for its findings and its record."""
    found = _DOCUMENT.match(iri)
    return found[0] if found else None


def address(path: str, **fields: object) -> str:
    given = {name: value for name, value in fields.items() if value}
    return path + ("?" + urlencode(given, safe=":/") if given else "")


def node_address(iri: str, role: str = "") -> str:
    """`role` is what a trace calls the node."""
    if role == "document":
        return f"/documents/{digest_of(iri)}"
    if name := term_name(iri):
        return "/terms/" + quote(name, safe=":")
    return address(_BY_ROLE.get(role, "/node"), iri=iri)


def line_address(iri: str, file: str, line: int | str) -> str:
    """The address of a line in a file of the document that `iri` lies in."""
    return address(f"/documents/{digest_of(iri)}/lines", file=file, line=line) + f"#L{line}"


def term_name(iri: str) -> str | None:
    """`kg:serial`, for a term in one of the namespaces that queries know."""
    names = (
        f"{prefix}:{iri.removeprefix(namespace)}"
        for prefix, namespace in PREFIXES.items()
        if iri.startswith(namespace)
    )
    return next(names, None)
