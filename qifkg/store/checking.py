"""Compare a store's originals, log and index, and say how to repair what is amiss."""

import json
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph as ox

from qifkg.errors import StoreError
from qifkg.platforms import long_path
from qifkg.rdf.terms import DOCUMENTS, digest_of, document_iri
from qifkg.store.index import checkpoints
from qifkg.store.index.document_graphs import graph_names
from qifkg.store.index.index_version import NewerIndexError, refuse_newer
from qifkg.store.index.process_pool import Pool
from qifkg.store.index.queryable import CheckableIndex
from qifkg.store.index.working_tables import WorkingTables
from qifkg.store.indexing import graphs_of
from qifkg.store.progress import Progress
from qifkg.store.reader import is_current, open_checkpoint
from qifkg.store.record import log, originals
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.file_names import safe_name
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock
from qifkg.store.table_checking import differing_documents, listed_documents
from qifkg.tables.segments import DamagedTablesError, require_sound
from qifkg.tables.table_reader import Tables

_SHA512 = re.compile(r"[0-9a-f]{128}")
INDEX_NOT_CHECKED = "the index was not checked"
_REINDEX = "run `qifkg reindex`"
_NEW_LOG = (
    "restore log.jsonl from a backup; or copy the originals out with `qifkg check --salvage DIR` "
    "and ingest them into a new store"
)


@dataclass(frozen=True)
class Problem:
    what: str
    remedy: str
    #: False for what is only untidy.
    is_damage: bool = True

    def __str__(self) -> str:
        return f"{'error' if self.is_damage else 'note'}: {self.what}\n  {self.remedy}"


def check(
    folder: StoreFolder, pool: Pool, progress: Progress, *, quick: bool, wait: float | None
) -> list[Problem]:
    """Changes nothing. Unless `quick`, every document is mapped again, and compared in full."""
    folder.require()
    with writer_lock(folder, "check", wait, optional=True):
        problems = [Problem(fault, _NEW_LOG) for fault in log.faults(folder.log)]
        files = logged_files(folder)
        problems += _check_originals(folder, logged_originals(folder), progress)
        sound = not any(problem.is_damage for problem in problems)
        return problems + list(_check_index(folder, files, pool, progress, sound and not quick))


def logged_files(folder: StoreFolder) -> dict[tuple[str, ...], log.Event]:
    """The last ingest of each file that is still stored, by its SHA-512 and name."""
    return _standing(folder, "ingest", "removal", ("sha512", "name"))


def logged_originals(folder: StoreFolder) -> list[log.Event]:
    """The events that brought the QIF files and attachments which are still stored."""
    attached = _standing(folder, "attachment", "detachment", ("sha512", "name", "document", "uri"))
    return [*logged_files(folder).values(), *attached.values()]


def _standing(
    folder: StoreFolder, comes: str, goes: str, key: tuple[str, ...]
) -> dict[tuple[str, ...], log.Event]:
    """The events of type `comes` that no later `goes` undoes, from every line that can be read."""
    found = {}
    with suppress(FileNotFoundError), folder.log.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):
                event = json.loads(line) if line.endswith(b"\n") else {}
                if event["type"] == comes and _SHA512.fullmatch(event["sha512"]):
                    found[tuple(str(event[name]) for name in key)] = event
                elif event["type"] == goes:
                    del found[tuple(event[name] for name in key)]
    return found


def _check_originals(
    folder: StoreFolder, events: list[log.Event], progress: Progress
) -> Iterator[Problem]:
    files = {(event["sha512"], str(event["name"])): event for event in events}
    for done, ((sha512, name), event) in enumerate(files.items(), 1):
        try:
            originals.require_sound(folder, sha512, name)
        except originals.DamagedOriginalError as error:
            again = f"ingest the file again (it came from {event.get('source')})"
            yield Problem(
                str(error), f"{again}, run `qifkg archive fixity --mend BAG`, or remove it"
            )
        progress("checking originals", done, len(files))
    needed = {sha512 for sha512, _ in files}
    for path in sorted(folder.originals.glob("*/*")):
        if path.name not in needed:
            remedy = (
                "an interrupted run left it; run that command again, and then delete what stays"
            )
            yield Problem(f"{path} is not in the log", remedy, is_damage=False)


