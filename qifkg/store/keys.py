"""Find stored documents by what a user calls them."""

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.mapping.links import file_name_in
from qifkg.mapping.source import uuid_of
from qifkg.mapping.terms import digest_of, document_iri
from qifkg.store.catalog import Catalog


def find_documents(catalog: Catalog, key: str) -> list[str]:
    """The digests of the documents with this QPId, IRI, digest, SHA-512 or file name."""
    if qpid := uuid_of(key.removeprefix("urn:uuid:")):
        return [holder.digest for holder in catalog.holders(qpid)]
    files = key and (
        catalog.files(digest_of(key) or key)
        or catalog.copies(key.lower())
        or catalog.files_named(key)
        or catalog.files_named(file_name_in(key))
    )
    return sorted({file.digest for file in files or ()})


def find_document(catalog: Catalog, key: str) -> str:
    digests = find_documents(catalog, key)
    if not digests:
        raise UnknownKeyError(f"no stored document has the QPId, IRI or file name {key!r}")
    if len(digests) > 1:
        listed = "".join(f"\n  {document_iri(d)}  {', '.join(catalog.names(d))}" for d in digests)
        raise AmbiguousKeyError(f"{key} names {len(digests)} documents; give one of:{listed}")
    return digests[0]
