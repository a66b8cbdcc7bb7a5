"""The bytes of each file, as they came, under their SHA-512."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from qifkg.errors import StoreError
from qifkg.store.disk import flush_folder, write_whole
from qifkg.store.folder import StoreFolder


def path_of(folder: StoreFolder, sha512: str) -> Path:
    return folder.originals / sha512[:2] / sha512


def keep(folder: StoreFolder, data: bytes) -> str:
    """Store the bytes and return their SHA-512. A damaged copy of them is replaced."""
    sha512 = hashlib.sha512(data).hexdigest()
    path = path_of(folder, sha512)
    if not (path.is_file() and path.read_bytes() == data):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, data)
    return sha512


def make_durable(folder: StoreFolder, kept: Iterable[str]) -> None:
    """To be called before the log names these originals."""
    for parent in {path_of(folder, sha512).parent for sha512 in kept}:
        flush_folder(parent)
    if folder.originals.is_dir():
        flush_folder(folder.originals)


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
