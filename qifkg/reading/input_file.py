"""One QIF file to read, wherever it lies: on disk, packed, or among others in an MTConnect file."""

from dataclasses import dataclass, replace
from functools import lru_cache
from hashlib import sha256
from pathlib import Path, PurePosixPath

from qifkg.errors import InputError
from qifkg.reading import containers
from qifkg.reading.containers import Member
from qifkg.reading.encodings import as_utf8
from qifkg.reading.envelopes import Wrapped, wrapped_documents


@dataclass(frozen=True)
class Part:
    """One of several documents in an MTConnect file."""

    #: From 1.
    number: int
    size: int
    #: This stands for the whole file, and tells whether it has changed.
    checksum: bytes


@dataclass(frozen=True)
class InputFile:
    #: The file on disk, which may be an archive.
    path: Path
    member: Member | None = None
    gzipped: bool = False
    part: Part | None = None

    @property
    def name(self) -> str:
        """The base name, by which other documents may cite the file."""
        name = self.member.name.rpartition("/")[2] if self.member else self.path.name
        if self.gzipped and name[1:].lower().endswith(".gz"):
            name = name[:-3]
        if self.part:
            name = f"{PurePosixPath(name).stem}-{self.part.number}.qif"
        return printable(name)

    @property
    def label(self) -> str:
        """What messages call the file."""
        return self._from(self.path)

    @property
    def origin(self) -> str:
        """Where the file was found, for the log."""
        return self._from(self.path.absolute())

    def _from(self, path: Path) -> str:
        member = f"/{self.member.name}" if self.member else ""
        part = f"/{self.name}" if self.part else ""
        return printable(f"{path}{member}{part}")

    @property
    def size(self) -> int:
        """Bytes, to share out work by. A file that cannot be looked at fails when it is read."""
        if self.part:
            return self.part.size
        if self.member:
            return self.member.info.file_size
        try:
            return containers.gzip_size(self.path) if self.gzipped else self.path.stat().st_size
        except OSError:
            return 0

    def read(self, first: int | None = None) -> bytes:
        """The bytes of the QIF file, unpacked: all, or only the `first` so many."""
        if self.part:
            found = _documents(replace(self, part=None), self.part.checksum)
            return found[self.part.number - 1].data[:first]
        if self.member:
            return containers.read_member(self.path, self.member, self.label, first)
        read = containers.read_gzip if self.gzipped else containers.read_plain
        return read(self.path, self.label, first)

    def parts(self, data: bytes) -> list["InputFile"]:
        """A file for each document, if this file's `data` wraps several; else this file."""
        found = wrapped_documents(as_utf8(data, self.label))
        checksum = sha256(data).digest()
        parts = [Part(number, len(one.data), checksum) for number, one in enumerate(found, 1)]
        return [replace(self, part=part) for part in parts] if len(parts) > 1 else [self]


@lru_cache(1)
def _documents(whole: InputFile, checksum: bytes) -> list[Wrapped]:
    """Kept, because the documents of one file are read one after another."""
    data = whole.read()
    if sha256(data).digest() != checksum:
        raise InputError(whole.label, "the file changed while it was being read")
    return wrapped_documents(as_utf8(data, whole.label))


def printable(name: str) -> str:
    """A file name as valid Unicode: bytes that the file system cannot decode are escaped."""
    return name.encode("utf-8", "backslashreplace").decode("utf-8")
