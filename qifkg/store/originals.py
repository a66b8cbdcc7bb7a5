"""The bytes of each file, as they came, under their SHA-512."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from qifkg.errors import StoreError
from qifkg.store.disk import flush_folder, write_whole
from qifkg.store.folder import StoreFolder

_WRITES_AT_ONCE = 8


def path_of(folder: StoreFolder, sha512: str) -> Path:
    return folder.originals / sha512[:2] / sha512


def keep_all(folder: StoreFolder, by_sha512: dict[str, bytes]) -> None:
    """Store the bytes durably, before the log names them. A damaged copy is replaced."""

    def keep(sha512: str) -> Path | None:
        path, data = path_of(folder, sha512), by_sha512[sha512]
        if path.is_file() and path.read_bytes() == data:
            return None
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, data)
        return path.parent

    # Each write waits for the disk, which can serve several waits at once.
    with ThreadPoolExecutor(_WRITES_AT_ONCE) as threads:
        if changed := set(filter(None, threads.map(keep, by_sha512))):
            list(threads.map(flush_folder, [*changed, folder.originals]))


def read(folder: StoreFolder, sha512: str, name: str) -> bytes:
    """The bytes, once they are seen to be the ones that were stored."""
    path = path_of(folder, sha512)
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise DamagedOriginalError(f"{name}: the stored original is missing ({path})") from None
    if hashlib.sha512(data).hexdigest() != sha512:
        raise DamagedOriginalError(f"{name}: the stored original is damaged ({path})")
    return data


class DamagedOriginalError(StoreError):
    """An original that is gone, or no longer has its digest."""
