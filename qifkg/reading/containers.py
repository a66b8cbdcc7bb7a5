"""Read plain files, gzip files and the members of zip archives, within the limits."""

import gzip
import io
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from qifkg import limits
from qifkg.errors import InputError
from qifkg.reading.xml_tree import check_size

GZIP, ZIP = (b"\x1f\x8b",), (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")

_CHUNK = 1 << 20
#: No gzip file unpacks to more than this many times its size.
_BEST_RATIO = 1032
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
#: The library puts no bound on what the other methods unpack in one step.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, struct.error, ValueError)


@dataclass(frozen=True)
class Member:
    """A file in a zip archive. It knows its place, so reading it needs no look at the others."""

    name: str
    offset: int
    info: zipfile.ZipInfo = field(compare=False, repr=False)


@contextmanager
def _explained(label: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, NotImplementedError, OverflowError) as error:
        cause = f"the archive is damaged or cut short ({error or 'it ends early'})"
        raise InputError(label, cause) from None
    except OSError as error:
        raise InputError(label, f"cannot be read: {error.strerror or error}") from None


def zip_members(path: Path, label: str) -> list[Member]:
    with _explained(label), zipfile.ZipFile(path) as archive:
        infos = archive.infolist()
    if len(infos) > limits.MAX_MEMBERS:
        cause = f"more members than the limit of {limits.MAX_MEMBERS:,} an archive; unpack it first"
        raise InputError(label, cause)
    members = (Member(_name_of(info), info.header_offset, info) for info in infos)
    return sorted((m for m in members if not m.name.endswith("/")), key=lambda m: m.name)


def check_unpacked(members: list[Member], label: str) -> None:
    if sum(member.info.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
        limit = f"{limits.MAX_UNPACKED_BYTES:,} bytes an archive"
        raise InputError(label, f"unpacks to more than the limit of {limit}; unpack it first")


def _name_of(info: zipfile.ZipInfo) -> str:
    name = info.filename
    if not info.flag_bits & _UTF8_NAME:
        # Many packers write UTF-8 without saying so.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


def read_plain(path: Path, label: str, first: int | None = None) -> bytes:
    """All of a file, or its `first` bytes."""
    with _explained(label):
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(label, "a pipe or a device, not a file; save its content as a file")
        if first is None:
            check_size(status.st_size, label)
        with path.open("rb") as file:
            return file.read(first)


def read_gzip(path: Path, label: str, first: int | None = None) -> bytes:
    with _explained(label), gzip.open(path) as stream:
        if first is not None:
            return stream.read(first)
        if path.stat().st_size * _BEST_RATIO > limits.MAX_FILE_BYTES:
            # Measured before any of it is kept, so that a refusal costs no memory.
            while stream.read(_CHUNK):
                check_size(stream.tell(), label)
            stream.seek(0)
        return _gather(stream)


def gzip_size(path: Path) -> int:
    """The unpacked size that a gzip file states in its last bytes, as far as it can be true."""
    with path.open("rb") as file:
        packed = file.seek(-4, io.SEEK_END)
        return max(packed, min(int.from_bytes(file.read(), "little"), packed * _BEST_RATIO))


def read_member(path: Path, member: Member, label: str, first: int | None = None) -> bytes:
    info = member.info
    if info.flag_bits & _ENCRYPTED:
        raise InputError(label, "encrypted; unpack the archive with its password first")
    if info.compress_type not in _METHODS:
        raise InputError(label, "packed by a method other than Deflate; unpack the archive first")
    if first is None:
        check_size(info.file_size, label)
    with _explained(label), path.open("rb") as file:
        file.seek(member.offset)
        mark, name_length, extra_length = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
        if mark != ZIP[0]:
            raise zipfile.BadZipFile("the member is not where the archive lists it")
        file.seek(name_length + extra_length, io.SEEK_CUR)
        # The stream ends at the stated size, and then compares the checksum.
        with zipfile.ZipExtFile(file, "r", info) as stream:
            return _gather(stream) if first is None else stream.read(first)


def _gather(stream: io.BufferedIOBase) -> bytes:
    data = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        data.write(chunk)
    return data.getvalue()
