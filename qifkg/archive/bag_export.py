"""Write a store, or the threads of some keys, as a bag."""

import json
import logging
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from qifkg.archive import bags, payload
from qifkg.archive.dependencies import RESOLVED
from qifkg.archive.entries import Entry, entries, fields_of, search
from qifkg.archive.event_chains import Chains
from qifkg.archive.package import FORMAT, PACKAGE
from qifkg.archive.selection import select
from qifkg.archive.staging import new_folder
from qifkg.errors import QifkgError, StoreError
from qifkg.notebook.display import (
    Block,
    Displayed,
    Sentences,
)
from qifkg.plain_text import plural
from qifkg.platforms import is_writable
from qifkg.reading.input_file import printable
from qifkg.store.index.queryable import Index
from qifkg.store.log_checking import require_sound_log
from qifkg.store.provenance import archive_facts
from qifkg.store.reader import open_catalog, open_checkpoint, with_index
from qifkg.store.record.arrivals import telling_arrivals
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.holdings import strays
from qifkg.store.validation_events import index_and_log
from qifkg.store.writer import Writer, writing
from qifkg.version import __version__

_log = logging.getLogger("qifkg")


@dataclass(frozen=True, repr=False)
class ExportReport(Displayed):
    """What `Store.export_bag` wrote.

    Attributes:
        written: False if `strict` kept the bag from being written.
        documents: The number of documents.
        missing: A message for each dependency that is missing or ambiguous.
    """

    written: bool
    documents: int
    missing: tuple[str, ...]

    def _headline(self) -> str:
        done = (
            f"{plural(self.documents, 'document')} {'written' if self.written else 'not written'}"
        )
        return f"{done}; {plural(len(self.missing), 'dependency', 'dependencies')} missing"

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("Missing", self.missing)


def export(
    folder: StoreFolder,
    target: Path,
    keys: Sequence[str] = (),
    *,
    strict: bool = False,
    wait: float | None = None,
) -> ExportReport:
    if target.resolve().is_relative_to(folder.path.resolve()):
        raise QifkgError(f"{target}: this is inside the store; name a folder outside it")
    with _held(folder, wait) as (catalog, writer):
        with telling_arrivals(folder), open_checkpoint(catalog.folder) as index:
            listed = _entries(index, catalog, keys)
            missing = tuple(_missing(listed))
            if strict and missing:
                return ExportReport(False, len(listed), missing)
            about = _about(keys, missing)
            with new_folder(target) as staged:
                _write_payload(staged, folder, index, listed, about)
                seal = bags.seal(staged, _info(about, len(listed)))
        if writer:
            where = printable(str(target.absolute()))
            event = {"type": "export", "bag": about["identifier"], "target": where, "seal": seal}
            event |= {"keys": about["keys"], "documents": len(listed), "missing": len(missing)}
            writer.record([event])
            writer.index()
    return ExportReport(True, len(listed), missing)


@contextmanager
def _held(folder: StoreFolder, wait: float | None) -> Iterator[tuple[Catalog, Writer | None]]:
    """The store at rest, so that the originals, the graph and the events agree."""
    folder.require()
    require_sound_log(folder)
    if left_out := sum(stray.cause != "removed" for stray in strays(folder)):
        _log.warning(
            "warning: the bag lacks %s that the log links to no document; see `qifkg check`",
            plural(left_out, "original"),
        )
    if is_writable(folder.path):
        with writing(folder, "archive export", wait=wait) as writer:
            index_and_log(writer)
            yield writer.catalog, writer
    else:
        _log.warning("%s cannot be written to, so this export is not logged", folder.path)
        held = with_index(folder)
        with open_catalog(held) as catalog:
            yield catalog, None


def _entries(index: Index, catalog: Catalog, keys: Sequence[str]) -> list[Entry]:
    digests = select(index, catalog, keys) if keys else catalog.digests()
    for digest in sorted(set(catalog.pending()).intersection(digests)):
        catalog.source(digest)
        raise StoreError(f"{catalog.names(digest)[0]} is not indexed; see `qifkg check`")
    # One pass over the store is much quicker than asking for every document in it.
    return entries(index, catalog, fields_of(index, digests) if keys else search(index, {}))


def _missing(listed: list[Entry]) -> Iterator[str]:
    for entry in listed:
        for need in entry.dependencies:
            if need.status != RESOLVED:
                yield f"{entry.files[0].name} needs the {need}, which is {need.status}"


def _about(keys: Sequence[str], missing: tuple[str, ...]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "identifier": uuid.uuid4().urn,
        "created": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "agent": f"qifkg {__version__}",
        "keys": list(map(printable, keys)),
        "missing": list(missing),
        "counted": archive_facts.counted_kinds(),
    }


def _write_payload(
    bag: Path, folder: StoreFolder, index: Index, listed: list[Entry], about: dict[str, Any]
) -> None:
    digests = sorted(entry.digest for entry in listed)
    chains = Chains(folder).for_bag(set(digests) if about["keys"] else None)
    documents = [entry.as_json() for entry in listed]
    (bag / "data").mkdir()
    payload.write_originals(bag, folder, documents)
    package = {**about, "chains": payload.write_chains(bag, chains), "documents": documents}
    payload.write_graph(bag, index, digests, chains)
    payload.write_vocabulary(bag)
    payload.write_reports(bag, index, listed, documents)
    payload.write_page(bag, package, chains)
    (bag / PACKAGE).write_bytes(json.dumps(package, indent=1, ensure_ascii=False).encode() + b"\n")


def _info(about: dict[str, Any], documents: int) -> dict[str, str]:
    return {
        "External-Identifier": about["identifier"],
        "External-Description": f"QIF documents: {documents}. Open data/index.html in a browser.",
        "Bagging-Date": about["created"][:10],
        "Bag-Software-Agent": about["agent"],
    }
