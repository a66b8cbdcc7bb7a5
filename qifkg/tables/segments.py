"""The files of the tables: segments, which never change, and a manifest for each checkpoint.

A segment has the rows of some documents, in one Parquet file for each table, sorted by document. A
manifest lists the segments of one moment, each with those of its documents that are out of date.
"""

import json
import shutil
import zlib
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from qifkg.errors import StoreError

#: The folder of the writer's unfinished work.
WORK = "work"


class DamagedTablesError(StoreError):
    """Tables that are missing or cannot be read."""

    def __str__(self) -> str:
        return f"the index's tables cannot be read ({self.args[0]}); run `qifkg reindex`"


@dataclass(frozen=True)
class Segment:
    name: str
    documents: int
    rows: int
    #: The CRC-32 of the file of each table that has rows.
    checksums: dict[str, int]
    #: The IRIs of its documents that were removed, or have newer rows in another segment.
    masked: tuple[str, ...] = ()

    def file(self, folder: Path, table: str) -> Path:
        return folder / self.name / f"{table}.parquet"


def manifest_path(folder: Path, checkpoint: str) -> Path:
    return folder / f"{checkpoint}.json"


def manifest_of(segments: Iterable[Segment], checkpoint: str) -> bytes:
    return json.dumps(_sealed(list(map(asdict, segments)), checkpoint)).encode()


def _sealed(listed: object, checkpoint: str) -> dict[str, object]:
    """The checksum covers the name too, so that no manifest can pass for another."""
    return {"crc32": zlib.crc32(json.dumps([checkpoint, listed]).encode()), "segments": listed}


def read_manifest(folder: Path, checkpoint: str) -> list[Segment]:
    """The segments of a checkpoint."""
    try:
        found = json.loads(manifest_path(folder, checkpoint).read_bytes())
        # Index version 3 has the bare list. It is outdated, not damaged.
        listed = found if isinstance(found, list) else found["segments"]
        if found not in (listed, _sealed(listed, checkpoint)):
            raise ValueError
        return [Segment(**fields | {"masked": tuple(fields["masked"])}) for fields in listed]
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        raise DamagedTablesError("their manifest is missing or damaged") from None


def are_present(folder: Path, checkpoint: str) -> bool:
    try:
        segments = read_manifest(folder, checkpoint)
    except DamagedTablesError:
        return False
    return all(each.file(folder, table).exists() for each in segments for table in each.checksums)


def checksum(path: Path) -> int:
    value = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            value = zlib.crc32(chunk, value)
    return value


def require_sound(folder: Path, segments: Sequence[Segment], only: str | None = None) -> None:
    """Parquet has no checksums of its own, so a changed byte could pass for another value.

    `only` is the one table to look at.
    """
    for segment in segments:
        for table, expected in segment.checksums.items():
            path = segment.file(folder, table)
            if only in (None, table) and (not path.exists() or checksum(path) != expected):
                raise DamagedTablesError(f"{path} is damaged")


def sweep(folder: Path, checkpoints: Container[str]) -> None:
    """Delete all but what these checkpoints need."""
    needed = {WORK}
    for path in folder.glob("*.json"):
        if path.stem in checkpoints:
            needed.add(path.name)
            with suppress(DamagedTablesError):
                needed.update(each.name for each in read_manifest(folder, path.stem))
    for path in folder.glob("*"):
        if path.name in needed:
            continue
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            with suppress(OSError):
                path.unlink()
