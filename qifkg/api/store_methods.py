"""`Store`, whose methods do what the commands do."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import pyoxigraph as ox
import rdflib

from qifkg.archive import bag_export, bag_import, retrieval
from qifkg.audit import report as auditing
from qifkg.audit.scope import Scope
from qifkg.audit.stats_report import StatsReport, stats
from qifkg.errors import QueryError, StoreError
from qifkg.export.table_export import ExportedTable, export_table
from qifkg.mapping.declarations import declaring
from qifkg.query import status
from qifkg.query.answer_warnings import answer_warnings
from qifkg.query.library import library_query, packaged_query, parse_query
from qifkg.query.parameters import bound_text
from qifkg.query.recall import caveats_of
from qifkg.query.table_answers import as_answer, from_tables
from qifkg.rdf.rdflib_graphs import Value, python_value, rdflib_graph
from qifkg.rdf.terms import document_iri
from qifkg.reading.file_search import Paths
from qifkg.store import checking, ingest, removal, repairing
from qifkg.store.index.process_pool import Pool
from qifkg.store.index.queryable import Answer, Index
from qifkg.store.progress import no_progress
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.document_keys import find_document
from qifkg.store.record.folder import StoreFolder
from qifkg.store.writer import reindex, writing
from qifkg.suggested_commands import with_store
from qifkg.trace import thread

_Class = TypeVar("_Class", bound=type)


def _naming_the_store(store_class: _Class) -> _Class:
    """In the errors of every public method, a command that is suggested gets its `--store`."""

    def wrap(method: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(method)
        def call(self: "Store", /, *arguments: Any, **options: Any) -> Any:
            try:
                return method(self, *arguments, **options)
            except StoreError as error:
                if (message := with_store(str(error), self._folder.path)) == str(error):
                    raise
                raise StoreError(message) from None

        return call

    for name, member in list(vars(store_class).items()):
        if callable(member) and not name.startswith("_"):
            setattr(store_class, name, wrap(member))
    return store_class


@_naming_the_store
class Store:
    """A store in a folder. Nothing stays open between calls, so there is nothing to close."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._folder = StoreFolder(Path(path))

    def __repr__(self) -> str:
        return f"Store({str(self._folder.path)!r})"

    def ingest(
        self,
        paths: Paths,
        *,
        validate: bool = True,
        geometry: bool = True,
        jobs: int = 1,
        progress: Callable[[str, int, int], None] | None = None,
        units: str | Iterable[str] | None = None,
        plant: str | None = None,
        part_number: str | None = None,
        timezone: str | None = None,
        withdraw: str | Iterable[str] = (),
    ) -> ingest.IngestReport:
        """Take in files and folders, making the store if need be.

        Files that cannot be read are listed in the report, and the others go in.
        `units` (such as "mm,degree"), `plant`, `part_number` and `timezone` declare what the files
        leave out, and never override them. `withdraw` names those of the four to take back.
        """
        change = declaring(units, plant, part_number, timezone, withdraw)
        choices = ingest.Choices(validate, geometry, change)
        return ingest.ingest(self._folder, paths, choices, jobs=jobs, progress=progress)

    def query(
        self, query: str, parameters: Mapping[str, str] | None = None
    ) -> list[dict[str, Value]]:
        """The rows of a library query, given by name, or of a SELECT or ASK query.

        What is unknown is None. ASK gives one row, with the column `answer`.
        """
        with open_index(self._folder) as index:
            answer = _ask(index, query, parameters or {})
            if isinstance(answer, ox.QueryTriples):
                raise QueryError("this query gives a graph: use Store.construct")
            if isinstance(answer, ox.QueryBoolean):
                return [{"answer": bool(answer)}]
            names = [variable.value for variable in answer.variables]
            return [dict(zip(names, map(python_value, row), strict=True)) for row in answer]

    def construct(self, query: str, parameters: Mapping[str, str] | None = None) -> rdflib.Graph:
        """The graph that a CONSTRUCT or DESCRIBE query gives."""
        with open_index(self._folder) as index:
            answer = _ask(index, query, parameters or {})
            if not isinstance(answer, ox.QueryTriples):
                raise QueryError("this query gives rows: use Store.query")
            return rdflib_graph(answer)

    def graph(self, key: str) -> rdflib.Graph:
        """The graph of one document, named by its QPId, IRI or file name."""
        with open_catalog(self._folder) as catalog:
            iri = document_iri(find_document(catalog, key))
        return self.construct(packaged_query("store/graph").text, {"graph": f"<{iri}>"})

    def trace(self, key: str) -> thread.Trace:
        """The digital thread of a QPId, UUID, serial number, lot, designator or file name."""
        with open_index(self._folder) as index:
            return thread.trace(index, key)

    def audit(
        self,
        *,
        plant: str | None = None,
        part: str | None = None,
        serial: str | None = None,
        start: str | None = None,
        until: str | None = None,
        aliases: str | os.PathLike[str] | None = None,
    ) -> auditing.AuditReport:
        """Check the traceability of the whole store, or of a plant, part, serial number or period.

        `start` and `until` are dates or times such as "2026-03-01"; `aliases` is an alias file.
        """
        scope = Scope(plant, part, serial, start, until)
        return auditing.audit(self._folder, scope, Path(aliases) if aliases else None)

    def stats(
        self,
        *,
        plant: str | None = None,
        part: str | None = None,
        serial: str | None = None,
        start: str | None = None,
        until: str | None = None,
        aliases: str | os.PathLike[str] | None = None,
        characteristic: str | None = None,
        subgroup_size: int | None = None,
        strict_identity: bool = False,
    ) -> StatsReport:
        """Failures, capability and signals of every characteristic, or of one balloon or name.

        The filters are those of `audit`. With `strict_identity`, only a UUID joins files.
        """
        return stats(
            self._folder,
            Scope(plant, part, serial, start, until),
            Path(aliases) if aliases else None,
            characteristic=characteristic,
            subgroup_size=subgroup_size,
            strict_identity=strict_identity,
        )

    def export(
        self,
        table: str,
        path: str | os.PathLike[str],
        *,
        plant: str | None = None,
        part: str | None = None,
        serial: str | None = None,
        start: str | None = None,
        until: str | None = None,
        aliases: str | os.PathLike[str] | None = None,
    ) -> ExportedTable:
        """Write "readings", "inspections", "parts" or "findings" as .csv, .xlsx or .parquet.

        The filters are those of `audit`.
        """
        scope = Scope(plant, part, serial, start, until)
        alias_file = Path(aliases) if aliases else None
        return export_table(self._folder, table, Path(path), scope, alias_file)

    def retrieve(self, key: str) -> bytes:
        """The original bytes of a file, named by its QPId, IRI, file name or SHA-512.

        Raises StoreError if they no longer have their digest.
        """
        return retrieval.original(self._folder, key)

    def export_bag(
        self, bag: str | os.PathLike[str], *keys: str, strict: bool = False
    ) -> bag_export.ExportReport:
        """Write the store, or the threads of some keys, as a BagIt bag in a new folder.

        With `strict`, nothing is written if a dependency is missing.
        """
        return bag_export.export(self._folder, Path(bag), keys, strict=strict)

    def import_bag(
        self, bag: str | os.PathLike[str], *, validate: bool = True, geometry: bool = True
    ) -> bag_import.ImportReport:
        """Verify a bag and merge it into the store. A bag with any fault imports nothing."""
        return bag_import.import_bag(self._folder, Path(bag), ingest.Choices(validate, geometry))

    def remove(self, *keys: str, force: bool = False) -> list[str]:
        """Remove documents and return the names of their files.

        A file name takes out only that file; the document stays if it has another.
        A document that others depend on is removed only with `force`.
        """
        with writing(self._folder, "remove") as writer:
            return removal.remove(writer, list(keys), force)

    def reindex(self, *, jobs: int = 1) -> list[str]:
        """Rebuild the index from the originals. Return a message for each document left out."""
        return reindex(self._folder, jobs)

    def repair(self, *, jobs: int = 1) -> list[str]:
        """Repair a damaged log or index, and take in the originals that the log lacks.

        Return a message, with its remedy, for each damage that remains.
        """
        repairing.repair_record(self._folder, None)
        repairing.repair_index(self._folder, jobs, None, no_progress)
        with closing(Pool(jobs)) as pool:
            problems = checking.check(self._folder, pool, no_progress, quick=True, wait=None)
        return [with_store(str(each), self._folder.path) for each in problems if each.is_damage]

    def status(self) -> status.Status:
        return status.status(self._folder)


def _ask(index: Index, query: str, parameters: Mapping[str, str]) -> Answer:
    is_name = query.replace("-", "").isalnum()
    found = library_query(query) if is_name else parse_query("the query", query)
    text = bound_text(found, parameters, index)
    answer = as_answer(from_tables(index, found) or index.query(text))
    logger = logging.getLogger("qifkg")
    for sentence in answer_warnings(index, found, parameters):
        logger.warning("%s", sentence)
    if caveats := caveats_of(index, found, parameters):
        if caveats.warning:
            logger.warning("%s", caveats.warning)
        level = logging.WARNING if caveats.not_ruled_out else logging.INFO
        logger.log(level, "%s", caveats.closing)
    return answer
