"""Take a bag into a store."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qifkg.archive.bag_verification import Examined, examine
from qifkg.archive.bags import TAG_MANIFEST
from qifkg.archive.event_chains import Chains, history_events
from qifkg.archive.package import Package, Packed
from qifkg.errors import InputError, StoreError
from qifkg.notebook.display import (
    Block,
    Sentences,
)
from qifkg.plain_text import plural
from qifkg.reading.input_file import InputFile, printable
from qifkg.store.declaring import adopted_events
from qifkg.store.ingest import Choices, IngestReport, store_files
from qifkg.store.progress import Progress
from qifkg.store.record.disk import explained
from qifkg.store.record.folder import StoreFolder
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import Writer, writing


@dataclass(frozen=True, kw_only=True)
class _Bagged(InputFile):
    """It goes by the name that it was first ingested under, which is never used as a path."""

    packed: Packed
    digest: str = ""

    @property
    def name(self) -> str:
        return self.packed.name

    def read(self, first: int | None = None) -> bytes:
        data = super().read()
        if hashlib.sha512(data).hexdigest() != self.packed.sha512:
            raise InputError(self.label, "the file changed after the bag was verified")
        return data[:first]


class _Attached:
    """A `Finder` of the attachments in a bag."""

    def __init__(self, found: Examined, package: Package) -> None:
        self._files: dict[tuple[str, str | None], list[InputFile]] = defaultdict(list)
        for document in package.documents:
            for file in document.attachments:
                bagged = _Bagged(found.bag.files[file.path], packed=file)
                self._files[document.digest, file.uri].append(bagged)

    def find(self, citing: InputFile, uri: str) -> list[InputFile]:
        return self._files[citing.digest, uri] if isinstance(citing, _Bagged) else []


@dataclass(frozen=True, repr=False)
class ImportReport(IngestReport):
    """What came of importing a bag. It also has the attributes of `IngestReport`.

    Attributes:
        faults: What is wrong with the bag. With any fault, nothing was stored and `ok` is False.
    """

    faults: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return super().ok and not self.faults

    def _headline(self) -> str:
        return f"{plural(len(self.faults), 'fault')} in the bag; {super()._headline()}"

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("Faults", self.faults)
        yield from super()._blocks()


def import_bag(
    folder: StoreFolder,
    path: Path,
    choices: Choices,
    *,
    jobs: int = 1,
    wait: float | None = None,
    progress: Progress | None = None,
) -> ImportReport:
    if folder.path.resolve().is_relative_to(path.resolve()):
        raise StoreError(
            f"{folder.path}: a store inside the bag would make it invalid; name one outside it"
        )
    found = examine(path, jobs, progress)
    package = found.package
    if found.faults or package is None:
        return ImportReport((), (), (), found.report.faults)
    files = [
        _Bagged(found.bag.files[file.path], packed=file, digest=document.digest)
        for document in package.documents
        for file in document.files
    ]
    with explained(folder.path):
        folder.create()
    with writing(folder, "archive import", wait=wait, jobs=jobs, progress=progress) as writer:
        digests = {document.digest for document in package.documents}
        held = set(filter(writer.catalog.files, digests))
        stored, refused = store_files(writer, files, choices, _Attached(found, package))
        own_chain = found.chains.get(next(iter(package.chains), ""), ())
        writer.record(adopted_events(writer.catalog, own_chain, digests, held))
        _log_import(writer, found, package, any(file.new for file in stored))
        return ImportReport(tuple(stored), tuple(refused), tuple(index_and_log(writer)))


def _log_import(writer: Writer, found: Examined, package: Package, has_new_files: bool) -> None:
    chains = Chains(writer.folder)
    new = chains.add(event for path in package.chains for event in found.chains[path])
    events = list(history_events(new))
    if new or has_new_files or not chains.has_imported(package.identifier):
        source = printable(str(found.bag.folder.absolute()))
        about = {
            "bag": package.identifier,
            "source": source,
            "seal": found.bag.sha512(TAG_MANIFEST),
        }
        events.append({"type": "import", "documents": len(package.documents), **about})
    writer.record(events)
