"""Virtuoso silently cuts an IRI of about 1,900 bytes, so a long one is stored under its digest."""

import hashlib
import re
from typing import Any

import pyoxigraph as ox

from qifkg.rdf.terms import BASE
from qifkg.store.remote.endpoint import Endpoint

LONGEST = 1500
_SHORT = BASE + "long/"
FULL_NAME = ox.NamedNode(_SHORT + "name")

_LITERAL_OR_LONG = re.compile(rb'".*"|<([^>]{%d,})>' % (LONGEST + 1))


def shortened(triples: bytes) -> bytes:
    """With a triple for each name that was replaced, which says what it was."""
    notes = set()

    def short(found: re.Match[bytes]) -> bytes:
        if not found[1]:
            return found[0]
        name = f"<{_SHORT}{hashlib.sha256(found[1]).hexdigest()}>".encode()
        notes.add(b'%b %b "%b" .\n' % (name, str(FULL_NAME).encode(), found[1]))
        return name

    return _LITERAL_OR_LONG.sub(short, triples) + b"".join(sorted(notes))


def full(endpoint: Endpoint, term: Any) -> Any:
    if not (isinstance(term, ox.NamedNode) and term.value.startswith(_SHORT)):
        return term
    for _, name in endpoint.rows("?g ?name", f"GRAPH ?g {{ {term} {FULL_NAME} ?name }}"):
        return ox.NamedNode(name.value)
    raise endpoint.error(f"the server has lost what {term} stands for; run `qifkg reindex`")
