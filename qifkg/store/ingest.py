"""Take files into a store."""

import hashlib
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from qifkg.batching import batches
from qifkg.errors import InputError
from qifkg.mapping.declarations import Declaring
from qifkg.mapping.source import Identity, read_source
from qifkg.notebook.display import (
    Block,
    Displayed,
    Sentences,
    Table,
)
from qifkg.plain_text import plural
from qifkg.rdf.terms import document_iri
from qifkg.reading.file_search import Paths, find_files
from qifkg.reading.input_file import InputFile
from qifkg.store.declaring import declaration_events
from qifkg.store.progress import Progress
from qifkg.store.provenance import archive_facts
from qifkg.store.provenance.attachments import Keeper, Surroundings
from qifkg.store.record import log, originals
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.disk import explained
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.incoming import Incoming, announce
from qifkg.store.reversals import Reversals
from qifkg.store.shared_qpids import warn_of_shared_qpids
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import Writer, writing

#: Bytes of XML for one task of a worker.
_TASK = 2 << 20
#: Bytes within which XML has its first tag.
_START = 4096


@dataclass(frozen=True)
class IngestedFile:
    path: str
    #: The IRI of the document that the file holds.
    document: str
    #: False if the store already had these bytes under this name.
    new: bool
    #: Whether this ingest changed what is declared of the document.
    declared: bool = False


@dataclass(frozen=True, repr=False)
class IngestReport(Displayed):
    """What an ingest stored, and what it could not.

    Attributes:
        ok: Whether every file was stored and indexed.
        files: The stored files, each with `path`, `document` (its IRI) and `new`.
        refused: An `InputError` for each file that was not stored.
        unindexed: A message for each stored document that could not be indexed.
    """

    files: tuple[IngestedFile, ...]
    refused: tuple[InputError, ...]
    unindexed: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not (self.refused or self.unindexed)

    def _headline(self) -> str:
        new = sum(file.new for file in self.files)
        return (
            f"{plural(new, 'file')} stored, {len(self.files) - new:,} there already, "
            f"{len(self.refused):,} refused, {len(self.unindexed):,} not indexed"
        )

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("Refused", self.refused)
        yield Sentences("Not indexed", self.unindexed)
        yield Table("", ("path", "new"), self.files)


@dataclass(frozen=True)
class Choices:
    """What the index holds of a file. Ingesting it again can add either, but not undo it."""

    validate: bool = True
    geometry: bool = True
    #: Unlike those two, a declaration can be corrected and withdrawn.
    declaring: Declaring = field(default_factory=Declaring)


class Finder(Protocol):
    """Where the files that documents name come from: folders, or a bag."""

    def find(self, citing: InputFile, uri: str) -> Iterable[InputFile]: ...


@dataclass(frozen=True)
class _Known:
    """What the log says of a file's content."""

    identity: Identity
    signed: bool
    named: tuple[str, ...]


@dataclass(frozen=True)
class _Read:
    file: InputFile
    data: bytes
    sha512: str
    #: None unless the store has these bytes already.
    known: _Known | None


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
    given = list(map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths))
    files, refused = find_files(given)
    if not files:
        return IngestReport((), tuple(refused), ())
    with explained(folder.path):
        folder.create()
    with writing(
        folder, "ingest", wait=wait, jobs=jobs, scheduler=scheduler, progress=progress
    ) as writer:
        return ingest_files(writer, files, refused, choices, given)


def ingest_files(
    writer: Writer,
    files: list[InputFile],
    refused: list[InputError],
    choices: Choices,
    given: Sequence[Path] = (),
) -> IngestReport:
    """Store every file before any is indexed, so that none is mapped before what it cites.

    Files that the documents name are kept too, if they lie in one of the `given` folders.
    """
    stored, failed = store_files(writer, files, choices, Surroundings(writer.folder, given))
    return IngestReport(tuple(stored), (*refused, *failed), tuple(index_and_log(writer)))


