"""Sweep a store's originals for damage, and repair them from bags and other copies."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qifkg.errors import QifkgError
from qifkg.platforms import is_writable, long_path
from qifkg.store.log_checking import log_faults
from qifkg.store.progress import Progress
from qifkg.store.record import log, originals
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.holdings import holdings, strays
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import writing

_log = logging.getLogger("qifkg")


@dataclass(frozen=True)
class Sweep:
    checked: int
    #: A message for each file that is damaged still, and for each fault of the log.
    faults: list[str]
    #: The names of the files that were repaired.
    repaired: list[str]


def sweep(
    folder: StoreFolder, copies: Sequence[Path], wait: float | None, progress: Progress
) -> Sweep:
    """A log that is itself damaged is not added to, nor one on a read-only medium."""
    folder.require()
    spares = [file for path in copies for file in _files_at(path)]
    if faults := list(log_faults(folder, strays(folder))):
        found, _ = _sweep(folder, [], progress)
        faults = [str(log.DamagedLogError(fault)) for fault in faults]
        return Sweep(found.checked, faults + found.faults, [])
    if not copies and not is_writable(folder.path):
        _log.warning("%s cannot be written to, so this check is not logged", folder.path)
        return _sweep(folder, [], progress)[0]
    with writing(folder, "archive fixity", wait=wait, progress=progress) as writer:
        found, events = _sweep(folder, spares, progress)
        writer.record(events)
        index_and_log(writer)
    return found


def _files_at(path: Path) -> list[Path]:
    if not path.exists():
        raise QifkgError(f"{path}: no such bag, folder or file")
    return [p for p in long_path(path).rglob("*") if p.is_file()] if path.is_dir() else [path]


def _sweep(
    folder: StoreFolder, spares: list[Path], progress: Progress
) -> tuple[Sweep, list[log.Event]]:
    files = holdings(folder).originals
    sizes = {file["sha512"]: file.get("size") for file in files}
    damaged = {}
    for done, (sha512, size) in enumerate(sizes.items(), 1):
        if not originals.is_sound(folder, sha512):
            damaged[sha512] = size
        progress("checking originals", done, len(sizes))
    repaired = set(_repair(folder, spares, dict(damaged)))
    harmed = [file for file in files if file["sha512"] in damaged]
    events = [{"type": "fixity", "checked": len(sizes), "damaged": len(damaged)}]
    events += [_about("damage", file) for file in harmed]
    events += [_about("recovery", file) for file in harmed if file["sha512"] in repaired]
    left = {(f["name"], f["sha512"]) for f in harmed if f["sha512"] not in repaired}
    faults = [str(originals.damage(folder, sha512, name)) for name, sha512 in sorted(left)]
    names = sorted({file["name"] for file in harmed if file["sha512"] in repaired})
    return Sweep(len(sizes), faults, names), events


def _about(type_: str, file: log.Event) -> log.Event:
    return {"type": type_, **{key: file.get(key) for key in ("name", "sha512", "document")}}


def _repair(
    folder: StoreFolder, spares: list[Path], wanted: dict[str, int | None]
) -> Iterator[str]:
    """The bytes vouch for themselves, so the rest of a bag need not be sound."""
    sizes = set(wanted.values())
    for path in spares:
        try:
            fits = wanted and path.stat().st_size in sizes and originals.sha512_of(path) in wanted
        except OSError:
            continue
        if fits:
            with path.open("rb") as stream:
                sha512, _ = originals.keep_stream(folder, stream)
            wanted.pop(sha512, None)
            yield sha512
