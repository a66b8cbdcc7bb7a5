"""Take files into a store."""

import hashlib
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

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
class Choices:
    """What the index holds of a file. Ingesting it again can add either, but not undo it."""

    validate: bool = True
    geometry: bool = True


@dataclass(frozen=True)
class _Read:
    file: InputFile
    data: bytes
    sha512: str
    #: If the store has these bytes already.
    known: Identity | None


def ingest(
    folder: StoreFolder,
    paths: Paths,
    choices: Choices = Choices(),
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    wait: float | None = None,
    progress: Progress | None = None,
) -> IngestReport:
    files, refused = find_files(paths)
    if not files:
        return IngestReport((), tuple(refused), ())
    with explained(folder.path):
        folder.create()
    with writing(
        folder, "ingest", wait=wait, jobs=jobs, scheduler=scheduler, progress=progress
    ) as writer:
        return ingest_files(writer, files, refused, choices)


def ingest_files(
    writer: Writer, files: list[InputFile], refused: list[InputError], choices: Choices
) -> IngestReport:
    """Store every file before any is indexed, so that none is mapped before what it cites."""
    stored: list[IngestedFile] = []
    refused = list(refused)
    before = len(refused)
    sized = [(file, file.size) for file in files]
    in_flight: deque[list[_Read]] = deque()

    def tasks() -> Iterator[list[tuple[bytes, str]]]:
        for batch in batches(sized, _TASK):
            in_flight.append(_read_all(writer, batch, refused))
            yield [(one.data, one.file.label) for one in in_flight[-1] if not one.known]

    for answers in writer.pool.map(_identify, tasks(), sum(n for _, n in sized), len(files)):
        found = iter(answers)
        outcomes = [(one, one.known or next(found)) for one in in_flight.popleft()]
        refused += [outcome for _, outcome in outcomes if isinstance(outcome, InputError)]
        stored += _store(writer, [(r, i) for r, i in outcomes if isinstance(i, Identity)], choices)
        writer.progress("storing", len(stored) + len(refused) - before, len(files))
    return IngestReport(tuple(stored), tuple(refused), tuple(writer.index()))


def _read_all(writer: Writer, files: list[InputFile], refused: list[InputError]) -> list[_Read]:
    read = []
    for file in files:
        try:
            data = file.read()
        except InputError as error:
            refused.append(error)
            continue
        sha512 = hashlib.sha512(data).hexdigest()
        read.append(_Read(file, data, sha512, writer.catalog.identity(sha512)))
    return read


def _identify(files: list[tuple[bytes, str]]) -> list[Identity | InputError]:
    outcomes: list[Identity | InputError] = []
    for data, label in files:
        try:
            outcomes.append(read_source(data, label).identity)
        except InputError as error:
            outcomes.append(error)
    return outcomes


def _store(
    writer: Writer, files: list[tuple[_Read, Identity]], choices: Choices
) -> list[IngestedFile]:
    originals.keep_all(writer.folder, {one.sha512: one.data for one, _ in files})
    events: dict[tuple[str, str], log.Event] = {}
    stored = []
    for one, identity in files:
        key = (one.sha512, one.file.name)
        known = writer.catalog.file(*key)
        had = known and Choices(known.validate, known.geometry)
        wanted = _together(had, choices) if had else choices
        new = known is None and key not in events
        if wanted != had:
            events.setdefault(key, _event(one, identity, wanted))
        stored.append(IngestedFile(one.file.label, document_iri(identity.digest), new))
    writer.record(list(events.values()), {one.sha512: identity for one, identity in files})
    return stored


def _together(one: Choices, other: Choices) -> Choices:
    return Choices(one.validate or other.validate, one.geometry or other.geometry)


def _event(read: _Read, identity: Identity, choices: Choices) -> log.Event:
    return {
        "type": "ingest",
        "sha512": read.sha512,
        "name": read.file.name,
        "size": len(read.data),
        "source": read.file.origin,
        "document": identity.digest,
        "qpid": identity.qpid,
        "cites": [[citation.qpid, citation.uri] for citation in identity.citations],
        "validate": choices.validate,
        "geometry": choices.geometry,
    }
