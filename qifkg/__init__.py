"""QIF manufacturing quality data as one RDF graph.

The names listed here are the public API. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from qifkg.api import Store, convert, validate, verify_bag
    from qifkg.archive.export import ExportReport
    from qifkg.archive.merge import ImportReport
    from qifkg.archive.verify import VerifyReport
    from qifkg.audit.report import AuditReport
    from qifkg.errors import (
        AmbiguousKeyError,
        InputError,
        QifkgError,
        QueryError,
        StoreError,
        UnknownKeyError,
    )
    from qifkg.store.ingest import IngestReport
    from qifkg.thread.status import Status
    from qifkg.thread.trace import Trace
    from qifkg.validation import Finding

__all__ = [
    "AmbiguousKeyError",
    "AuditReport",
    "ExportReport",
    "Finding",
    "ImportReport",
    "IngestReport",
    "InputError",
    "QifkgError",
    "QueryError",
    "Status",
    "Store",
    "StoreError",
    "Trace",
    "UnknownKeyError",
    "VerifyReport",
    "convert",
    "validate",
    "verify_bag",
]

_HOMES = (
    "errors",
    "api",
    "audit.report",
    "store.ingest",
    "thread.status",
    "thread.trace",
    "archive.export",
    "archive.merge",
    "archive.verify",
)


def __getattr__(name: str) -> object:
    # Imported on first use, so that `qifkg --help` does not wait for the RDF libraries.
    for home in _HOMES if name in __all__ else ():
        if found := getattr(import_module(f"qifkg.{home}"), name, None):
            return found
    raise AttributeError(f"module 'qifkg' has no attribute {name!r}")
