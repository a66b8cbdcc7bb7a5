"""A set of plain files, among which links are resolved without ingesting them."""

import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from qifkg.errors import InputError
from qifkg.mapping.links import Holder, Library, folded, possible_paths
from qifkg.mapping.source import Identity, Source, read_source
from qifkg.reading.input_file import InputFile


@dataclass(frozen=True)
class Entry:
    """What the first reading of a file found. It is small enough to send to another process."""

    file: InputFile
    identity: Identity
    size: int
    checksum: int
    #: The number of links between this file and one that the user named.
    level: int = 0
    #: The parsed document, if `read_entry` was asked to keep it.
    source: Source | None = field(default=None, compare=False, repr=False)

    def read(self) -> bytes:
        """The file's bytes, which must still be those of the first reading."""
        data = self.file.read()
        if zlib.crc32(data) != self.checksum:
            raise InputError(self.file.label, "the file changed while it was being read")
        return data


def read_entry(file: InputFile, level: int = 0, *, keep: bool = False) -> Entry | InputError:
    """The entry of a file, or the reason why it cannot be read as QIF."""
    try:
        data = file.read()
        source = read_source(data, file.label)
    except InputError as error:
        return error
    return Entry(
        file, source.identity, len(data), zlib.crc32(data), level, source if keep else None
    )


def _place(file: InputFile) -> str:
    """Where a file lies, by names alone. An archive counts as a folder."""
    path = file.path / file.member.name if file.member else file.path
    return os.path.normpath(path.absolute())


class FileSet:
    """A `Library` that remembers only what each file is, and reads it again when it is needed.

    `store` is asked only for a QPId or a document that no file of the set holds.
    """

    def __init__(
        self, read: Iterable[Entry | InputError] = (), store: Library | None = None
    ) -> None:
        self.store = store
        #: The entries of each document, by digest. Copies of a document share a digest.
        self.entries: dict[str, list[Entry]] = {}
        #: Why the other files could not be read.
        self.errors: list[InputError] = []
        #: A document that is already parsed. It is used in place of the first file of its digest.
        self.current: Source | None = None
        #: The copy that links are followed from, for copies may lie beside different plans.
        self.citing: Entry | None = None
        self._by_place: dict[str, list[Entry]] = defaultdict(list)
        self._by_qpid: dict[str | None, dict[str, None]] = defaultdict(dict)
        self._by_name: dict[str, list[Entry]] = defaultdict(list)
        for found in read:
            if isinstance(found, Entry):
                self.add(found)
            else:
                self.errors.append(found)

    @property
    def files(self) -> dict[str, list[InputFile]]:
        """The files of each document, by digest."""
        return {digest: [e.file for e in entries] for digest, entries in self.entries.items()}

    def add(self, entry: Entry) -> None:
        """Take one more file into the set."""
        self.entries.setdefault(entry.identity.digest, []).append(entry)
        self._by_qpid[entry.identity.qpid][entry.identity.digest] = None
        self._by_name[entry.file.name.casefold()].append(entry)
        if entry.identity.qpid:
            self._by_place[folded(_place(entry.file))].append(entry)

    def at_uri(self, citing: str, uri: str) -> set[str]:
        """The documents that lie where a URI leads from the folder of the `citing` one."""
        one = self.citing
        copies = [one] if one and one.identity.digest == citing else self.entries.get(citing, [])
        return {entry.identity.digest for copy in copies for entry in self._beside(copy, uri)}

    def _beside(self, citing: Entry, uri: str) -> list[Entry]:
        folder = Path(_place(citing.file)).parent
        for steps in possible_paths(uri):
            place = os.path.normpath(folder.joinpath(*steps))
            if alike := self._by_place.get(folded(place)):
                return [entry for entry in alike if _place(entry.file) == place] or alike
        return []

    def with_qpid(self, qpid: str | None) -> list[str]:
        """The digests of the set's own documents that have a QPId."""
        return list(self._by_qpid.get(qpid, ())) if qpid else []

    def named(self, name: str) -> list[Entry]:
        """The entries with a file name, whatever its letter case and percent escapes."""
        spellings = {name.casefold(), unquote(name).casefold()}
        return [entry for spelling in spellings for entry in self._by_name.get(spelling, ())]

    def holders(self, qpid: str) -> Sequence[Holder]:
        """The documents that have a QPId: the set's own, or else the store's."""
        own = [Holder(digest, tuple(self.names(digest))) for digest in self.with_qpid(qpid)]
        return own or (self.store.holders(qpid) if self.store else ())

    def names(self, digest: str) -> Sequence[str]:
        """The names of the files that hold a document."""
        if digest not in self.entries and self.store:
            return self.store.names(digest)
        return sorted({entry.file.name for entry in self.entries[digest]})

    def source(self, digest: str) -> Source:
        """A document, parsed."""
        if self.current and self.current.digest == digest:
            return self.current
        if digest not in self.entries and self.store:
            return self.store.source(digest)
        entry = self.entries[digest][0]
        return read_source(entry.read(), entry.file.label, digest)
