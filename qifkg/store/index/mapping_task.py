"""All that a worker needs to map some stored documents, with no catalogue at hand."""

from dataclasses import dataclass, field, replace

from qifkg.errors import QifkgError
from qifkg.mapping.declarations import Declaration
from qifkg.mapping.links import Holder, resolve
from qifkg.mapping.source import Source, read_source
from qifkg.store.record import originals
from qifkg.store.record.catalog import Attachment, Catalog, StoredFile
from qifkg.store.record.folder import StoreFolder


@dataclass
class MappingTask:
    """A `Library` of the documents to map, and of those that their links lead to."""

    folder: StoreFolder
    digests: list[str]
    stored: dict[str, list[StoredFile]] = field(default_factory=dict)
    cited: dict[str, list[Holder]] = field(default_factory=dict)
    attachments: dict[str, list[Attachment]] = field(default_factory=dict)
    declarations: dict[str, Declaration] = field(default_factory=dict)
    #: The trusted certificates, as DER.
    trusted: list[bytes] = field(default_factory=list)
    #: For a worker that cannot see the store: by SHA-512, the original, or why there is none.
    carried: dict[str, bytes | QifkgError] = field(default_factory=dict)

    def holders(self, qpid: str) -> list[Holder]:
        return self.cited.get(qpid, [])

    def names(self, digest: str) -> list[str]:
        if digest not in self.stored:
            # The document is a candidate of an ambiguous link: not read, but named in a finding.
            holders = (holder for found in self.cited.values() for holder in found)
            return next(list(holder.names) for holder in holders if holder.digest == digest)
        return sorted({file.name for file in self.stored[digest]})

    def read(self, file: StoredFile) -> bytes:
        found = self.carried.get(file.sha512) or originals.read(self.folder, file.sha512, file.name)
        if isinstance(found, QifkgError):
            raise found
        return found

    def source(self, digest: str) -> Source:
        """Read a document's first file by name, so that lines do not depend on ingest order."""
        file = self.stored[digest][0]
        source = read_source(self.read(file), file.name, digest)
        return replace(source, declaration=self.declarations.get(digest, Declaration()))


def mapping_task_of(catalog: Catalog, digests: list[str], carry: bool = False) -> MappingTask:
    task = MappingTask(catalog.folder, digests)
    task.attachments = {digest: catalog.attachments(digest) for digest in digests}
    task.trusted = [certificate.der for certificate in catalog.trusted()]
    waiting = list(digests)
    while waiting:
        digest = waiting.pop()
        if digest in task.stored:
            continue
        task.stored[digest] = files = catalog.files(digest)
        task.declarations[digest] = catalog.declaration(digest)
        for citation in catalog.citations(digest):
            if citation.qpid and citation.qpid not in task.cited:
                task.cited[citation.qpid] = catalog.holders(citation.qpid)
            if target := resolve(citation, task, digest).target:
                waiting.append(target)
        for file in [f for f in files if f.signed or f is files[0]] if carry else ():
            try:
                task.carried[file.sha512] = task.read(file)
            except QifkgError as error:
                task.carried[file.sha512] = error
    return task
