"""The event log: one JSON object a line, only ever appended to, each chained to the one before.

An event's digest is the SHA-256 of it without `hash` and `previous`, as JSON with sorted keys, no
spaces and every character outside ASCII escaped. `hash` is the SHA-256 of `previous`, which is the
`hash` of the line before, and that digest. So a bag can withhold an event and keep the chain.
"""

import hashlib
import json
import os
import secrets
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

from qifkg.errors import StoreError
from qifkg.platforms import patiently, sync
from qifkg.store.record.disk import flush_folder
from qifkg.version import __version__

Event = dict[str, Any]

#: The key of the digest that stands in a bag in place of an event.
WITHHELD = "withheld"

_CHAIN = ("hash", "previous")
_BLOCK = 1 << 16

REPAIR = (
    "run `qifkg repair`: it keeps the intact events, and ingests the originals that the log lacks"
)


class DamagedLogError(StoreError):
    """A log that is missing, shortened or edited. Going on with it would hide the loss."""

    def __str__(self) -> str:
        return f"{self.args[0]}; {REPAIR}"


def ends_document(event: Event) -> bool:
    """Whether this removes a document, and not only one of its names."""
    return event.get("type") == "removal" and not event.get("stays")


def hash_of(event: Event) -> str:
    return hashlib.sha256(f"{event['previous'] or ''}{_digest(event)}".encode()).hexdigest()


def _digest(event: Event) -> str:
    if event.keys() == {WITHHELD, *_CHAIN}:
        return str(event[WITHHELD])
    return hashlib.sha256(_encode({k: v for k, v in event.items() if k not in _CHAIN})).hexdigest()


def withhold(event: Event) -> Event:
    """What stands in for an event: it has the same hash, and tells nothing."""
    return {WITHHELD: _digest(event), **{key: event[key] for key in _CHAIN}}


def _encode(event: Event) -> bytes:
    return json.dumps(event, sort_keys=True, separators=(",", ":")).encode("ascii")


def line_of(event: Event) -> bytes:
    return _encode(event) + b"\n"


def size(path: Path) -> int:
    """The length of the whole lines. A line without its end was being written when a run died."""
    try:
        with patiently(lambda: path.open("rb")) as file:
            return _line_start(file, file.seek(0, os.SEEK_END))
    except FileNotFoundError:
        return 0


def event_ending_at(path: Path, end: int) -> Event | None:
    """The event whose line ends at this offset, if there is a sound one."""
    if end == 0:
        return None
    with patiently(lambda: path.open("rb")) as file:
        if end > file.seek(0, os.SEEK_END):
            return None
        file.seek(_line_start(file, end - 1))
        line = file.readline()
        return parsed(line) if file.tell() == end and line.endswith(b"\n") else None


def lacks_last_line_end(path: Path) -> bool:
    """Whether a whole event follows the last line end, which the next append would cut off."""
    if not path.exists():
        return False
    with path.open("rb") as file:
        file.seek(_line_start(file, file.seek(0, os.SEEK_END)))
        rest = file.readline()
    return not rest.endswith(b"\n") and parsed(rest) is not None


def _line_start(file: IO[bytes], end: int) -> int:
    """The offset just past the last line end before `end`."""
    while end > 0:
        start = file.seek(max(0, end - _BLOCK))
        found = file.read(end - start).rfind(b"\n")
        if found >= 0:
            return start + found + 1
        end = start
    return 0


def read(path: Path, start: int = 0) -> Iterator[tuple[Event, int]]:
    """The events from an offset on, each with the offset of its end."""
    if not path.exists():
        return
    with path.open("rb") as file:
        end = file.seek(start)
        for line in file:
            if not line.endswith(b"\n"):
                return
            yield _decode(line, path, end), (end := end + len(line))


def parsed(line: bytes, in_bag: bool = False) -> Event | None:
    """The event, if it has its hash. In a bag it may be withheld, and must be spelt as written."""
    try:
        event: Event = json.loads(line)
        is_withheld = event.keys() == {WITHHELD, *_CHAIN}
        whole = isinstance(event.get("type"), str) and WITHHELD not in event
        sound = (whole or is_withheld) and line == line_of(event) if in_bag else whole
        return event if sound and hash_of(event) == event["hash"] else None
    except (ValueError, KeyError, AttributeError, RecursionError):
        return None


def _decode(line: bytes, path: Path, offset: int) -> Event:
    if event := parsed(line):
        return event
    with path.open("rb") as file:
        number = file.read(offset).count(b"\n") + 1
    raise DamagedLogError(f"{path}:{number}: this event is damaged or was edited")


def faults(path: Path, in_bag: bool = False) -> Iterator[str]:
    """A message for each event that is damaged, or does not follow from the one before it."""
    if not path.exists():
        return
    previous: object = None
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            event = parsed(line, in_bag)
            if event is None and (in_bag or line.endswith(b"\n")):
                yield f"{path}:{number}: this event is damaged or was edited"
            elif event and previous is not ... and event.get("previous") != previous:
                yield f"{path}:{number}: an event before this one was removed, added or changed"
            previous = event["hash"] if event else ...


def chained(events: Iterable[Event], after: Event | None) -> list[Event]:
    """The events with their number, time and hash, to follow `after` in a log."""
    last = after or {"number": 0, "hash": None}
    now = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    made = []
    for event in events:
        chain = {"number": last["number"] + 1, "previous": last["hash"]}
        # The salt keeps a withheld event from being guessed by its digest.
        chain["salt"] = secrets.token_hex(8)
        last = {"time": now, "agent": f"qifkg {__version__}", **event, **chain}
        last["hash"] = hash_of(last)
        made.append(last)
    return made


def append(path: Path, events: Iterable[Event]) -> list[Event]:
    """Add events durably, with their number, time and hash. The caller holds the writer's lock."""
    end = size(path)
    with patiently(lambda: path.open("a+b")) as file:
        last = None
        if end:
            start = file.seek(_line_start(file, end - 1))
            last = _decode(file.readline(), path, start)
        written = chained(events, last)
        file.truncate(end)
        file.write(b"".join(map(line_of, written)))
        file.flush()
        sync(file.fileno())
    if not end:
        flush_folder(path.parent)
    return written
