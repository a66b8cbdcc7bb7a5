"""The bytes of each file, as they came, under their SHA-512."""

import hashlib
import os
import re
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO

from qifkg.errors import StoreError
from qifkg.platforms import PARTIAL, patiently
from qifkg.store.record.disk import flush_folder, whole_file, write_whole
from qifkg.store.record.folder import StoreFolder

SHA512 = re.compile(r"[0-9a-f]{128}")

_WRITES_AT_ONCE = 8
_CHUNK = 1 << 20


def path_of(folder: StoreFolder, sha512: str) -> Path:
    return folder.originals / sha512[:2] / sha512


def present(folder: StoreFolder) -> set[str]:
    """The SHA-512 by which each file in its place in `originals` is named."""
    return {name for home, name in _listed(folder) if name[:2] == home and SHA512.fullmatch(name)}


def partial_files(folder: StoreFolder) -> list[Path]:
    """The files in `originals` that were being written when a run was killed."""
    return [folder.originals / home / n for home, n in _listed(folder) if n.endswith(PARTIAL)]


def _listed(folder: StoreFolder) -> Iterator[tuple[str, str]]:
    for home in folder.originals.glob("??"):
        with suppress(NotADirectoryError, FileNotFoundError):
            # A Path for each file would take five times as long.
            yield from ((home.name, name) for name in os.listdir(home))  # noqa: PTH208


def keep_all(folder: StoreFolder, by_sha512: dict[str, bytes]) -> None:
    """Store the bytes durably, before the log names them. A damaged copy is replaced."""

    def keep(sha512: str) -> Path | None:
        path, data = path_of(folder, sha512), by_sha512[sha512]
        if path.is_file() and patiently(path.read_bytes) == data:
            return None
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, data)
        return path.parent

    # Each write waits for the disk, which can serve several waits at once.
    with ThreadPoolExecutor(_WRITES_AT_ONCE) as threads:
        if changed := set(filter(None, threads.map(keep, by_sha512))):
            list(threads.map(flush_folder, [*changed, folder.originals]))


def keep_stream(
    folder: StoreFolder, stream: IO[bytes], announce: Callable[[str], None] | None = None
) -> tuple[str, int]:
    """As `keep_all`, for a file that may not fit in memory. Return its SHA-512 and size.

    `announce` is given the SHA-512 before anything is written.
    """
    sha512 = _pass_through(stream, None)
    path = path_of(folder, sha512)
    if is_sound(folder, sha512):
        return sha512, path.stat().st_size
    if announce:
        announce(sha512)
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as file:
        stream.seek(0)
        if _pass_through(stream, file) != sha512:
            raise StoreError(f"{stream.name}: the file changed while it was being read")
    flush_folder(path.parent)
    flush_folder(folder.originals)
    return sha512, path.stat().st_size


def _pass_through(source: IO[bytes], target: IO[bytes] | None) -> str:
    digest = hashlib.sha512()
    while chunk := source.read(_CHUNK):
        digest.update(chunk)
        if target:
            target.write(chunk)
    return digest.hexdigest()


def sha512_of(path: Path) -> str:
    with patiently(lambda: path.open("rb")) as file:
        return _pass_through(file, None)


def is_sound(folder: StoreFolder, sha512: str) -> bool:
    try:
        return sha512_of(path_of(folder, sha512)) == sha512
    except OSError:
        return False


def require_sound(folder: StoreFolder, sha512: str, name: str) -> None:
    if not is_sound(folder, sha512):
        raise damage(folder, sha512, name)


def read(folder: StoreFolder, sha512: str, name: str) -> bytes:
    """The bytes, once they are seen to be the ones that were stored."""
    path = path_of(folder, sha512)
    try:
        data = patiently(path.read_bytes)
    except FileNotFoundError:
        raise damage(folder, sha512, name) from None
    if hashlib.sha512(data).hexdigest() != sha512:
        raise damage(folder, sha512, name)
    return data


def copy(folder: StoreFolder, sha512: str, name: str, target: IO[bytes]) -> None:
    """As `read`, in chunks. The check comes first, because a pipe cannot take bytes back."""
    require_sound(folder, sha512, name)
    with patiently(lambda: path_of(folder, sha512).open("rb")) as file:
        shutil.copyfileobj(file, target, _CHUNK)


def damage(folder: StoreFolder, sha512: str, name: str) -> "DamagedOriginalError":
    path = path_of(folder, sha512)
    harm = "damaged" if path.exists() else "missing"
    return DamagedOriginalError(f"{name}: the stored original is {harm} ({path})")


class DamagedOriginalError(StoreError):
    """An original that is gone, or no longer has its digest."""

    def __str__(self) -> str:
        return f"{self.args[0]}; `qifkg check` says how to repair it"
