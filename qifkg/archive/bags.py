"""BagIt 1.0 (RFC 8493): seal a folder as a bag, and compare a bag with its manifests."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unicodedata import normalize

import bagit  # type: ignore[import-untyped]

from qifkg.errors import QifkgError
from qifkg.platforms import long_path
from qifkg.reading.input_file import printable
from qifkg.store.record.disk import flush_file
from qifkg.store.record.originals import sha512_of

MANIFEST, TAG_MANIFEST = "manifest-sha512.txt", "tagmanifest-sha512.txt"
_DECLARATION, _INFO = "bagit.txt", "bag-info.txt"
TAG_FILES = (_DECLARATION, _INFO, MANIFEST, TAG_MANIFEST)
_AT_ONCE = 8


def seal(bag: Path, info: Mapping[str, str]) -> str:
    """Write the tag files beside `data`, and return the SHA-512 of the tag manifest.

    The library writes only version 0.97, and changes the working folder to do so. It checks these.
    """
    payload = sorted(path for path in _entries(bag / "data"))
    size = sum(path.stat().st_size for path in payload)
    fields = {**info, "Payload-Oxum": f"{size}.{len(payload)}"}
    (bag / _DECLARATION).write_bytes(b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n")
    (bag / _INFO).write_bytes("".join(f"{k}: {v}\n" for k, v in fields.items()).encode())
    _write_manifest(bag, MANIFEST, payload)
    _write_manifest(bag, TAG_MANIFEST, [bag / name for name in TAG_FILES if name != TAG_MANIFEST])
    try:
        bagit.Bag(str(bag)).validate(completeness_only=True)
    except bagit.BagError as error:
        raise QifkgError(f"the bag was not written completely: {error}") from None
    return _flushed_sha512(bag / TAG_MANIFEST)


def _write_manifest(bag: Path, name: str, paths: list[Path]) -> None:
    with ThreadPoolExecutor(_AT_ONCE) as threads:
        digests = list(threads.map(_flushed_sha512, paths))
    lines = (f"{d}  {_name(bag, path)}\n" for d, path in zip(digests, paths, strict=True))
    (bag / name).write_bytes("".join(lines).encode())


def _flushed_sha512(path: Path) -> str:
    flush_file(path)
    return sha512_of(path)


def _name(bag: Path, path: Path) -> str:
    return normalize("NFC", printable(path.relative_to(bag).as_posix()))


def _entries(folder: Path) -> Iterator[Path]:
    """All but folders. No link is followed, nor a junction on Windows."""
    for path in folder.iterdir():
        if path.is_dir() and not _is_link(path):
            yield from _entries(path)
        else:
            yield path


def _is_link(path: Path) -> bool:
    return path.is_symlink() or (path.is_dir() and path.resolve().parent != path.parent.resolve())


class Bag:
    """A bag on disk. Paths come from its folders alone, never from what its files say."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            what = "a bag is a folder; unpack this first" if folder.exists() else "no such folder"
            raise QifkgError(f"{folder}: {what}")
        if not any(os.path.lexists(folder / name) for name in TAG_FILES):
            raise QifkgError(f"{folder}: this is not a bag; it has no {_DECLARATION}")
        self.folder = folder
        self._root = root = long_path(folder)
        try:
            found = {path: _name(root, path) for path in _entries(root)}
        except OSError as error:
            raise QifkgError(f"{error.filename}: cannot be read: {error.strerror}") from None
        #: The keys are the files' names in a manifest.
        self.files: dict[str, Path] = {}
        self._odd: list[str] = []
        for path, name in found.items():
            if not path.is_file() or path.is_symlink() or self.files.setdefault(name, path) != path:
                self._odd.append(name)
        #: The SHA-512 of each file that `faults` found to be as its manifest says.
        self.sound: dict[str, str] = {}

    def faults(self) -> list[str]:
        """A message for each file that is changed, missing or extra."""
        if self._odd:
            return [f"{name}: extra: a link, or not a regular file" for name in sorted(self._odd)]
        if lost := [name for name in TAG_FILES if name not in self.files]:
            return [f"{name}: missing" for name in lost]
        try:
            bag = bagit.Bag(str(self._root))
        except (bagit.BagError, ValueError, OSError) as error:
            return self._changed_tags() or [f"{_DECLARATION}: the bag cannot be read: {error}"]
        listed = {
            normalize("NFC", name.replace(os.sep, "/")): digests.get("sha512", "").lower()
            for name, digests in bag.entries.items()
        }
        return sorted({*self._compare(listed), *self._changed_tags()})

    def _changed_tags(self) -> list[str]:
        """This avoids bagit, which gives up on a damaged tag file without saying which."""
        text = self.files[TAG_MANIFEST].read_bytes().decode(errors="replace")
        listed = dict(
            line.replace(" *", " ").split()[::-1]
            for line in text.splitlines()
            if len(line.split()) == 2
        )
        names = [name for name in TAG_FILES if name != TAG_MANIFEST]
        if not all(name in listed for name in names):
            return [f"{TAG_MANIFEST}: changed"]
        return [_changed(name) for name in names if self.sha512(name) != listed[name].lower()]

    def sha512(self, name: str) -> str | None:
        try:
            return sha512_of(self.files[name])
        except OSError:
            return None

    def _compare(self, listed: dict[str, str]) -> Iterator[str]:
        yield from (f"{name}: missing" for name in listed.keys() - self.files.keys())
        yield from (f"{name}: extra" for name in self.files.keys() - {*listed, TAG_MANIFEST})
        present = list(listed.keys() & self.files.keys())
        with ThreadPoolExecutor(_AT_ONCE) as threads:
            for name, sha512 in zip(present, threads.map(self.sha512, present), strict=True):
                if sha512 == listed[name]:
                    self.sound[name] = sha512
                else:
                    yield _changed(name) if sha512 else f"{name}: cannot be read"


def _changed(name: str) -> str:
    return f"{name}: changed" + (f", or its line in {TAG_MANIFEST} is" if name in TAG_FILES else "")
