"""Take files into a store."""

from dataclasses import dataclass
from functools import partial

from qifkg.errors import InputError
from qifkg.mapping.files import InputFile, Paths, find_files
from qifkg.mapping.source import Identity, read_source
from qifkg.mapping.terms import document_iri
from qifkg.store import log, originals
from qifkg.store.disk import explained
from qifkg.store.folder import StoreFolder
from qifkg.store.indexing import Progress
from qifkg.store.pool import batches
from qifkg.store.writer import Writer, writing

#: Bytes of XML for one task of a worker.
_TASK = 2 << 20


@dataclass(frozen=True)
class IngestedFile:
    path: str
    #: The IRI of the document that the file holds.
    document: str
    #: False if the store already had these bytes under this name.
    new: bool


@dataclass(frozen=True)
class IngestReport:
    files: tuple[IngestedFile, ...]
    #: The files that were not stored.
    refused: tuple[InputError, ...]
    #: A message for each stored document that could not be indexed.
    unindexed: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not (self.refused or self.unindexed)


@dataclass(frozen=True)
class _Kept:
    file: InputFile
    sha512: str
    size: int
    identity: Identity


def ingest(
    folder: StoreFolder,
    paths: Paths,
    *,
    validate: bool = True,
    jobs: int = 1,
    wait: float | None = None,
    progress: Progress | None = None,
) -> IngestReport:
    files, refused = find_files(paths)
    if not files:
        return IngestReport((), tuple(refused), ())
    with explained(folder.path):
        folder.create()
    with writing(folder, "ingest", wait=wait, jobs=jobs, progress=progress) as writer:
        return ingest_files(writer, files, refused, validate)


def ingest_files(
    writer: Writer, files: list[InputFile], refused: list[InputError], validate: bool
) -> IngestReport:
    """Store every file before any is indexed, so that none is mapped before what it cites."""
    stored: list[IngestedFile] = []
    refused = list(refused)
    done = 0
    sized = [(file, file.size) for file in files]
    work = partial(_keep_all, writer.folder)
    for outcomes in writer.pool.map(work, batches(sized, _TASK), sum(size for _, size in sized)):
        refused += [outcome for outcome in outcomes if isinstance(outcome, InputError)]
        stored += _record(writer, [o for o in outcomes if isinstance(o, _Kept)], validate)
        done += len(outcomes)
        writer.progress("storing", done, len(files))
    return IngestReport(tuple(stored), tuple(refused), tuple(writer.index()))


def _keep_all(folder: StoreFolder, files: list[InputFile]) -> list[_Kept | InputError]:
    outcomes: list[_Kept | InputError] = []
    for file in files:
        try:
            data = file.read()
            identity = read_source(data, file.label).identity
            outcomes.append(_Kept(file, originals.keep(folder, data), len(data), identity))
        except InputError as error:
            outcomes.append(error)
    return outcomes


def _record(writer: Writer, kept: list[_Kept], validate: bool) -> list[IngestedFile]:
    events: dict[tuple[str, str], log.Event] = {}
    stored = []
    for one in kept:
        key = (one.sha512, one.file.name)
        known = writer.catalog.file(*key)
        new = known is None and key not in events
        if new or (known and validate and not known.validate):
            events[key] = _event(one, validate)
        stored.append(IngestedFile(one.file.label, document_iri(one.identity.digest), new))
    writer.record(list(events.values()), {one.sha512: one.identity for one in kept})
    return stored


def _event(kept: _Kept, validate: bool) -> log.Event:
    return {
        "type": "ingest",
        "sha512": kept.sha512,
        "name": kept.file.name,
        "size": kept.size,
        "source": kept.file.origin,
        "document": kept.identity.digest,
        "qpid": kept.identity.qpid,
        "validate": validate,
    }
