"""`Store`, whose methods do what the commands do."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from datetime import tzinfo
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

import rdflib

from qifkg.api.arguments import (
    File,
    Key,
    When,
    alias_file,
    file_path,
    file_paths,
    key_text,
    optional_key,
    optional_time,
    scope_of,
    texts,
    time_zone,
    whole_number,
)
from qifkg.api.declaration_rows import declaration_rows
from qifkg.api.first_article_report import FirstArticleReport, first_article_report
from qifkg.api.python_queries import graph_of, rows_of
from qifkg.api.recall_report import RecallReport, recall_report
from qifkg.api.trace_result import Trace
from qifkg.archive import bag_export, bag_import, retrieval
from qifkg.audit import report as auditing
from qifkg.audit.stats_report import StatsReport, stats
from qifkg.errors import QueryError, StoreError
from qifkg.export.table_export import ExportedTable, export_table, table_frame
from qifkg.inspections.involvement.recall_keys import SUBJECTS
from qifkg.mapping.declarations import declaring
from qifkg.notebook.result_lists import Rows
from qifkg.python_objects.object_set import Objects, stored_objects
from qifkg.query import status
from qifkg.query.library import packaged_query
from qifkg.query.recall import Question, recall
from qifkg.rdf.terms import document_iri
from qifkg.reading.file_search import Paths
from qifkg.store import checking, ingest, removal, repairing
from qifkg.store.index.process_pool import Pool
from qifkg.store.output_files import output_file
from qifkg.store.progress import no_progress
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.document_keys import find_document
from qifkg.store.record.folder import StoreFolder
from qifkg.store.writer import reindex, writing
from qifkg.suggested_commands import with_store
from qifkg.trace import thread

if TYPE_CHECKING:
    from pandas import DataFrame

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
    """A store in a folder, which other processes may use at the same time.

    Nothing stays open between calls, so there is nothing to close.

    A key or filter may be text, a number, a `UUID`, or a `Path`, which stands for its file name.
    `start` and `until` take a `date`, a `datetime`, or text such as "2026-W10". A period
    includes all of the week, day or minute with which it ends, and a time with no zone is in UTC.
    None means "not given".
    """

    def __init__(self, path: File) -> None:
        self._folder = StoreFolder(file_path("path", path))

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
        plant: Key | None = None,
        part_number: Key | None = None,
        timezone: str | tzinfo | None = None,
        withdraw: str | Iterable[str] | None = (),
    ) -> ingest.IngestReport:
        """Load files and folders into the store, which is created if it does not exist.

        Files that cannot be read are listed in the report, and the others go in.
        `progress(stage, done, total)` is called as work goes on.

        `units` (such as "mm,degree"), `plant`, `part_number` and `timezone` declare what the files
        leave out, and never override them. `withdraw` names those of the four to take back. To
        change a declaration, ingest the files again.
        """
        change = declaring(
            texts("units", units),
            optional_key("plant", plant),
            optional_key("part_number", part_number),
            time_zone(timezone),
            texts("withdraw", withdraw) or (),
        )
        choices = ingest.Choices(validate, geometry, change)
        given, workers = file_paths(paths), whole_number("jobs", jobs)
        return ingest.ingest(self._folder, given, choices, jobs=workers, progress=progress)

    def declarations(self) -> Rows:
        """A row for each file for which something is declared, whether or not it fills a gap.

        Its keys are `file`, `units`, `plant`, `part_number`, `timezone` and `document` (its IRI).
        """
        with open_catalog(self._folder) as catalog:
            return declaration_rows(catalog)

    def query(self, query: str, parameters: Mapping[str, object] | None = None) -> Rows:
        """The rows of a library query, given by name, or of a SELECT or ASK query.

        IRIs are text, literals Python values, and what is unknown None. ASK gives one row, with the
        column `answer`. `kg:value` is text, as it is written; see `Rows.to_frame` for numbers.

        A parameter may be text, a number, a `date`, a `datetime`, a `bool`, a `Path`, a `UUID`, a
        scalar of numpy or pandas, or an rdflib term. In a query of your own, text is bound as text
        (or as an IRI, in angle brackets), and an rdflib term as it is. Any other value takes the
        type of what it is matched with: 1 is "1" for `kg:designator ?d`, and a number in
        `FILTER (?si > ?limit)`. A date is the start of its day in UTC in `?t >= ?day` and `<`, and
        the end in `?t <= ?day` and `>`. Where it is not plainly one end of a period, as in
        `?t = ?day`, QueryError asks for a `datetime` or two parameters.
        """
        with open_index(self._folder) as index:
            return rows_of(index, query, parameters)

    def construct(self, query: str, parameters: Mapping[str, object] | None = None) -> rdflib.Graph:
        """The graph that a CONSTRUCT or DESCRIBE query gives. Parameters are as for `query`."""
        with open_index(self._folder) as index:
            return graph_of(index, query, parameters)

    def graph(self, key: Key) -> rdflib.Graph:
        """The graph of one document, named by its QPId, IRI or file name."""
        with open_catalog(self._folder) as catalog:
            iri = document_iri(find_document(catalog, key_text("key", key)))
        return self.construct(packaged_query("store/graph").text, {"graph": f"<{iri}>"})

    def trace(self, key: Key) -> Trace:
        """The digital thread of a QPId, UUID, serial number, lot, designator or file name.

        `ncr:`, `order:` or `supplier:` before a number gives the threads of the parts that have it.
        """
        with open_index(self._folder) as index:
            return Trace(**vars(thread.trace(index, key_text("key", key))))

    def recall(
        self,
        *,
        device: Key | None = None,
        machine: Key | None = None,
        operator: Key | None = None,
        program: Key | None = None,
        step: Key | None = None,
        lot: Key | None = None,
        supplier: Key | None = None,
        order: Key | None = None,
        start: When | None = None,
        until: When | None = None,
    ) -> RecallReport:
        """Every part affected by a device, machine and so on, or of a lot, supplier or order.

        Give exactly one of the eight. `start` and `until` limit the time of inspection.
        """
        named = (device, machine, operator, program, step, lot, supplier, order)
        given = zip(SUBJECTS, named, strict=True)
        keys = [(subject, key_text(subject, key)) for subject, key in given if key is not None]
        if len(keys) != 1:
            raise QueryError(f"a recall takes exactly one of {', '.join(SUBJECTS)}")
        question = Question(*keys[0], optional_time("start", start), optional_time("until", until))
        with open_index(self._folder) as index:
            return recall_report(recall(index, question, auditing.aliases_of(self._folder)))

    def objects(self, key: Key) -> Objects:
        """A document, or a thread, as Python objects under the ontology's classes.

        A file name, or a document's QPId or IRI, gives that document and what it refers to in
        others. Any other key of `trace`, such as a serial number, gives the thread; if several
        parts have that number, all of theirs. Raises UnknownKeyError or AmbiguousKeyError.
        """
        return stored_objects(self._folder, key_text("key", key))

    def audit(
        self,
        *,
        plant: Key | None = None,
        part: Key | None = None,
        serial: Key | None = None,
        start: When | None = None,
        until: When | None = None,
        lot: Key | None = None,
        supplier: Key | None = None,
        order: Key | None = None,
        nonconformance: Key | None = None,
        aliases: File | None = None,
    ) -> auditing.AuditReport:
        """Check the traceability of the whole store, or of a plant, part, serial number or period.

        `lot`, `supplier`, `order` and `nonconformance` choose parts, with all their inspections.
        `aliases` is a file of the names by which plants go.
        """
        scope = scope_of(plant, part, serial, start, until, lot, supplier, order, nonconformance)
        return auditing.audit(self._folder, scope, alias_file(aliases))

    def stats(
        self,
        *,
        plant: Key | None = None,
        part: Key | None = None,
        serial: Key | None = None,
        start: When | None = None,
        until: When | None = None,
        lot: Key | None = None,
        supplier: Key | None = None,
        order: Key | None = None,
        nonconformance: Key | None = None,
        aliases: File | None = None,
        characteristic: Key | None = None,
        subgroup_size: int | None = None,
        strict_identity: bool = False,
    ) -> StatsReport:
        """Failures, capability and signals of every characteristic, or of one balloon or name.

        The filters are those of `audit`. With `strict_identity`, only a UUID joins files.
        """
        size = None if subgroup_size is None else whole_number("subgroup_size", subgroup_size)
        return stats(
            self._folder,
            scope_of(plant, part, serial, start, until, lot, supplier, order, nonconformance),
            alias_file(aliases),
            characteristic=optional_key("characteristic", characteristic),
            subgroup_size=size,
            strict_identity=strict_identity,
        )

    def fair(self, serial: Key, path: File, *, part: Key | None = None) -> FirstArticleReport:
        """Fill AS9102 Forms 1, 2 and 3 for a serial number, and write them as an .xlsx workbook.

        If several parts have that number, `part` chooses one by name, part number or file.
        For a part with no serial number, give the name of a file with only its results.
        """
        from qifkg.reports.first_article.forms import fill_forms
        from qifkg.reports.first_article.workbook import require_workbook_name, workbook

        require_workbook_name(target := file_path("path", path))
        with open_index(self._folder) as index:
            forms = fill_forms(index, key_text("serial", serial), optional_key("part", part))
        with output_file(target) as file:
            file.write(workbook(forms))
        return first_article_report(forms)

    def frame(
        self,
        table: str,
        *,
        plant: Key | None = None,
        part: Key | None = None,
        serial: Key | None = None,
        start: When | None = None,
        until: When | None = None,
        lot: Key | None = None,
        supplier: Key | None = None,
        order: Key | None = None,
        nonconformance: Key | None = None,
        aliases: File | None = None,
    ) -> "DataFrame":
        """The table "readings", "inspections", "parts" or "findings" as a pandas data frame.

        Columns and filters are those of `export`; `attrs["notes"]` says what the rows do not show.
        Numbers, `value` too, are `float64`; counts and ids `Int64`; times are in UTC; and text
        such as the serial number "007" stays text. `value_text` has each reading as it is written,
        a word too. Any other column gets such a twin if a value does not fit its type.
        """
        scope = scope_of(plant, part, serial, start, until, lot, supplier, order, nonconformance)
        return table_frame(self._folder, key_text("table", table), scope, alias_file(aliases))

    def export(
        self,
        table: str,
        path: File,
        *,
        plant: Key | None = None,
        part: Key | None = None,
        serial: Key | None = None,
        start: When | None = None,
        until: When | None = None,
        lot: Key | None = None,
        supplier: Key | None = None,
        order: Key | None = None,
        nonconformance: Key | None = None,
        aliases: File | None = None,
    ) -> ExportedTable:
        """Write "readings", "inspections", "parts" or "findings" as .csv, .xlsx or .parquet.

        The filters are those of `audit`.
        """
        name, target = key_text("table", table), file_path("path", path)
        scope = scope_of(plant, part, serial, start, until, lot, supplier, order, nonconformance)
        return export_table(self._folder, name, target, scope, alias_file(aliases))

    def retrieve(self, key: Key) -> bytes:
        """The original bytes of a file, named by its QPId, IRI, file name or SHA-512.

        Raises StoreError if they no longer have their digest.
        """
        return retrieval.original(self._folder, key_text("key", key))

    def export_bag(self, bag: File, *keys: Key, strict: bool = False) -> bag_export.ExportReport:
        """Write the store, or the threads of some keys, as a BagIt bag in a new folder.

        With `strict`, nothing is written if a dependency is missing.
        """
        names = [key_text("keys", key) for key in keys]
        return bag_export.export(self._folder, file_path("bag", bag), names, strict=strict)

    def import_bag(
        self, bag: File, *, validate: bool = True, geometry: bool = True
    ) -> bag_import.ImportReport:
        """Verify a bag and merge it into the store. A bag with any fault imports nothing."""
        choices = ingest.Choices(validate, geometry)
        return bag_import.import_bag(self._folder, file_path("bag", bag), choices)

    def remove(self, *keys: Key, force: bool = False) -> list[str]:
        """Remove documents and return the names of their files.

        A file name takes out only that file; the document stays if it has another.
        A document that others depend on is removed only with `force`.
        """
        names = [key_text("keys", key) for key in keys]
        with writing(self._folder, "remove") as writer:
            return removal.remove(writer, names, force)

    def reindex(self, *, jobs: int = 1) -> list[str]:
        """Rebuild the index from the originals. Return a message for each document left out."""
        return reindex(self._folder, whole_number("jobs", jobs))

    def repair(self, *, jobs: int = 1) -> list[str]:
        """Repair a damaged log or index, and ingest the originals that the log lacks.

        Return a message, with its remedy, for each damage that remains.
        """
        jobs = whole_number("jobs", jobs)
        repairing.repair_record(self._folder, None)
        repairing.repair_index(self._folder, jobs, None, no_progress)
        with closing(Pool(jobs)) as pool:
            problems = checking.check(self._folder, pool, no_progress, quick=True, wait=None)
        return [with_store(str(each), self._folder.path) for each in problems if each.is_damage]

    def status(self) -> status.Status:
        """What the store holds, in numbers."""
        return status.status(self._folder)
