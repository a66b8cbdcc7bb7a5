"""QIF manufacturing quality data as one RDF graph.

The names listed here are the public API. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from qifkg import platforms as _platforms
from qifkg.version import __version__ as __version__

if TYPE_CHECKING:
    from qifkg.api.finding_list import FindingList
    from qifkg.api.first_article_report import FirstArticleReport
    from qifkg.api.functions import convert, objects, ontology, shapes, validate, verify_bag
    from qifkg.api.recall_report import RecallReport
    from qifkg.api.store_methods import Store
    from qifkg.api.trace_result import Trace
    from qifkg.archive.bag_export import ExportReport
    from qifkg.archive.bag_import import ImportReport
    from qifkg.archive.bag_verification import VerifyReport
    from qifkg.audit.report import AuditReport
    from qifkg.audit.stats_report import StatsReport
    from qifkg.errors import (
        AmbiguousKeyError,
        InputError,
        QifkgError,
        QueryError,
        StoreError,
        UnknownKeyError,
    )
    from qifkg.export.table_export import ExportedTable
    from qifkg.notebook.result_lists import Rows
    from qifkg.python_objects.object_set import Objects
    from qifkg.query.status import Status
    from qifkg.reports.stats.chart_sheets import Chart
    from qifkg.reports.stats.series_result import Series
    from qifkg.store.ingest import IngestReport
    from qifkg.validation.findings import Finding

__all__ = [
    "AmbiguousKeyError",
    "AuditReport",
    "Chart",
    "ExportReport",
    "ExportedTable",
    "Finding",
    "FindingList",
    "FirstArticleReport",
    "ImportReport",
    "IngestReport",
    "InputError",
    "Objects",
    "QifkgError",
    "QueryError",
    "RecallReport",
    "Rows",
    "Series",
    "StatsReport",
    "Status",
    "Store",
    "StoreError",
    "Trace",
    "UnknownKeyError",
    "VerifyReport",
    "convert",
    "objects",
    "ontology",
    "shapes",
    "validate",
    "verify_bag",
]

# Here, because a worker process too imports this before any compiled library.
_platforms.find_runtime()

_HOMES = (
    "errors",
    "api.store_methods",
    "api.functions",
    "audit.report",
    "audit.stats_report",
    "store.ingest",
    "python_objects.object_set",
    "query.status",
    "validation.findings",
    "reports.stats.chart_sheets",
    "archive.bag_export",
    "archive.bag_import",
    "archive.bag_verification",
)


def __getattr__(name: str) -> object:
    # Imported on first use, so that `qifkg --help` does not wait for the RDF libraries.
    for home in _HOMES if name in __all__ else ():
        try:
            module = import_module(f"qifkg.{home}")
        except ImportError as error:
            if advice := _platforms.missing_runtime(error):
                error.add_note(advice)
            raise
        if found := getattr(module, name, None):
            return found
    raise AttributeError(f"module 'qifkg' has no attribute {name!r}")
