"""Find the QIF files that a user means by a list of paths."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from qifkg.errors import InputError

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


@dataclass(frozen=True)
class InputFile:
    """A file to read."""

    path: Path

    @property
    def name(self) -> str:
        """The base name, by which other documents may cite the file."""
        return printable(self.path.name)

    @property
    def label(self) -> str:
        """What messages call the file."""
        return printable(str(self.path))

    @property
    def origin(self) -> str:
        """Where the file was found, for the log."""
        return printable(str(self.path.absolute()))

    @property
    def size(self) -> int:
        """Bytes, to share out work by. A file that cannot be looked at fails when it is read."""
        try:
            return self.path.stat().st_size
        except OSError:
            return 0

    def read(self) -> bytes:
        try:
            return self.path.read_bytes()
        except OSError as error:
            raise InputError(self.label, f"cannot be read: {error.strerror}") from None


def printable(name: str) -> str:
    """A file name as valid Unicode: bytes that the file system cannot decode are escaped."""
    return name.encode("utf-8", "backslashreplace").decode("utf-8")


def find_files(paths: Paths) -> tuple[list[InputFile], list[InputError]]:
    """The files named and the `.qif` files below the folders named; and the paths that fail."""
    files: dict[InputFile, None] = {}
    errors: list[InputError] = []
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        if path.is_dir():
            found = list(_below(path, errors))
            if not found:
                errors.append(InputError(printable(str(path)), "no .qif files in this folder"))
            files.update(dict.fromkeys(found))
        elif path.exists():
            files[InputFile(path)] = None
        else:
            errors.append(InputError(printable(str(path)), "no such file or folder"))
    return list(files), errors


def _below(folder: Path, errors: list[InputError]) -> Iterator[InputFile]:
    def unreadable(error: OSError) -> None:
        errors.append(InputError(printable(error.filename), f"cannot be read: {error.strerror}"))

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders.sort()
        for name in sorted(names):
            if name.lower().endswith(".qif"):
                yield InputFile(Path(parent, name))
