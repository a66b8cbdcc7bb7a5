"""All that a worker needs to map some stored documents, with no catalogue at hand."""

from dataclasses import dataclass, field

from qifkg.errors import QifkgError
from qifkg.mapping.links import Holder, resolve
from qifkg.mapping.source import Source, read_source
from qifkg.store import originals
from qifkg.store.catalog import Catalog, StoredFile
from qifkg.store.folder import StoreFolder


@dataclass
class Bundle:
    """A `Library` of the documents to map, and of those that their links lead to."""

    folder: StoreFolder
    digests: list[str]
    stored: dict[str, list[StoredFile]] = field(default_factory=dict)
    cited: dict[str, list[Holder]] = field(default_factory=dict)
    #: For a worker that cannot see the store: by digest, the original, or why there is none.
    carried: dict[str, bytes | QifkgError] = field(default_factory=dict)

    def holders(self, qpid: str) -> list[Holder]:
        return self.cited.get(qpid, [])

    def names(self, digest: str) -> list[str]:
        return sorted({file.name for file in self.stored[digest]})

    def original(self, digest: str) -> bytes:
        """That of the first file by name, so that lines do not depend on the order of ingest."""
        file = self.stored[digest][0]
        found = self.carried.get(digest) or originals.read(self.folder, file.sha512, file.name)
        if isinstance(found, QifkgError):
            raise found
        return found

    def source(self, digest: str) -> Source:
        return read_source(self.original(digest), self.stored[digest][0].name, digest)


def bundle_of(catalog: Catalog, digests: list[str], carry: bool = False) -> Bundle:
    bundle = Bundle(catalog.folder, digests)
    waiting = list(digests)
    while waiting:
        digest = waiting.pop()
        if digest in bundle.stored:
            continue
        bundle.stored[digest] = catalog.files(digest)
        for citation in catalog.citations(digest):
            if citation.qpid and citation.qpid not in bundle.cited:
                bundle.cited[citation.qpid] = catalog.holders(citation.qpid)
            if target := resolve(citation, bundle, digest).target:
                waiting.append(target)
        if carry and bundle.stored[digest]:
            try:
                bundle.carried[digest] = bundle.original(digest)
            except QifkgError as error:
                bundle.carried[digest] = error
    return bundle
