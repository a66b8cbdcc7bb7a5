"""Find stored documents by what a user calls them."""

import re

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.mapping.links import file_name_in
from qifkg.mapping.source import uuid_of
from qifkg.name_keys import unwrapped
from qifkg.rdf.terms import digest_of, document_iri
from qifkg.store.record.arrivals import Arrivals
from qifkg.store.record.catalog import Catalog, StoredFile

#: A SHA-512, or enough of its start.
SHA512_START = re.compile(r"(?i)[0-9a-f]{16,128}")


def find_documents(catalog: Catalog, key: str) -> list[str]:
    """The digests of the documents with this QPId, IRI, digest, SHA-512 or file name."""
    if qpid := _qpid_in(key):
        return [holder.digest for holder in catalog.holders(qpid)]
    return sorted({file.digest for file in find_copies(catalog, key)})


def find_copies(catalog: Catalog, key: str) -> list[StoredFile]:
    """The files that a key names: all of a document's, or only those with the SHA-512 or name.

    A name that no file has is taken in any letter case and spacing.
    """
    return exact_copies(catalog, key) or catalog.files_like(file_name_in(key))


def exact_copies(catalog: Catalog, key: str) -> list[StoredFile]:
    """As `find_copies`, but a name must be spelt as it is stored."""
    if qpid := _qpid_in(key):
        return [file for holder in catalog.holders(qpid) for file in catalog.files(holder.digest)]
    if not key:
        return []
    code = key.strip().lower()
    return (
        (code and catalog.files(digest_of(code) or code))
        or (SHA512_START.fullmatch(code) and catalog.files_starting(code))
        or catalog.files_named(key)
        or catalog.files_named(file_name_in(key))
    )


def _qpid_in(key: str) -> str | None:
    return uuid_of(unwrapped(key))


def find_document(catalog: Catalog, key: str) -> str:
    digests = find_documents(catalog, key)
    if not digests:
        raise UnknownKeyError(f"no stored document has the QPId, IRI or file name {key!r}")
    if len(digests) > 1:
        arrivals = Arrivals(catalog.folder)
        listed = "".join(
            f"\n  {document_iri(digest)}  "
            + ", ".join(arrivals.of_file(file.sha512, file.name) for file in catalog.files(digest))
            for digest in digests
        )
        raise AmbiguousKeyError(f"{key} names {len(digests)} documents; give one of:{listed}")
    return digests[0]
