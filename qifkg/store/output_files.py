"""Files that are written for a user: whole or not at all, and never over a record."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from qifkg.errors import QifkgError
from qifkg.platforms import PARTIAL, long_path, patiently
from qifkg.store.record.folder import StoreFolder


@contextmanager
def output_file(path: Path, *, is_original: bool = False) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is whole."""
    protect(path, is_original)
    target = long_path(path, len(PARTIAL))
    is_device = target.exists() and not target.is_file()
    partial = target if is_device else target.with_name(target.name + PARTIAL)
    try:
        with partial.open("wb") as file:
            yield file
        if not is_device:
            patiently(lambda: partial.replace(target))
    except OSError as error:
        raise QifkgError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        if not is_device:
            with suppress(OSError):
                partial.unlink()


def protect(path: Path, is_original: bool = False) -> None:
    """A slip after -o must cost neither a QIF file nor a store's record."""
    if path.suffix.lower() == ".qif" and not is_original:
        raise QifkgError(f"{path}: this is the name of a QIF file; name another output")
    for folder in map(StoreFolder, Path(os.path.realpath(path)).parents):
        if folder.exists() and folder.log.is_file():
            raise QifkgError(f"{path}: this is inside a store; name a file outside it")
