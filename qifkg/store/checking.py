"""Compare a store's originals, log and index, and say how to mend what is amiss."""

import json
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph as ox

from qifkg.errors import StoreError
from qifkg.mapping.terms import DOCUMENTS
from qifkg.store import checkpoints, log, originals
from qifkg.store.catalog import Catalog
from qifkg.store.folder import StoreFolder
from qifkg.store.graphs import graph_names
from qifkg.store.indexing import Progress, graphs_of
from qifkg.store.locks import writer_lock
from qifkg.store.pool import Pool
from qifkg.store.reader import Index, is_current, open_checkpoint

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
    """Changes nothing. Unless `quick`, every document is mapped again and compared quad by quad."""
    folder.require()
    with writer_lock(folder, "check", wait, optional=True):
        problems = [Problem(fault, _NEW_LOG) for fault in log.faults(folder.log)]
        files = logged_files(folder)
        problems += _check_originals(folder, files, progress)
        sound = not any(problem.is_damage for problem in problems)
        return problems + list(_check_index(folder, files, pool, progress, sound and not quick))


def logged_files(folder: StoreFolder) -> dict[tuple[str, str], log.Event]:
    """The last ingest of each file that is still stored, from every line that can be read."""
    files = {}
    with suppress(FileNotFoundError), folder.log.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):
                event = json.loads(line) if line.endswith(b"\n") else {}
                if event["type"] == "ingest":
                    files[str(event["sha512"]), str(event["name"])] = event
                elif event["type"] == "removal":
                    del files[event["sha512"], event["name"]]
    return files


def _check_originals(
    folder: StoreFolder, files: dict[tuple[str, str], log.Event], progress: Progress
) -> Iterator[Problem]:
    for done, ((sha512, name), event) in enumerate(files.items(), 1):
        try:
            originals.read(folder, sha512, name)
        except originals.DamagedOriginalError as error:
            source = event.get("source")
            yield Problem(
                str(error), f"ingest the file again (it came from {source}), or remove it"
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
    files: dict[tuple[str, str], log.Event],
    pool: Pool,
    progress: Progress,
    deep: bool,
) -> Iterator[Problem]:
    newest = checkpoints.current(folder)
    if newest and newest.position > log.size(folder.log):
        yield Problem(f"{folder.log} has lost its end: the index knows later events", _NEW_LOG)
        return
    if not (folder.catalog.exists() and is_current(folder, newest)):
        yield Problem("the index is missing, unfinished or made by another release", _REINDEX)
        return
    try:
        with closing(Catalog(folder)) as catalog, open_checkpoint(folder) as index:
            if not catalog.state() or {(f.sha512, f.name) for f in catalog.files()} != files.keys():
                yield Problem("the index's catalogue does not list what the log does", _REINDEX)
                return
            yield from _compare_names(catalog, index)
            yield from _compare_quads(catalog, index, pool, progress) if deep else ()
    except (StoreError, OSError, RuntimeError) as error:
        yield Problem(f"the index cannot be read: {error}", _REINDEX)


def _compare_names(catalog: Catalog, index: Index) -> Iterator[Problem]:
    held = {name for name in index.graph_names() if name.startswith(DOCUMENTS)}
    for digest in catalog.digests():
        if graph_names(digest)[0] not in held:
            yield Problem(f"{catalog.names(digest)[0]} is not in the index", _REINDEX)
        held -= set(graph_names(digest))
    for name in sorted(held):
        yield Problem(f"the index holds {name}, which is not stored", _REINDEX)


def _compare_quads(
    catalog: Catalog, index: Index, pool: Pool, progress: Progress
) -> Iterator[Problem]:
    digests = catalog.digests()
    done = 0
    for made in graphs_of(catalog, digests, pool):
        yield from (Problem(failure, "remove the document") for failure in made.failures)
        for digest, graphs in made.graphs.items():
            if not all(index.holds_exactly(name, _as_stored(q)) for name, q in graphs.items()):
                name = catalog.names(digest)[0]
                yield Problem(f"the index does not say what {name} says", _REINDEX)
        done += len(made.graphs)
        progress("checking the index", done, len(digests))


def _as_stored(nquads: bytes) -> set[ox.Triple]:
    """Through a store, which writes each number in its canonical form."""
    store = ox.Store()
    store.load(nquads, ox.RdfFormat.N_QUADS, lenient=True)
    return {quad.triple for quad in store}


def salvage(folder: StoreFolder, target: Path) -> int:
    """Copy every original out, under its logged name where that can be read. Return how many."""
    folder.require()
    names: dict[str, list[str]] = {}
    for sha512, name in logged_files(folder):
        names.setdefault(sha512, []).append(Path(name.replace("\\", "/")).name)
    found = [path for path in folder.originals.glob("*/*") if not path.suffix]
    for path in found:
        # A folder for each, because different files may have one name.
        home = target / path.name[:16]
        home.mkdir(parents=True, exist_ok=True)
        for name in names.get(path.name, ["unnamed.qif"]):
            (home / name).write_bytes(path.read_bytes())
    return len(found)
