"""Compare a store's originals, log and index, and say how to repair what is amiss."""

import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph as ox

from qifkg.errors import StoreError
from qifkg.plain_text import one_line
from qifkg.platforms import long_path
from qifkg.rdf.terms import DOCUMENTS, LINKED, digest_of, document_iri
from qifkg.store.index import checkpoints
from qifkg.store.index.document_graphs import graph_names
from qifkg.store.index.index_version import NewerIndexError, refuse_newer
from qifkg.store.index.process_pool import Pool
from qifkg.store.index.queryable import CheckableIndex
from qifkg.store.index.relinking import outdated_groups, relink
from qifkg.store.index.working_tables import WorkingTables
from qifkg.store.indexing import graphs_of
from qifkg.store.log_checking import log_faults
from qifkg.store.progress import Progress, no_progress
from qifkg.store.reader import is_current, open_checkpoint
from qifkg.store.record import log, originals
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.file_names import safe_name
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.holdings import Stray, holdings, strays
from qifkg.store.record.locks import writer_lock
from qifkg.store.table_checking import differing_documents, listed_documents, listed_groups
from qifkg.suggested_commands import quoted
from qifkg.tables.segments import DamagedTablesError, require_sound
from qifkg.tables.table_reader import Tables

INDEX_NOT_CHECKED = "the index was not checked"
_REINDEX = "run `qifkg reindex`"
_MISLINKED = "the {} not join parts and inspections as the documents say"
_NOT_MAPPED = "its original is intact, and can be retrieved; please report this qifkg bug"


@dataclass(frozen=True)
class Problem:
    what: str
    remedy: str
    #: False for what is only untidy.
    is_damage: bool = True

    def __str__(self) -> str:
        kind = "error" if self.is_damage else "note"
        return f"{kind}: {one_line(self.what)}\n  {one_line(self.remedy)}"


def check(
    folder: StoreFolder, pool: Pool, progress: Progress, *, quick: bool, wait: float | None
) -> list[Problem]:
    """Changes nothing. Unless `quick`, every document is mapped again, and compared in full."""
    folder.require()
    with writer_lock(folder, "check", wait, optional=True):
        held = holdings(folder)
        found = strays(folder, held)
        problems = [Problem(fault, log.REPAIR) for fault in log_faults(folder, found)]
        # A repair of the log rebuilds the index anyway.
        has_sound_log = not problems
        problems += _check_originals(folder, held.originals, progress)
        problems += (_about_stray(folder, stray) for stray in found if stray.cause != "unlogged")
        if has_sound_log:
            deep = not (quick or any(problem.is_damage for problem in problems))
            problems += _check_index(folder, held.files, pool, progress, deep)
        return problems


def index_problems(folder: StoreFolder) -> list[Problem]:
    """What a quick check finds wrong with the index. The caller holds the lock."""
    return list(_check_index(folder, holdings(folder).files, Pool(1), no_progress, deep=False))


def _check_originals(
    folder: StoreFolder, events: list[log.Event], progress: Progress
) -> Iterator[Problem]:
    files = {(event["sha512"], str(event["name"])): event for event in events}
    for done, ((sha512, name), event) in enumerate(files.items(), 1):
        if not originals.is_sound(folder, sha512):
            yield Problem(originals.damage(folder, sha512, name).args[0], _mending(event))
        progress("checking originals", done, len(files))


def _mending(event: log.Event) -> str:
    source = str(event.get("source"))
    with suppress(OSError, ValueError):
        if Path(source).is_file() and originals.sha512_of(Path(source)) == event["sha512"]:
            return f"it came from {source}; run `qifkg archive fixity --mend {quoted(source)}`"
    return (
        f"it came from {source}; ingest it again, or give a copy of it, or a bag or folder that "
        "has one, to `qifkg archive fixity --mend PATH`"
    )


def _about_stray(folder: StoreFolder, stray: Stray) -> Problem:
    path = originals.path_of(folder, stray.sha512)
    if stray.cause == "incoming":
        what = f"an ingest was stopped before it had logged {stray.name} ({path})"
        remedy = "run that ingest again, or `qifkg repair`"
    elif stray.cause == "removed":
        what = f"the removal of {stray.name} was stopped before its end ({path})"
        remedy = f"`qifkg remove {stray.sha512[:16]}` finishes it; an ingest of the file undoes it"
    else:
        what = f"{stray.name or 'a file'} belongs to no document that the log knows ({path})"
        remedy = "it is kept; to attach it, ingest the folder with it and its document again"
    return Problem(what, remedy, is_damage=False)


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
    if not (folder.catalog.exists() and is_current(folder, newest)):
        yield Problem("the index is missing, unfinished or made by an earlier release", _REINDEX)
        return
    try:
        with closing(Catalog(folder)) as catalog, open_checkpoint(folder) as index:
            state, listed = catalog.state(), {(f.sha512, f.name) for f in catalog.files()}
            if catalog.is_altered():
                yield Problem("the index's catalogue does not match its checksum", _REINDEX)
                return
            if not state or state.position != log.size(folder.log) or listed != files.keys():
                yield Problem("the index's catalogue does not list what the log does", _REINDEX)
                return
            found = [*_compare_names(catalog, index), *_compare_listed(catalog, index.tables)]
            found += _compare_contents(catalog, index, pool, progress) if deep else ()
            yield from dict.fromkeys(found)
    except DamagedTablesError as error:
        yield Problem(f"the tables cannot be read: {error.args[0]}", _REINDEX)
    except (StoreError, OSError, RuntimeError, sqlite3.DatabaseError) as error:
        yield Problem(f"the index cannot be read: {error}", _REINDEX)


def _compare_names(catalog: Catalog, index: CheckableIndex) -> Iterator[Problem]:
    names = index.graph_names()
    if {name for name in names if name.startswith(LINKED)} != listed_groups(index.tables):
        yield Problem(_MISLINKED.format("index does"), _REINDEX)
    held = {name for name in names if name.startswith(DOCUMENTS)}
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
        groups = outdated_groups(expected, None)
        for graphs in relink(
            expected, groups, lambda n: progress("checking links", n, len(groups))
        ):
            if not all(index.holds_exactly(name, _as_stored(q)) for name, q in graphs.items()):
                yield Problem(_MISLINKED.format("index does"), _REINDEX)
        expected.checkpoint("expected")
        found = differing_documents(index.tables, Tables(scratch, "expected"), scratch / "spill")
    if any(iri.startswith(LINKED) for iri in found):
        yield Problem(_MISLINKED.format("tables do"), _REINDEX)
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
        yield from (Problem(failure, _NOT_MAPPED) for failure in made.failures)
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
    for event in holdings(folder).originals:
        names.setdefault(event["sha512"], []).append(safe_name(str(event["name"])))
    found = [path for path in folder.originals.glob("*/*") if not path.suffix]
    for path in found:
        # A folder for each, because different files may have one name.
        home = long_path(target) / path.name[:16]
        home.mkdir(parents=True, exist_ok=True)
        for name in names.get(path.name, ["unnamed.qif"]):
            shutil.copyfile(path, home / name)
    return len(found)
