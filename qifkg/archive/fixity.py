"""Sweep a store's originals for damage, and repair them from bags."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qifkg.archive.bags import Bag
from qifkg.archive.package import ORIGINALS
from qifkg.store.checking import logged_originals
from qifkg.store.progress import Progress
from qifkg.store.record import log, originals
from qifkg.store.record.folder import StoreFolder
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import writing


@dataclass(frozen=True)
class Sweep:
    checked: int
    #: A message for each file that is damaged still, and for each fault of the log.
    faults: list[str]
    #: The names of the files that were repaired.
    repaired: list[str]


def sweep(
    folder: StoreFolder, bags: Sequence[Path], wait: float | None, progress: Progress
) -> Sweep:
    """A log that is itself damaged is not added to."""
    folder.require()
    spares = list(map(Bag, bags))
    if faults := list(log.faults(folder.log)):
        found, _ = _sweep(folder, [], progress)
        return Sweep(found.checked, faults + found.faults, [])
    with writing(folder, "archive fixity", wait=wait, progress=progress) as writer:
        found, events = _sweep(folder, spares, progress)
        writer.record(events)
        index_and_log(writer)
    return found


def _sweep(
    folder: StoreFolder, spares: list[Bag], progress: Progress
) -> tuple[Sweep, list[log.Event]]:
    files = logged_originals(folder)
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


def _repair(folder: StoreFolder, spares: list[Bag], wanted: dict[str, int | None]) -> Iterator[str]:
    """The bytes vouch for themselves, so the rest of a bag need not be sound."""
    sizes = set(wanted.values())
    for bag in spares:
        for name, path in bag.files.items():
            fits = wanted and name.startswith(ORIGINALS) and path.stat().st_size in sizes
            if fits and bag.sha512(name) in wanted:
                with path.open("rb") as stream:
                    sha512, _ = originals.keep_stream(folder, stream)
                wanted.pop(sha512, None)
                yield sha512