def store_files(
    writer: Writer, files: Sequence[InputFile], choices: Choices, finder: Finder
) -> tuple[list[IngestedFile], list[InputError]]:
    stored: list[IngestedFile] = []
    refused: list[InputError] = []
    keeper = Keeper(writer.catalog)
    reversals = Reversals(writer.catalog, choices.declaring)
    sized = [(file, file.size) for file in files]
    #: The QPId of each document that is new to the store.
    arrived: dict[str, str | None] = {}
    in_flight: deque[list[_Read]] = deque()

    def tasks() -> Iterator[list[tuple[bytes, str]]]:
        for batch in batches(sized, _TASK):
            in_flight.append(_read_all(writer, batch, refused))
            yield [(one.data, one.file.label) for one in in_flight[-1] if not one.known]

    for answers in writer.pool.map(_identify, tasks(), sum(n for _, n in sized), len(files)):
        found = iter(answers)
        outcomes = [(one, one.known or next(found)) for one in in_flight.popleft()]
        refused += [outcome for _, outcome in outcomes if isinstance(outcome, InputError)]
        known = [(one, outcome) for one, outcome in outcomes if isinstance(outcome, _Known)]
        identities = (content.identity for _, content in known)
        arrived |= {i.digest: i.qpid for i in identities if not writer.catalog.files(i.digest)}
        for one, content in known:
            reversals.note(content.identity.digest, one.sha512, one.file.name)
        stored += _store(writer, known, choices)
        for one, content in known:
            for uri in content.named:
                keeper.keep(content.identity.digest, uri, finder.find(one.file, uri))
        writer.record(keeper.take_events())
        writer.progress("storing", len(stored) + len(refused), len(files))
    reversals.warn()
    warn_of_shared_qpids(writer.catalog, arrived)
    return stored, refused + keeper.refused


def _read_all(writer: Writer, files: list[InputFile], refused: list[InputError]) -> list[_Read]:
    read = []
    for file in files:
        try:
            data = file.read()
        except InputError as error:
            refused.append(error)
            continue
        sha512 = hashlib.sha512(data).hexdigest()
        read.append(_Read(file, data, sha512, _catalogued(writer.catalog, sha512)))
    return read


def _catalogued(catalog: Catalog, sha512: str) -> _Known | None:
    identity = catalog.identity(sha512)
    if identity is None:
        return None
    file = catalog.copies(sha512)[0]
    return _Known(identity, file.signed, file.named)


def _identify(files: list[tuple[bytes, str]]) -> list[_Known | InputError]:
    outcomes: list[_Known | InputError] = []
    for data, label in files:
        try:
            source = read_source(data, label)
        except InputError as error:
            outcomes.append(error)
            continue
        signed, named = (
            archive_facts.signatures(source.root),
            archive_facts.named_files(source.root),
        )
        outcomes.append(_Known(source.identity, bool(signed), tuple(named)))
    return outcomes


def _store(
    writer: Writer, files: list[tuple[_Read, _Known]], choices: Choices
) -> list[IngestedFile]:
    coming = (Incoming(r.sha512, r.file.name, r.file.origin) for r, _ in files if not r.known)
    announce(writer.folder, coming)
    originals.keep_all(writer.folder, {one.sha512: one.data for one, _ in files})
    events: dict[tuple[str, str], log.Event] = {}
    stored = []
    digests = (content.identity.digest for _, content in files)
    declarations = declaration_events(writer.catalog, digests, choices.declaring)
    declared = {event["document"] for event in declarations}
    for one, content in files:
        key = (one.sha512, one.file.name)
        known = writer.catalog.file(*key)
        had = known and Choices(known.validate, known.geometry)
        wanted = _together(had, choices) if had else choices
        new = known is None and key not in events
        if wanted != had:
            events.setdefault(
                key, _event(one.data, one.sha512, one.file.name, one.file.origin, content, wanted)
            )
        digest = content.identity.digest
        stored.append(IngestedFile(one.file.label, document_iri(digest), new, digest in declared))
    writer.record([*events.values(), *declarations], {one.sha512: c.identity for one, c in files})
    return stored


def _together(one: Choices, other: Choices) -> Choices:
    return Choices(one.validate or other.validate, one.geometry or other.geometry)


def event_for_original(
    folder: StoreFolder, sha512: str, name: str, source: str, choices: Choices
) -> log.Event | None:
    """The event that takes in an original which lies in the store; None if it is no sound QIF."""
    try:
        with originals.path_of(folder, sha512).open("rb") as file:
            # A CAD model may not fit in memory.
            if b"<" not in file.read(_START):
                return None
        data = originals.read(folder, sha512, name)
    except (FileNotFoundError, originals.DamagedOriginalError):
        return None
    (content,) = _identify([(data, name)])
    return (
        _event(data, sha512, name, source, content, choices)
        if isinstance(content, _Known)
        else None
    )


def _event(
    data: bytes, sha512: str, name: str, source: str, content: _Known, choices: Choices
) -> log.Event:
    identity = content.identity
    return {
        "type": "ingest",
        "sha512": sha512,
        "name": name,
        "size": len(data),
        "source": source,
        "document": identity.digest,
        "qpid": identity.qpid,
        "cites": [[citation.qpid, citation.uri] for citation in identity.citations],
        "named": list(content.named),
        "signed": content.signed,
        "validate": choices.validate,
        "geometry": choices.geometry,
    }
