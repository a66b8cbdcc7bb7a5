"""The folders that were given, and the files in them that a link's URI names. No other is read."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qifkg.mapping.links import possible_paths
from qifkg.reading.input_file import InputFile


@dataclass(frozen=True)
class Folders:
    #: The folders as the user wrote them, with symbolic links unresolved.
    given: tuple[Path, ...]

    @classmethod
    def of(cls, paths: Iterable[Path]) -> "Folders":
        """For a file that is given on its own, its folder counts."""
        folders = (path if os.path.isdir(path) else path.parent for path in paths)  # noqa: PTH112
        return cls(tuple(dict.fromkeys(folders)))

    def beside(self, file: InputFile, uri: str) -> Path | None:
        """The file that a URI names from a file's folder, or else the one of its name there."""
        for steps in possible_paths(uri):
            found = self._find(file.path.parent, steps)
            if found and self._really_holds(found):
                return found
        return None

    def leads_out(self, file: InputFile, uri: str) -> bool:
        """Whether a URI names a place outside, by `..` or through a symbolic link."""
        # A file in an archive cites from its place in there.
        folder = (file.path / file.member.name).parent if file.member else file.path.parent
        for steps in possible_paths(uri):
            found = self._find(folder, steps)
            if not any(self._ways(folder, steps)) or (found and not self._really_holds(found)):
                return True
        return False

    def _find(self, folder: Path, steps: list[str]) -> Path | None:
        return next(filter(None, (_descend(*way) for way in self._ways(folder, steps))), None)

    def _ways(self, folder: Path, steps: list[str]) -> Iterator[tuple[Path, Sequence[str]]]:
        """The way down from each given folder that holds a place, worked out from names alone."""
        if ".." not in steps:
            yield folder, steps
            return
        place = _parts(os.sep.join([str(folder), *steps]))  # noqa: PTH118
        for given in self.given:
            start = _parts(str(given))
            if list(map(str.casefold, place[: len(start)])) == list(map(str.casefold, start)):
                yield given, place[len(start) :]

    def _really_holds(self, path: Path) -> bool:
        around = set(path.resolve().parents)
        return any(folder.resolve() in around for folder in self.given)


def _parts(path: str) -> tuple[str, ...]:
    return Path(os.path.normpath(Path(path).absolute())).parts


def _descend(path: Path, steps: Sequence[str]) -> Path | None:
    try:
        for step in steps:
            if ":" in step:
                return None
            if not (path / step).exists():
                # The URI was most likely written on Windows, where letter case does not count.
                alike = (p.name for p in path.iterdir() if p.name.casefold() == step.casefold())
                step = min(alike, default=step)
            path = path / step
        return path if path.is_file() else None
    except (OSError, ValueError):
        return None
