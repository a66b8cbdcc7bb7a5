"""Where a worker writes a result. Nothing is sent before it is whole, so no 200 is cut short.

A large one goes to a file, so that neither the worker nor a slow client ties up memory.
"""

import io
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

from qifkg.server.refusals import Refusal
from qifkg.server.server_settings import MB

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_IN_MEMORY = MB // 2


@dataclass(frozen=True)
class Payload:
    media_type: str
    #: Whoever sends a file deletes it.
    body: bytes | Path
    #: What the client must be told beside it.
    warnings: tuple[str, ...] = ()
    #: For a recall, how many parts cannot be ruled out.
    not_ruled_out: int | None = None


@dataclass
class _Spool:
    folder: Path = Path()
    limit: int = 0
    #: The files of the current job.
    files: list[Path] = field(default_factory=list)


_spool = _Spool()


def use(folder: Path, limit: int) -> None:
    """Also have this worker's temporary files made where they are found if it is killed."""
    _spool.folder, _spool.limit = folder, limit
    _temporary(folder, os.getpid()).mkdir(mode=0o700, parents=True, exist_ok=True)
    tempfile.tempdir = str(_temporary(folder, os.getpid()))


def payload(
    media_type: str, write: Callable[[IO[bytes]], object], warnings: tuple[str, ...] = ()
) -> Payload:
    """What `write` writes. For a job in a worker; `responses.sent` delivers it."""
    with _Output() as output:
        write(cast(IO[bytes], output))
        return Payload(media_type, output.path or b"".join(output.chunks), warnings)


def finish(keep: bool) -> None:
    """End a job. Its files now belong to the server's process, or are deleted."""
    while _spool.files:
        path = _spool.files.pop()
        if not keep:
            path.unlink(missing_ok=True)
        _note(_spool.folder, os.getpid()).unlink(missing_ok=True)


def discard(folder: Path, pid: int) -> None:
    """Delete what a killed worker was writing."""
    shutil.rmtree(_temporary(folder, pid), ignore_errors=True)
    with suppress(OSError):
        for name in _note(folder, pid).read_text(encoding="ascii").split():
            (folder / name).unlink(missing_ok=True)
        _note(folder, pid).unlink()


def _temporary(folder: Path, pid: int) -> Path:
    return folder / f"{pid}.temporary"


def _note(folder: Path, pid: int) -> Path:
    return folder / f"{pid}.unfinished"


class _Output(io.BufferedIOBase):
    def __init__(self) -> None:
        self.chunks: list[bytes] = []
        self.path: Path | None = None
        self._file: IO[bytes] | None = None
        self._size = 0

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer", /) -> int:
        chunk = bytes(data)
        self._size += len(chunk)
        if self._size > _spool.limit:
            limit = f"the server's limit of {_spool.limit / MB:g} MB"
            raise Refusal(507, f"the result is larger than {limit}; ask for less at a time")
        self.chunks.append(chunk)
        if self._size > _IN_MEMORY:
            self._file = self._file or self._open()
            self._file.writelines(self.chunks)
            self.chunks.clear()
        return len(chunk)

    def _open(self) -> IO[bytes]:
        # A cleaner of old temporary files may have been here since the server started.
        _spool.folder.mkdir(mode=0o700, exist_ok=True)
        self.path = _spool.folder / secrets.token_hex(8)
        _spool.files.append(self.path)
        names = " ".join(path.name for path in _spool.files)
        _note(_spool.folder, os.getpid()).write_text(names, encoding="ascii")
        return self.path.open("wb")

    def close(self) -> None:
        super().close()
        if self._file:
            self._file.close()
