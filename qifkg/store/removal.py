"""Take documents out of a store."""

from qifkg.errors import StoreError
from qifkg.mapping.links import resolve
from qifkg.store import originals
from qifkg.store.catalog import Catalog
from qifkg.store.keys import find_document
from qifkg.store.writer import Writer

_LISTED = 5


def remove(writer: Writer, keys: list[str], force: bool) -> list[str]:
    """Remove the documents with all their files, whose names are returned."""
    catalog = writer.catalog
    digests = list(dict.fromkeys(find_document(catalog, key) for key in keys))
    for digest in () if force else digests:
        _refuse_if_needed(catalog, digest, digests)
    files = [file for digest in digests for file in catalog.files(digest)]
    writer.record(
        [
            {"type": "removal", "sha512": file.sha512, "name": file.name, "document": file.digest}
            for file in files
        ]
    )
    writer.index()
    for file in files:
        originals.path_of(writer.folder, file.sha512).unlink(missing_ok=True)
    return [file.name for file in files]


def _refuse_if_needed(catalog: Catalog, digest: str, leaving: list[str]) -> None:
    needing = [
        catalog.names(other)[0]
        for other, citation in catalog.citing(digest)
        if other not in leaving and resolve(citation, catalog, other).target == digest
    ]
    if names := sorted(set(needing)):
        more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
        raise StoreError(
            f"{catalog.names(digest)[0]} is needed by {', '.join(names[:_LISTED])}{more}; "
            "--force removes it all the same"
        )