def _check_index(
    folder: StoreFolder,
    files: dict[tuple[str, ...], log.Event],
    pool: Pool,
    progress: Progress,
    deep: bool,
) -> Iterator[Problem]:
    try:
        refuse_newer(folder)
    except NewerIndexError as error:
        yield Problem(INDEX_NOT_CHECKED, str(error), is_damage=False)
        return
    newest = checkpoints.current(folder)
    if newest and newest.position > log.size(folder.log):
        yield Problem(f"{folder.log} has lost its end: the index knows later events", _NEW_LOG)
        return
    if not (folder.catalog.exists() and is_current(folder, newest)):
        yield Problem("the index is missing, unfinished or made by an earlier release", _REINDEX)
        return
    try:
        with closing(Catalog(folder)) as catalog, open_checkpoint(folder) as index:
            if not catalog.state() or {(f.sha512, f.name) for f in catalog.files()} != files.keys():
                yield Problem("the index's catalogue does not list what the log does", _REINDEX)
                return
            yield from _compare_names(catalog, index)
            yield from _compare_listed(catalog, index.tables)
            yield from _compare_contents(catalog, index, pool, progress) if deep else ()
    except DamagedTablesError as error:
        yield Problem(f"the tables cannot be read: {error.args[0]}", _REINDEX)
    except (StoreError, OSError, RuntimeError) as error:
        yield Problem(f"the index cannot be read: {error}", _REINDEX)


def _compare_names(catalog: Catalog, index: CheckableIndex) -> Iterator[Problem]:
    held = {name for name in index.graph_names() if name.startswith(DOCUMENTS)}
    for digest in catalog.digests():
        if graph_names(digest)[0] not in held:
            yield Problem(f"{catalog.names(digest)[0]} is not in the index", _REINDEX)
        held -= set(graph_names(digest))
    for name in sorted(held):
        yield Problem(f"the index holds {name}, which is not stored", _REINDEX)


def _compare_listed(catalog: Catalog, tables: Tables) -> Iterator[Problem]:
    require_sound(tables.folder, tables.segments)
    held = Counter(listed_documents(tables))
    for digest in catalog.digests():
        if (count := held.pop(document_iri(digest), 0)) != 1:
            how = "is in the tables more than once" if count else "is not in the tables"
            yield Problem(f"{catalog.names(digest)[0]} {how}", _REINDEX)
    for iri in sorted(held):
        yield Problem(f"the tables hold {iri}, which is not stored", _REINDEX)


def _compare_contents(
    catalog: Catalog, index: CheckableIndex, pool: Pool, progress: Progress
) -> Iterator[Problem]:
    with tempfile.TemporaryDirectory(prefix="qifkg-check-") as name:
        scratch = Path(name)
        expected = WorkingTables(scratch, None)
        yield from _compare_quads(catalog, index, pool, progress, expected)
        expected.checkpoint("expected")
        found = differing_documents(index.tables, Tables(scratch, "expected"), scratch / "spill")
    for names in sorted(filter(None, (catalog.names(digest_of(iri) or "") for iri in found))):
        yield Problem(f"the tables do not say what {names[0]} says", _REINDEX)


def _compare_quads(
    catalog: Catalog, index: CheckableIndex, pool: Pool, progress: Progress, expected: WorkingTables
) -> Iterator[Problem]:
    """This also writes the rows that the tables should have to `expected`."""
    digests = catalog.digests()
    done = 0
    for made in graphs_of(catalog, digests, pool):
        expected.replace(made.rows)
        yield from (Problem(failure, "remove the document") for failure in made.failures)
        for digest, graphs in made.graphs.items():
            if not all(index.holds_exactly(name, _as_stored(q)) for name, q in graphs.items()):
                name = catalog.names(digest)[0]
                yield Problem(f"the index does not say what {name} says", _REINDEX)
        done += len(made.graphs)
        progress("checking the index", done, len(digests))


def _as_stored(nquads: bytes) -> set[ox.Triple]:
    """The triples as a store gives them back: with each number in its canonical form."""
    store = ox.Store()
    store.load(nquads, ox.RdfFormat.N_QUADS, lenient=True)
    return {quad.triple for quad in store}


def salvage(folder: StoreFolder, target: Path) -> int:
    """Copy every original out, under its logged name where that can be read. Return how many."""
    folder.require()
    names: dict[str, list[str]] = {}
    for event in logged_originals(folder):
        names.setdefault(event["sha512"], []).append(safe_name(str(event["name"])))
    found = [path for path in folder.originals.glob("*/*") if not path.suffix]
    for path in found:
        # A folder for each, because different files may have one name.
        home = long_path(target) / path.name[:16]
        home.mkdir(parents=True, exist_ok=True)
        for name in names.get(path.name, ["unnamed.qif"]):
            shutil.copyfile(path, home / name)
    return len(found)
