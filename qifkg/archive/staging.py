"""A folder that appears whole or not at all."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qifkg.errors import QifkgError
from qifkg.platforms import PARTIAL, long_path, patiently
from qifkg.store.record import originals
from qifkg.store.record.disk import flush_folder
from qifkg.store.record.folder import StoreFolder


@contextmanager
def new_folder(target: Path) -> Iterator[Path]:
    """A folder beside `target` that takes its name at the end. Nothing that exists is replaced."""
    home = long_path(target.resolve())
    name = home.name or "qifkg"
    partial = home.with_name(f"{name}.{os.getpid()}-{secrets.token_hex(2)}{PARTIAL}")
    try:
        if home.exists() and (not home.is_dir() or any(home.iterdir())):
            raise QifkgError(f"{target}: this exists already; name a new or empty folder")
        if target.resolve() == Path.cwd().resolve():
            raise QifkgError(f"{target}: this is the current folder; name a new one")
        partial.mkdir(parents=True)
        _delete_abandoned(home.parent, name)
        yield partial
        if home.exists():
            patiently(home.rmdir)
        patiently(lambda: partial.rename(home))
        flush_folder(home.parent)
    except OSError as error:
        raise QifkgError(f"{target}: cannot be written: {error.strerror or error}") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _delete_abandoned(parent: Path, name: str) -> None:
    """Delete the unfinished folders of this name whose process was killed."""
    import psutil

    pattern = re.compile(rf"{re.escape(name)}\.(\d{{1,9}})-[0-9a-f]{{4}}{re.escape(PARTIAL)}")
    for path in parent.glob("*" + PARTIAL):
        if (found := pattern.fullmatch(path.name)) and not psutil.pid_exists(int(found[1])):
            shutil.rmtree(path, ignore_errors=True)


def copy_out(folder: StoreFolder, sha512: str, name: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        originals.copy(folder, sha512, name, file)
