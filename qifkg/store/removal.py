"""Take documents out of a store."""

from collections import defaultdict
from collections.abc import Iterator

import pyoxigraph as ox

from qifkg.errors import StoreError, UnknownKeyError
from qifkg.mapping.links import resolve
from qifkg.rdf.terms import digest_of, document_iri
from qifkg.store.lookups import about
from qifkg.store.record import originals
from qifkg.store.record.catalog import Attachment, Catalog, StoredFile
from qifkg.store.record.document_keys import exact_copies, find_copies, find_document
from qifkg.store.record.log import Event
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import Writer

_LISTED = 5


def remove(writer: Writer, keys: list[str], force: bool) -> list[str]:
    """Remove the documents with all their files, whose names are returned."""
    catalog = writer.catalog
    digests = list(dict.fromkeys(_named_exactly(catalog, key) for key in keys))
    if not force:
        writer.index()
        for digest in digests:
            _refuse_if_needed(writer, digest, set(digests))
    files = [file for digest in digests for file in catalog.files(digest)]
    leaving: list[Attachment | StoredFile] = [a for d in digests for a in catalog.attachments(d)]
    leaving += files
    writer.record(list(map(_event, leaving)))
    index_and_log(writer)
    for file in leaving:
        if not catalog.has_original(file.sha512):
            originals.path_of(writer.folder, file.sha512).unlink(missing_ok=True)
    return [file.name for file in files]


def _named_exactly(catalog: Catalog, key: str) -> str:
    """A name in another spelling may be that of a file which is gone, or was never stored."""
    digest = find_document(catalog, key)
    if not exact_copies(catalog, key):
        names = " or ".join(sorted({repr(file.name) for file in find_copies(catalog, key)}))
        raise UnknownKeyError(
            f"no stored file is named {key!r}, so nothing was removed; did you mean {names}?"
        )
    return digest


def _event(file: Attachment | StoredFile) -> Event:
    event = {"type": "removal", "sha512": file.sha512, "name": file.name, "document": file.digest}
    return (
        event if isinstance(file, StoredFile) else {**event, "type": "detachment", "uri": file.uri}
    )


def _refuse_if_needed(writer: Writer, digest: str, leaving: set[str]) -> None:
    catalog = writer.catalog
    needing = set(_needing(writer, digest, leaving)) - leaving
    if names := sorted({name for other in needing for name in catalog.names(other)[:1]}):
        more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
        raise StoreError(
            f"{catalog.names(digest)[0]} is needed by {', '.join(names[:_LISTED])}{more}; "
            "--force removes it all the same"
        )


def _needing(writer: Writer, digest: str, leaving: set[str]) -> Iterator[str]:
    """The documents that link to this one, or cite a section that no other would still hold."""
    for other, citation in writer.catalog.citing(digest):
        if resolve(citation, writer.catalog, other).target == digest:
            yield other
    others: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for row in about(writer.folder, "cited-sections", [ox.NamedNode(document_iri(digest))]):
        others[row["section"]][row["role"]].add(digest_of(row["other"]) or "")
    for by_role in others.values():
        if by_role["holds"] <= leaving:
            yield from by_role["cites"]
