"""Validate files: find what they cite, and share the work among processes."""

import gc
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Protocol, TypeVar

from qifkg.batching import batches
from qifkg.errors import InputError
from qifkg.inspections.inspection_mapper import InspectionMapper
from qifkg.mapping.file_set import Entry, FileSet, read_entry
from qifkg.mapping.links import Library, resolve
from qifkg.mapping.mapper import Mapper
from qifkg.mapping.source import read_source
from qifkg.reading.file_search import Paths, find_files
from qifkg.reading.input_file import InputFile
from qifkg.validation.cited_files import Folders
from qifkg.validation.findings import Finding, in_order
from qifkg.validation.related_files import needed_for, neighbours_in
from qifkg.validation.validation_settings import Settings
from qifkg.validation.validator import Validator
from qifkg.validation.xsd_check import load_schema, schema_findings

Task = TypeVar("Task")
Done = TypeVar("Done")
_Checked = list[tuple[Entry, list[Finding] | InputError]]

_DEFAULTS = Settings()
#: The last batch keeps the other workers waiting.
_BATCH_BYTES = 1 << 20
_OBJECTS_PER_COLLECTION = 200_000


class Workers(Protocol):
    def map(
        self, work: Callable[[Task], Done], tasks: Iterable[Task], size: int, count: int
    ) -> Iterator[Done]:
        """Results in the order of the tasks, which together read `count` files of `size` bytes."""


@dataclass(frozen=True)
class Outcome:
    findings: list[Finding]
    #: The files that were checked: those given, then those found through links.
    files: list[str]
    #: The paths that could not be read as QIF.
    errors: list[InputError]


def validate_files(
    paths: Paths,
    *,
    library: Library | None = None,
    settings: Settings = _DEFAULTS,
    workers: Workers | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Outcome:
    """Check files and folders. Linked documents are sought last in `library`, a store's."""
    named = list(map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths))
    run = _Run(settings, Folders.of(named), os.urandom(8))
    checker = _checker(run)
    files, errors = find_files(named)
    sized = [(file, file.size) for file in files]
    if len(files) == 1:
        # A tree cannot be sent to a worker, but it need not be parsed twice.
        read, workers = [read_entry(files[0], keep=True)], None
    else:
        tasks = list(batches(sized, _BATCH_BYTES))
        done = _spread(workers, _read_all, tasks, sum(size for _, size in sized))
        read = [entry for batch in done for entry in batch]
    entries = [entry for entry in read if isinstance(entry, Entry)]
    errors += [error for error in read if isinstance(error, InputError)]
    file_set = FileSet(entries, library)
    if "external-document" not in checker.validator.skipped:
        entries += _follow_links(file_set, entries, settings.link_depth, run.folders)
    checked: dict[Entry, list[Finding] | InputError] = {}
    for results in _check_all(run, file_set, entries, workers):
        checked.update(results)
        if progress:
            progress("validating", len(checked), len(entries))
    _checker.cache_clear()
    outcomes = [checked[entry] for entry in entries]
    return Outcome(
        [finding for found in outcomes if isinstance(found, list) for finding in found],
        [entry.file.label for entry in entries if isinstance(checked[entry], list)],
        errors + [found for found in outcomes if isinstance(found, InputError)],
    )


def _spread(
    workers: Workers | None, work: Callable[[Task], Done], tasks: list[Task], size: int
) -> Iterator[Done]:
    return workers.map(work, tasks, size, len(tasks)) if workers else map(work, tasks)


def _read_all(files: list[InputFile]) -> list[Entry | InputError]:
    return list(map(read_entry, files))


def _follow_links(
    file_set: FileSet, given: list[Entry], depth: int, folders: Folders
) -> list[Entry]:
    """Add the files that links name to the set, and return those that are to be checked too."""
    seen = {entry.file.path.resolve() for entry in given}
    to_check: list[Entry] = []
    citing = given
    # One level more is read than is checked, so that the deepest links can be resolved.
    for level in range(1, depth + 2):
        found = []
        for path in _linked_paths(citing, folders):
            if path.resolve() not in seen:
                seen.add(path.resolve())
                entry = read_entry(InputFile(path), level)
                if isinstance(entry, Entry):
                    # A further copy is not checked again, but its place may settle a link.
                    found += [] if entry.identity.digest in file_set.entries else [entry]
                    file_set.add(entry)
        meant = {
            target for entry in (citing if found else ()) for target in _meant(file_set, entry)
        }
        citing = [entry for entry in found if entry.identity.digest in meant]
        to_check += citing if level <= depth else []
        if not citing:
            break
    return to_check


