"""What a log says that a store holds, and the originals that lie there besides."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from qifkg.store.record import incoming, originals
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.log import Event

_FILE = ("sha512", "name")
_ATTACHMENT = ("sha512", "name", "document", "uri")


@dataclass
class Holdings:
    #: The first ingest of each file that is still stored, by its SHA-512 and name.
    files: dict[tuple[str, ...], Event] = field(default_factory=dict)
    #: By SHA-512, name, document and URI.
    attachments: dict[tuple[str, ...], Event] = field(default_factory=dict)
    #: The removals and detachments, in order.
    removed: list[Event] = field(default_factory=list)
    #: By SHA-512: the originals that a repair could tie to no document.
    unclaimed: dict[str, Event] = field(default_factory=dict)

    @property
    def originals(self) -> list[Event]:
        """The events that brought the QIF files and attachments which are still stored."""
        return [*self.files.values(), *self.attachments.values()]

    def take(self, event: Event) -> None:
        """Take in one more event. One that lacks a member is passed over."""
        with suppress(KeyError, TypeError):
            type_ = event["type"]
            if not originals.SHA512.fullmatch(event["sha512"]):
                return
            is_file = type_ in ("ingest", "removal")
            held, members = (self.files, _FILE) if is_file else (self.attachments, _ATTACHMENT)
            if type_ in ("ingest", "attachment"):
                held.setdefault(tuple(str(event[name]) for name in members), event)
                self.unclaimed.pop(event["sha512"], None)
            elif type_ in ("removal", "detachment"):
                brought = held.pop(tuple(str(event[name]) for name in members), {})
                self.removed.append({**event, "qpid": brought.get("qpid")})
            elif type_ == "unclaimed":
                self.unclaimed[event["sha512"]] = event


@dataclass(frozen=True)
class Stray:
    """An original that belongs to no stored document."""

    sha512: str
    #: Its ingest was killed; its removal was; a repair found no owner; or nothing accounts for it.
    cause: Literal["incoming", "removed", "unclaimed", "unlogged"]
    name: str | None = None


def holdings_of(events: Iterable[Event]) -> Holdings:
    found = Holdings()
    for event in events:
        found.take(event)
    return found


def holdings(folder: StoreFolder) -> Holdings:
    """From every line that can be read, whether or not it has its hash."""
    return holdings_of(legible_events(folder))


def legible_events(folder: StoreFolder) -> Iterator[Event]:
    with suppress(FileNotFoundError), folder.log.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, RecursionError):
                if line.endswith(b"\n") and isinstance(event := json.loads(line), dict):
                    yield event


def strays(folder: StoreFolder, held: Holdings | None = None) -> list[Stray]:
    """Without `held`, this is right even while a writer is at work."""
    # The order is that in which a writer leaves these behind.
    present = originals.present(folder)
    coming = {file.sha512: file.name for file in incoming.announced(folder)}
    held = held or holdings(folder)
    removed = {event["sha512"]: str(event["name"]) for event in held.removed}
    found = []
    for sha512 in sorted(present - {event["sha512"] for event in held.originals}):
        if sha512 in held.unclaimed:
            found.append(Stray(sha512, "unclaimed", held.unclaimed[sha512].get("name")))
        elif sha512 in coming:
            found.append(Stray(sha512, "incoming", coming[sha512]))
        elif sha512 in removed:
            found.append(Stray(sha512, "removed", removed[sha512]))
        else:
            found.append(Stray(sha512, "unlogged"))
    return found
