"""The documents of one run: the files given, those beside them that they cite, and a store's."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from urllib.parse import unquote

from qifkg.errors import InputError
from qifkg.mapping.links import Holder, Library, file_name_in
from qifkg.mapping.source import Identity, Source, read_source
from qifkg.reading.input_file import InputFile
from qifkg.validation.data_graph import Neighbours


@dataclass(frozen=True)
class Entry:
    file: InputFile
    identity: Identity
    size: int
    checksum: int
    #: The number of links from a file that was given.
    level: int = 0
    #: Kept from the first reading, where there is one file only.
    source: Source | None = field(default=None, compare=False, repr=False)

    def read(self) -> bytes:
        data = self.file.read()
        if zlib.crc32(data) != self.checksum:
            raise InputError(self.file.label, "the file changed while it was being read")
        return data


def read_entry(file: InputFile, level: int = 0, *, keep: bool = False) -> Entry | InputError:
    try:
        data = file.read()
        source = read_source(data, file.label)
    except InputError as error:
        return error
    return Entry(
        file, source.identity, len(data), zlib.crc32(data), level, source if keep else None
    )


class Shelf:
    """A library. A store is asked only for a QPId that no file here holds."""

    def __init__(self, entries: Iterable[Entry] = (), store: Library | None = None) -> None:
        self.store = store
        self.entries: dict[str, list[Entry]] = defaultdict(list)
        self._by_qpid: dict[str | None, dict[str, None]] = defaultdict(dict)
        self._by_name: dict[str, list[Entry]] = defaultdict(list)
        #: The document being checked, from the very file that the findings will name.
        self.current: Source | None = None
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        self.entries[entry.identity.digest].append(entry)
        self._by_qpid[entry.identity.qpid][entry.identity.digest] = None
        self._by_name[entry.file.name.casefold()].append(entry)

    def own_holders(self, qpid: str | None) -> list[Holder]:
        digests = self._by_qpid.get(qpid, ()) if qpid else ()
        return [Holder(digest, tuple(self.names(digest))) for digest in digests]

    def holders(self, qpid: str) -> Sequence[Holder]:
        return self.own_holders(qpid) or (self.store.holders(qpid) if self.store else ())

    def names(self, digest: str) -> Sequence[str]:
        if digest not in self.entries and self.store:
            return self.store.names(digest)
        return sorted({entry.file.name for entry in self.entries[digest]})

    def source(self, digest: str) -> Source:
        if self.current and self.current.digest == digest:
            return self.current
        if digest not in self.entries and self.store:
            return self.store.source(digest)
        entry = self.entries[digest][0]
        return read_source(entry.read(), entry.file.label, digest)

    def named(self, name: str) -> list[Entry]:
        spellings = {name.casefold(), unquote(name).casefold()}
        return [entry for spelling in spellings for entry in self._by_name.get(spelling, ())]

    def neighbours(self, leads_out: Callable[[str], bool]) -> Neighbours:
        return Neighbours(
            lambda name: [(e.identity.digest, e.identity.qpid) for e in self.named(name)],
            self._stored_holders,
            lambda digest: min((entry.level for entry in self.entries.get(digest, ())), default=0),
            leads_out,
        )

    def _stored_holders(self, qpid: str) -> list[tuple[str, str]]:
        holders = self.store.holders(qpid) if self.store else ()
        return [(holder.digest, min(holder.names)) for holder in holders]

    def bearing_on(self, entries: Iterable[Entry]) -> list[Entry]:
        """The entries that the findings of some depend on: all that a worker has to be sent."""
        found: dict[str, None] = {}
        waiting = [entry.identity for entry in entries]
        for identity in list(waiting):
            # Of the other holders of a QPId, a finding names only the first.
            found |= dict.fromkeys(
                sorted(self._by_qpid[identity.qpid])[:2] if identity.qpid else ()
            )
        seen = set()
        while waiting:
            identity = waiting.pop()
            if identity.digest not in seen:
                seen.add(identity.digest)
                waiting += (entry.identity for entry in self._cited(identity))
        return [entry for digest in sorted({*found, *seen}) for entry in self.entries[digest]]

    def _cited(self, identity: Identity) -> Iterator[Entry]:
        for citation in identity.citations:
            holders = self.own_holders(citation.qpid)
            yield from (self.entries[holder.digest][0] for holder in holders)
            yield from () if holders else self.named(file_name_in(citation.uri))
