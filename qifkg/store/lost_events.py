"""Make events anew for what a log has lost, from the originals and all else that remembers."""

import base64
import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

from qifkg.mapping.declarations import Declaration
from qifkg.store.ingest import Choices, event_for_original
from qifkg.store.record import incoming, originals
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.holdings import Holdings, holdings_of, legible_events, strays
from qifkg.store.record.log import Event, ends_document

_UNKNOWN_SOURCE = "an unknown place"
_TABLES = ("state", "files", "documents", "citations", "attachments", "trusted", "declarations")


@dataclass(frozen=True)
class Remembered:
    """The rows of the old catalogue, of whatever release. A table that is unreadable is absent."""

    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)

    @property
    def position(self) -> int:
        """Bytes of the log that the catalogue had taken in."""
        return int(next((row["position"] for row in self.tables.get("state", ())), 0))


def remembered(folder: StoreFolder) -> Remembered:
    found = Remembered()
    if not folder.catalog.exists():
        return found
    with closing(Catalog(folder)) as catalog:
        if catalog.state() is None:
            return found
    with closing(sqlite3.connect(folder.catalog, timeout=60)) as db:
        db.row_factory = sqlite3.Row
        for table in _TABLES:
            with suppress(sqlite3.DatabaseError):
                found.tables[table] = list(map(dict, db.execute(f"SELECT * FROM {table}")))
    return found


def lost_events(
    folder: StoreFolder, sound: list[Event], old: Remembered, knows_more: bool
) -> list[Event]:
    """The events to put after the `sound` ones. `knows_more` if the catalogue is the later."""
    held = holdings_of(sound)
    made: list[Event] = []

    def add(events: Iterator[Event]) -> None:
        for event in list(events):
            made.append({**event, "recovered": True})
            held.take(event)

    if knows_more:
        add(_files(folder, held, old))
        add(_attachments(held, old))
        add(_trust(sound, old))
        add(_declarations([*sound, *made], old))
    add(_from_strays(folder, held, old))
    return made


def _files(folder: StoreFolder, held: Holdings, old: Remembered) -> Iterator[Event]:
    if "files" not in old.tables:
        return
    rows = {(row["sha512"], row["name"]): row for row in old.tables["files"]}
    staying = {row["digest"] for row in rows.values()}
    for key, event in held.files.items():
        if key not in rows:
            stays = {"stays": True} if event["document"] in staying else {}
            yield {"type": "removal", **_members(event, "sha512", "name", "document"), **stays}
    for key, row in rows.items():
        had = held.files.get(key)
        choices = Choices(bool(row["validate"]), bool(row["geometry"]))
        if not had or Choices(had["validate"], had["geometry"]) != choices:
            read = event_for_original(folder, *key, _UNKNOWN_SOURCE, choices)
            yield read or _unread(row, old)


def _unread(row: dict[str, Any], old: Remembered) -> Event:
    """For a file whose original is harmed too. It stays on record, so that it can be repaired."""
    flags = {name: bool(row[name]) for name in ("validate", "geometry", "signed")}
    known = {**_members(row, "sha512", "name", "size"), "document": row["digest"], **flags}
    named = row["named"].split("\n") if row["named"] else []
    documents, citations = (
        [each for each in old.tables.get(table, ()) if each["digest"] == row["digest"]]
        for table in ("documents", "citations")
    )
    known["qpid"] = next((each["qpid"] for each in documents), None)
    known["cites"] = [[each["qpid"], each["uri"]] for each in citations]
    return {"type": "ingest", **known, "named": named, "source": _UNKNOWN_SOURCE}


def _attachments(held: Holdings, old: Remembered) -> Iterator[Event]:
    if "attachments" not in old.tables:
        return
    members = ("sha512", "name", "document", "uri")
    listed = ({**row, "document": row["digest"]} for row in old.tables["attachments"])
    rows = {tuple(row[name] for name in members): row for row in listed}
    for key, event in held.attachments.items():
        if key not in rows:
            yield {"type": "detachment", **_members(event, *members)}
    for key, row in rows.items():
        if key not in held.attachments:
            known = _members(row, *members, "size")
            yield {"type": "attachment", **known, "source": _UNKNOWN_SOURCE}


def _trust(sound: list[Event], old: Remembered) -> Iterator[Event]:
    if "trusted" not in old.tables:
        return
    last = {e["sha256"]: e for e in sound if e["type"] in ("trust", "distrust")}
    logged = {key: event for key, event in last.items() if event["type"] == "trust"}
    for row in old.tables["trusted"]:
        if not logged.pop(row["sha256"], None):
            certificate = base64.b64encode(row["der"]).decode()
            known = _members(row, "sha256", "subject")
            yield {"type": "trust", **known, "certificate": certificate}
    for event in logged.values():
        yield {"type": "distrust", **_members(event, "sha256", "subject")}


def _declarations(sound: list[Event], old: Remembered) -> Iterator[Event]:
    if "declarations" not in old.tables:
        return
    declared = {row["digest"]: json.loads(row["members"]) for row in old.tables["declarations"]}
    last = {e["document"]: e for e in sound if e["type"] == "declaration" or ends_document(e)}
    for digest in sorted(declared.keys() | last.keys()):
        wanted = Declaration.of(declared.get(digest, {}))
        if wanted != Declaration.of(last.get(digest, {})):
            yield {"type": "declaration", "document": digest, **wanted.members()}


def _from_strays(folder: StoreFolder, held: Holdings, old: Remembered) -> Iterator[Event]:
    """A name is taken from the list of incoming files, the catalogue or a damaged event."""
    names: dict[str, dict[str, str]] = defaultdict(dict)
    for file in incoming.announced(folder):
        names[file.sha512].setdefault(file.name, file.source)
    for row in old.tables.get("files", ()):
        names[row["sha512"]].setdefault(row["name"], _UNKNOWN_SOURCE)
    for event in holdings_of(legible_events(folder)).originals:
        if not names[event["sha512"]]:
            names[event["sha512"]][str(event["name"])] = str(event.get("source"))
    for stray in strays(folder, held):
        if stray.cause not in ("incoming", "unlogged"):
            continue
        known = names[stray.sha512]
        for name, source in (known or {made_up_name(stray.sha512): _UNKNOWN_SOURCE}).items():
            read = event_for_original(folder, stray.sha512, name, source, Choices())
            size = originals.path_of(folder, stray.sha512).stat().st_size
            about = {"sha512": stray.sha512, "size": size, **({"name": name} if known else {})}
            yield read or {"type": "unclaimed", **about}


def made_up_name(sha512: str) -> str:
    """For a QIF file whose name nothing remembers."""
    return f"recovered-{sha512[:16]}.qif"


def _members(said: dict[str, Any], *names: str) -> Event:
    return {name: said[name] for name in names}
