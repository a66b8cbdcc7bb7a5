"""Find and keep the files that documents name, if they lie inside what was given to ingest."""

import io
import os
import posixpath
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from qifkg.errors import InputError
from qifkg.reading import containers
from qifkg.reading.input_file import InputFile
from qifkg.store.record import originals
from qifkg.store.record.catalog import Attachment, Catalog
from qifkg.store.record.file_names import folded, is_relative, paths_in
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.incoming import Incoming, announce
from qifkg.store.record.log import Event


class Keeper:
    """Stores attachments, and gathers an event for each that the catalogue does not have."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._kept: dict[InputFile, tuple[str, int] | None] = {}
        self._events: dict[Attachment, Event] = {}
        self.refused: list[InputError] = []

    def keep(self, digest: str, uri: str, files: Iterable[InputFile]) -> None:
        for file in files:
            if file not in self._kept:
                self._kept[file] = self._store(file)
            if kept := self._kept[file]:
                self._note(Attachment(file.name, *kept, digest, uri), file.origin)

    def _store(self, file: InputFile) -> tuple[str, int] | None:
        try:
            stream = io.BytesIO(file.read()) if file.member else file.path.open("rb")
        except OSError as error:
            self.refused.append(InputError(file.label, f"cannot be read: {error.strerror}"))
        except InputError as error:
            self.refused.append(error)
        else:
            folder = self._catalog.folder
            with stream:
                return originals.keep_stream(
                    folder,
                    stream,
                    lambda sha512: announce(folder, [Incoming(sha512, file.name, file.origin)]),
                )
        return None

    def _note(self, attachment: Attachment, source: str) -> None:
        if attachment not in self._catalog.attachments(attachment.digest):
            event = {"type": "attachment", **asdict(attachment), "source": source}
            event["document"] = event.pop("digest")
            self._events.setdefault(attachment, event)

    def take_events(self) -> list[Event]:
        events, self._events = self._events, {}
        return list(events.values())


class Surroundings:
    """Finds named files in the folders given to ingest. No path outside them is even looked up."""

    def __init__(self, store: StoreFolder, given: Sequence[Path]) -> None:
        self._store = store.path.resolve()
        self._roots = [_plain(path) for path in given if os.path.isdir(path)]  # noqa: PTH112
        self._real_roots = [root.resolve() for root in self._roots]
        self._listing = lru_cache(256)(_listing)
        self._members = lru_cache(2)(_members)

    def find(self, citing: InputFile, uri: str) -> list[InputFile]:
        look = self._packed if citing.member else self._on_disk
        return next(([found] for path in _places(uri) if (found := look(citing, path))), [])

    def _packed(self, citing: InputFile, path: str) -> InputFile | None:
        assert citing.member
        members = self._members(citing.path)
        wanted = posixpath.normpath(posixpath.join(posixpath.dirname(citing.member.name), path))
        name = _spelling(wanted, members.get(folded(wanted), {}))
        return InputFile(citing.path, members[folded(wanted)][name]) if name else None

    def _on_disk(self, citing: InputFile, path: str) -> InputFile | None:
        if not (is_relative(path) or Path(path).is_absolute()) or "\0" in path:
            return None
        wanted = _plain(citing.path.parent / path)
        found = next((root for root in self._roots if wanted.is_relative_to(root)), None)
        if found is None:
            return None
        for step in wanted.relative_to(found).parts:
            name = _spelling(step, self._listing(found).get(folded(step), ()))
            if name is None or not self._is_inside(found := found / name):
                return None
        return InputFile(found) if os.path.isfile(found) else None  # noqa: PTH113

    def _is_inside(self, path: Path) -> bool:
        """Whether a path, with its links followed, is in a given folder and outside the store."""
        real = Path(os.path.realpath(path))
        inside = any(real.is_relative_to(root) for root in self._real_roots)
        return inside and not real.is_relative_to(self._store)


def _places(uri: str) -> Iterator[str]:
    paths = paths_in(uri)
    yield from paths
    # An absolute path is that of the machine which wrote the document. What was handed over
    # with it lies beside it.
    yield from (posixpath.basename(path) for path in paths if not is_relative(path))


def _plain(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (resolve would ask the file system)


def _spelling(wanted: str, alike: Iterable[str]) -> str | None:
    """The name itself; else the only one that Windows would take for it."""
    names = list(alike)
    return wanted if wanted in names else names[0] if len(names) == 1 else None


def _listing(folder: Path) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    try:
        for entry in folder.iterdir():
            found.setdefault(folded(entry.name), []).append(entry.name)
    except OSError:
        return {}
    return found


def _members(archive: Path) -> dict[str, dict[str, containers.Member]]:
    found: dict[str, dict[str, containers.Member]] = {}
    for member in containers.zip_members(archive, str(archive)):
        found.setdefault(folded(member.name), {})[member.name] = member
    return found
