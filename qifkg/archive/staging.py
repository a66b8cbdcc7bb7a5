"""A folder that appears whole or not at all."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qifkg.errors import QifkgError
from qifkg.store.record import originals
from qifkg.store.record.disk import PARTIAL, flush_folder
from qifkg.store.record.folder import StoreFolder


@contextmanager
def new_folder(target: Path) -> Iterator[Path]:
    """A folder beside `target` that takes its name at the end. Nothing that exists is replaced."""
    home = target.resolve()
    partial = home.with_name(f"{home.name or 'qifkg'}.{secrets.token_hex(4)}{PARTIAL}")
    try:
        if home.exists() and (not home.is_dir() or any(home.iterdir())):
            raise QifkgError(f"{target}: this exists already; name a new or empty folder")
        if home == Path.cwd().resolve():
            raise QifkgError(f"{target}: this is the current folder; name a new one")
        partial.mkdir(parents=True)
        yield partial
        if home.exists():
            home.rmdir()
        partial.rename(home)
        flush_folder(home.parent)
    except OSError as error:
        raise QifkgError(f"{target}: cannot be written: {error.strerror or error}") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def copy_out(folder: StoreFolder, sha512: str, name: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        originals.copy(folder, sha512, name, file)
