"""Synthetic archives of a given size, with their stores."""

import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from processes import QIFKG, Run, run

from qifkg.demo import Archive, write_archive
from qifkg.demo.truth import Inspection

#: Files held back, to be added one at a time.
LATE = 5


def size_of(folder: Path) -> int:
    """Bytes, with files that are hard links to one another counted once."""
    found = (path.stat() for path in folder.rglob("*") if path.is_file())
    return sum({status.st_ino: status.st_size for status in found}.values())


@dataclass
class Plant:
    """An archive, and its store once that is needed. A store from an earlier run is used again."""

    folder: Path
    results: int

    @cached_property
    def archive(self) -> Archive:
        for name in ("files", "late"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        archive = write_archive(self.folder / "files", results=self.results + LATE)
        (self.folder / "late").mkdir()
        for inspection in archive.inspections[-LATE:]:
            inspection.path.rename(self.folder / "late" / inspection.path.name)
        return archive

    @cached_property
    def ingest(self) -> Run:
        files = self.archive.folder
        shutil.rmtree(self.folder / "store", ignore_errors=True)
        return run(*QIFKG, "ingest", files, "--store", self.folder / "store", watch_memory=True)

    @property
    def store(self) -> Path:
        if not (self.folder / "store").exists():
            _ = self.ingest
        return self.folder / "store"

    def command(self, *arguments: object) -> tuple[object, ...]:
        return (*QIFKG, *arguments, "--store", self.store)

    @property
    def inspection(self) -> Inspection:
        """That of a part which is like most: from the middle, and in no study."""
        return self.archive.inspections[self.results // 2]

    @property
    def serial(self) -> str:
        return str(self.inspection.serial)