def _meant(file_set: FileSet, entry: Entry) -> list[str | None]:
    file_set.citing, own = entry, entry.identity
    return [resolve(citation, file_set, own.digest).target for citation in own.citations]


def _linked_paths(entries: list[Entry], folders: Folders) -> Iterator[Path]:
    links = {(e.file.path.parent, c.uri): e.file for e in entries for c in e.identity.citations}
    return filter(None, (folders.beside(file, uri) for (_, uri), file in links.items() if uri))


@dataclass(frozen=True)
class _Run:
    settings: Settings
    folders: Folders
    #: The token tells runs apart, because a file of shapes may have changed between two.
    token: bytes


class _Checker:
    def __init__(self, settings: Settings, folders: Folders) -> None:
        self._folders = folders
        #: The files sent to this process so far. A plan that many batches cite is mapped once.
        self.received = FileSet()
        self._mapper = InspectionMapper(self.received, whole=bool(settings.shapes))
        self.validator = Validator(settings)
        wanted = settings.xsd if "xsd" not in self.validator.skipped else None
        self._schema = load_schema(wanted) if wanted else None

    def check(self, file_set: FileSet, entries: list[Entry]) -> _Checked:
        if self._mapper.library is not file_set:
            self._mapper = InspectionMapper(file_set, whole=bool(self.validator.settings.shapes))
        thresholds = gc.get_threshold()
        # Mapping makes many small objects; collecting at the usual rate costs a tenth.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        try:
            return [(entry, self._one(entry, file_set, self._mapper)) for entry in entries]
        finally:
            gc.set_threshold(*thresholds)

    def _one(self, entry: Entry, file_set: FileSet, mapper: Mapper) -> list[Finding] | InputError:
        label, digest = entry.file.label, entry.identity.digest
        try:
            # Copies of a document can differ in layout, and the lines must be those of this file.
            file_set.current = entry.source or read_source(entry.read(), label, digest)
            file_set.citing = entry
            document = mapper.map(digest)
            neighbours = neighbours_in(file_set, partial(self._folders.leads_out, entry.file))
            found = self.validator.validate(document, mapper, label, neighbours=neighbours)
            if self._schema is not None:
                found += schema_findings(self._schema, entry.read(), document, label)
        except InputError as error:
            return error
        return in_order(found)


@lru_cache(1)
def _checker(run: _Run) -> _Checker:
    return _Checker(run.settings, run.folders)


def _check_batch(task: tuple[_Run, list[Entry], list[Entry]]) -> _Checked:
    run, entries, needed = task
    checker = _checker(run)
    for entry in [e for e in needed if e.identity.digest not in checker.received.entries]:
        checker.received.add(entry)
    return checker.check(checker.received, entries)


def _check_all(
    run: _Run, file_set: FileSet, entries: list[Entry], workers: Workers | None
) -> Iterator[_Checked]:
    tasks = []
    for batch in batches(((entry, entry.size) for entry in entries), _BATCH_BYTES):
        needed = needed_for(file_set, batch)
        if _needs_store(file_set, needed):
            # An open store cannot be sent to another process.
            yield _checker(run).check(file_set, batch)
        else:
            tasks.append((run, batch, needed))
    yield from _spread(workers, _check_batch, tasks, sum(entry.size for entry in entries))


def _needs_store(file_set: FileSet, entries: list[Entry]) -> bool:
    store = file_set.store
    own = {entry.identity.qpid for entry in entries}
    cited = {c.qpid for entry in entries for c in entry.identity.citations}
    return store is not None and any(
        holder.digest not in file_set.entries
        for qpid in filter(None, own | cited)
        for holder in store.holders(qpid)
    )
