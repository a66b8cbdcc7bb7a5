"""Take documents out of a store."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pyoxigraph as ox

from qifkg.errors import StoreError, UnknownKeyError
from qifkg.mapping.links import file_name_in, resolve, resolve_among
from qifkg.mapping.source import uuid_of
from qifkg.name_keys import unwrapped
from qifkg.plain_text import some_of
from qifkg.rdf.terms import digest_of, document_iri
from qifkg.store.index import checkpoints
from qifkg.store.index.index_version import stamp
from qifkg.store.lookups import about
from qifkg.store.record import originals
from qifkg.store.record.catalog import Attachment, Catalog, StoredFile
from qifkg.store.record.disk import delete
from qifkg.store.record.document_keys import SHA512_START, exact_copies, find_copies, find_document
from qifkg.store.record.holdings import holdings
from qifkg.store.record.log import Event
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import Writer


def remove(writer: Writer, keys: list[str], force: bool) -> list[str]:
    """Remove the files that the keys name, and return their names.

    A document goes with its last file. A removal that was killed is finished.
    """
    catalog = writer.catalog
    unfinished = _unfinished(writer, [key for key in keys if not exact_copies(catalog, key)])
    named = (_named_exactly(catalog, key) for key in keys if key not in unfinished)
    files = list(dict.fromkeys(file for copies in named for file in copies))
    going = set(files)
    digests = [d for d in dict.fromkeys(f.digest for f in files) if going >= set(catalog.files(d))]
    if not force:
        # Indexing a file that an earlier run left unfinished may be what killed that run.
        if writer.left_over.isdisjoint(file.digest for file in files):
            writer.index()
        for digest in digests:
            _refuse_if_needed(writer, digest, set(digests))
        _refuse_if_name_needed(catalog, [f for f in files if f.digest not in digests], digests)
    events = [_event(attached) for d in digests for attached in catalog.attachments(d)]
    events += [_event(f) | ({} if f.digest in digests else {"stays": True}) for f in files]
    writer.record(events)
    events += [event for earlier in unfinished.values() for event in earlier]
    for event in events:
        if not catalog.has_original(event["sha512"]):
            delete(originals.path_of(writer.folder, event["sha512"]))
    index_and_log(writer)
    removed = {(e["sha512"], e["name"]): e["name"] for e in events if e["type"] == "removal"}
    return list(removed.values())


def _unfinished(writer: Writer, keys: list[str]) -> dict[str, list[Event]]:
    """The logged removals that these keys name, if a killed run left work on any of them."""
    if not keys:
        return {}
    removed = holdings(writer.folder).removed
    found = {}
    for key in keys:
        if named := [event for event in removed if _is_named(event, key)]:
            documents = {event["document"] for event in named}
            attached = (e for e in removed if e["type"] == "detachment")
            found[key] = named + [e for e in attached if e["document"] in documents]
    pending = set(writer.catalog.pending())

    def is_undone(event: Event) -> bool:
        is_left = originals.path_of(writer.folder, event["sha512"]).exists()
        return event["document"] in pending or (
            is_left and not writer.catalog.has_original(event["sha512"])
        )

    return found if any(is_undone(e) for events in found.values() for e in events) else {}


def _is_named(removal: Event, key: str) -> bool:
    code = key.strip().lower()
    return bool(
        removal["name"] in (key, file_name_in(key))
        or removal["document"] == (digest_of(code) or code)
        or (SHA512_START.fullmatch(code) and removal["sha512"].startswith(code))
        or (removal["qpid"] and removal["qpid"] == uuid_of(unwrapped(key)))
    )


def _named_exactly(catalog: Catalog, key: str) -> list[StoredFile]:
    """A name in another spelling may be that of a file which is gone, or was never stored."""
    find_document(catalog, key)
    copies = exact_copies(catalog, key)
    if not copies:
        names = " or ".join(sorted({repr(file.name) for file in find_copies(catalog, key)}))
        raise UnknownKeyError(
            f"no stored file is named {key!r}, so nothing was removed; did you mean {names}?"
        )
    return copies


def _event(file: Attachment | StoredFile) -> Event:
    event = {"type": "removal", "sha512": file.sha512, "name": file.name, "document": file.digest}
    return (
        event if isinstance(file, StoredFile) else {**event, "type": "detachment", "uri": file.uri}
    )


def _refuse_if_needed(writer: Writer, digest: str, leaving: set[str]) -> None:
    catalog = writer.catalog
    needing = set(_needing(writer, digest, leaving)) - leaving
    if names := sorted({name for other in needing for name in catalog.names(other)[:1]}):
        raise StoreError(
            f"{catalog.names(digest)[0]} is needed by {some_of(names)}; --force removes it anyway"
        )


def _refuse_if_name_needed(catalog: Catalog, files: list[StoredFile], leaving: list[str]) -> None:
    """Among documents with one QPId, a link finds the one that it means by the file's name."""
    for file in files:
        left = tuple(other.name for other in catalog.files(file.digest) if other not in files)
        for other, citation in catalog.citing(file.digest):
            before = catalog.holders(citation.qpid or "")
            after = [replace(h, names=left) if h.digest == file.digest else h for h in before]
            targets = [resolve_among(citation, each, other).target for each in (before, after)]
            if other not in leaving and targets[0] == file.digest != targets[1]:
                raise StoreError(
                    f"the name {file.name} is needed by {catalog.names(other)[0]}; "
                    "--force removes it anyway"
                )


def _needing(writer: Writer, digest: str, leaving: set[str]) -> Iterator[str]:
    """The documents that link to this one, or cite a section that no other would still hold."""
    for other, citation in writer.catalog.citing(digest):
        if resolve(citation, writer.catalog, other).target == digest:
            yield other
    newest = checkpoints.current(writer.folder)
    if not (newest and newest.stamp == stamp() and checkpoints.usable(writer.folder, newest)):
        # Only the index knows of sections, and no run has yet finished one.
        return
    others: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for row in about(writer.folder, "cited-sections", [ox.NamedNode(document_iri(digest))]):
        others[row["section"]][row["role"]].add(digest_of(row["other"]) or "")
    for by_role in others.values():
        if by_role["holds"] <= leaving:
            yield from by_role["cites"]
