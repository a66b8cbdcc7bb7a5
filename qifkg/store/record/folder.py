"""The places in a store's folder, and the version of its format."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qifkg.errors import StoreError
from qifkg.platforms import PARTIAL, long_path
from qifkg.store.record.disk import flush_folder, write_whole

FORMAT = 1
_FORMAT_LINE = re.compile(rb"qifkg store format (\d+)\s*")
#: Characters of an original's path below `originals`.
_ORIGINAL_ROOM = 132


@dataclass(frozen=True)
class StoreFolder:
    path: Path
    #: Where the index is made for a store on a read-only medium, if that has none of use.
    scratch: Path | None = None

    @property
    def format_file(self) -> Path:
        return self.path / "FORMAT"

    @property
    def log(self) -> Path:
        return self.path / "log.jsonl"

    @property
    def incoming(self) -> Path:
        return self.path / "incoming.jsonl"

    @property
    def originals(self) -> Path:
        return long_path(self.path / "originals", _ORIGINAL_ROOM)

    @property
    def index(self) -> Path:
        """Everything in here follows from the originals and the log."""
        return (self.scratch or self.path) / "index"

    @property
    def catalog(self) -> Path:
        return self.index / "catalog.sqlite"

    @property
    def tables(self) -> Path:
        """They are here even if a server holds the graph."""
        return self.index / "tables"

    @property
    def remote(self) -> Path:
        """If this file exists, it names the server that holds the index."""
        return (self.scratch or self.path) / "remote.json"

    def exists(self) -> bool:
        return self.format_file.is_file()

    def require(self) -> None:
        """Raise unless this is a store that this release can read."""
        if not self.exists() and self._has_record():
            raise StoreError(
                f"{self.path}: this store has lost its file FORMAT; run `qifkg repair`"
            )
        if not self.exists():
            raise StoreError(
                f"{self.path}: there is no store here. "
                "Make one with `qifkg ingest`, or name another with --store"
            )
        found = _FORMAT_LINE.fullmatch(self.format_file.read_bytes())
        if not found:
            raise StoreError(
                f"{self.format_file}: this does not name a store format; run `qifkg repair`"
            )
        if int(found[1]) > FORMAT:
            raise StoreError(
                f"{self.path}: the store has format {int(found[1])}, and this qifkg reads formats "
                f"up to {FORMAT}. Upgrade qifkg; the store was not touched"
            )

    def create(self) -> None:
        """Make an empty store, unless there is one."""
        if not self.exists() and not self._has_record():
            if self.path.is_file():
                raise StoreError(f"{self.path}: this is a file; a store is a folder")
            self.path.mkdir(parents=True, exist_ok=True)
            foreign = any(entry.suffix != PARTIAL for entry in self.path.iterdir())
            # Another process may have made the store since the first look.
            if foreign and not self.exists():
                raise StoreError(f"{self.path}: this folder is not a store, and it is not empty")
            if not self.exists():
                # A writer that was quicker may clear this one's unfinished file away.
                with suppress(FileNotFoundError):
                    self._write_format()
        self.require()

    def restore_format(self) -> list[str]:
        """Write FORMAT anew if it is lost or names no format, and then say so in a message."""
        said = self.format_file.read_bytes() if self.exists() else b""
        is_lost = not _FORMAT_LINE.fullmatch(said) and self._has_record()
        if is_lost:
            self._write_format()
        self.require()
        return [f"FORMAT: the file was missing or damaged, and held {said[:80]!r}"] * is_lost

    def _has_record(self) -> bool:
        if self.log.is_file():
            with self.log.open("rb") as file:
                if b'"agent":"qifkg ' in file.read(4096):
                    return True
        return any(len(path.name) == 128 for path in self.originals.glob("??/*"))

    def _write_format(self) -> None:
        write_whole(self.format_file, f"qifkg store format {FORMAT}\n".encode())
        flush_folder(self.path)
