"""Repair a store's record: keep what is sound, take in what the log lacks, and log that."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from qifkg.errors import StoreError
from qifkg.store.cataloging import discard_catalog
from qifkg.store.checking import index_problems
from qifkg.store.index import checkpoints
from qifkg.store.index.index_version import refuse_newer
from qifkg.store.log_checking import log_faults
from qifkg.store.lost_events import lost_events, remembered
from qifkg.store.progress import Progress
from qifkg.store.record import log, log_end
from qifkg.store.record.disk import explained, flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import writing

_DECODER = json.JSONDecoder()


@dataclass(frozen=True)
class Repair:
    #: A message for each thing that was wrong.
    faults: list[str]
    #: How many events of the old log are in the new one.
    kept: int
    #: The events that were made anew.
    recovered: list[log.Event]
    #: Where the damaged log is kept, from the store's folder; None if there was none to keep.
    set_aside: str | None


def repair_record(folder: StoreFolder, wait: float | None) -> Repair | None:
    """None if nothing was amiss. No original is touched, and a killed repair can be run again."""
    refuse_newer(folder)
    with explained(folder.path):
        format_faults = folder.restore_format()
        with writer_lock(folder, "repair", wait):
            return _repair(folder, format_faults)


def repair_index(folder: StoreFolder, jobs: int, wait: float | None, progress: Progress) -> None:
    """Bring the index up to date, and rebuild it if it does not list what the log does."""
    for rebuild in (False, True) if folder.catalog.exists() else (True,):
        try:
            with writing(
                folder, "repair", wait=wait, jobs=jobs, progress=progress, rebuild=rebuild
            ) as writer:
                if index_and_log(writer) or not index_problems(folder):
                    return
        except StoreError:
            if rebuild:
                raise


def _repair(folder: StoreFolder, format_faults: list[str]) -> Repair | None:
    faults = list(log_faults(folder, []))
    data = folder.log.read_bytes() if folder.log.exists() else b""
    sound = _sound_events(data)
    chain = list(_unbroken_start(sound))
    old = remembered(folder)
    reached = max((mark.size for mark in log_end.marks(folder) if mark.size > 1), default=len(data))
    knows_more = old.position > sum(map(len, map(log.line_of, chain))) and (
        old.position >= min(reached, len(data))
    )
    recovered = lost_events(folder, sound, old, knows_more)
    if not (faults or format_faults or recovered):
        return None
    set_aside = _set_aside(folder, data) if faults and data else None
    unbroken = {event["hash"] for event in chain}
    moved = [{**event, "was": event["hash"]} for event in sound if event["hash"] not in unbroken]
    said = [fault.replace(str(folder.log), folder.log.name) for fault in format_faults + faults]
    event = {"type": "repair", "faults": said, "kept": len(sound), "added": len(recovered)}
    if set_aside:
        event |= {"set_aside": set_aside, "set_aside_sha512": hashlib.sha512(data).hexdigest()}
    chain += log.chained([*moved, *recovered, event], chain[-1] if chain else None)
    log_end.hold_back(folder)
    write_whole(folder.log, b"".join(map(log.line_of, chain)))
    flush_folder(folder.path)
    if (faults or knows_more) and folder.index.is_dir():
        # The index counts its place in the log in bytes, which now mean other events.
        checkpoints.withdraw(folder)
        discard_catalog(folder)
    log_end.advance(folder)
    return Repair(said, len(sound), recovered, set_aside)


def _sound_events(data: bytes) -> list[log.Event]:
    """The events that have their hash, each once, in the order of their numbers."""
    events = {event["hash"]: event for event in _readable(data)}
    return sorted(events.values(), key=lambda event: event["number"])


def _readable(data: bytes) -> Iterator[log.Event]:
    for line in data.splitlines():
        if event := log.parsed(line):
            yield event
            continue
        # Damage to a line end joins two lines, of which either may be whole. An event after a
        # bracket or comma is in a list of another store's.
        text = line.decode("latin-1")
        for start in re.finditer(r'(?<![\[,])\{"', text):
            with suppress(ValueError, RecursionError):
                _, end = _DECODER.raw_decode(text, start.start())
                if event := log.parsed(line[start.start() : end]):
                    yield event


def _unbroken_start(events: list[log.Event]) -> Iterator[log.Event]:
    previous = None
    for event in events:
        if event["previous"] != previous:
            return
        previous = event["hash"]
        yield event


def _set_aside(folder: StoreFolder, data: bytes) -> str:
    now = datetime.now(UTC).strftime("%Y%m%dT%H%M%SZ")
    name = f"damaged-log-{now}-{hashlib.sha512(data).hexdigest()[:8]}.jsonl"
    write_whole(folder.path / name, data)
    return name
