"""Warn of a new document whose QPId another one has: most often, a corrected file."""

import logging
from collections.abc import Mapping

from qifkg.plain_text import one_line, plural
from qifkg.rdf.terms import document_iri
from qifkg.store.record.arrivals import Arrivals
from qifkg.store.record.catalog import Catalog

#: Some software gives one QPId to all the files that it writes.
_SHOWN = 5

_log = logging.getLogger("qifkg")


def warn_of_shared_qpids(catalog: Catalog, arrived: Mapping[str, str | None]) -> None:
    """`arrived` has the QPId of each new document by its digest, in the order of their coming."""
    last = {qpid: digest for digest, qpid in arrived.items() if qpid}
    holders = {qpid: [holder.digest for holder in catalog.holders(qpid)] for qpid in last}
    shared = [qpid for qpid in last if len(holders[qpid]) > 1]
    if not shared:
        return
    arrivals = Arrivals(catalog.folder)
    for qpid in shared[:_SHOWN]:
        others = [digest for digest in holders[qpid] if digest != last[qpid]]
        new = catalog.files(last[qpid])[0]
        lines = [
            f"warning: {arrivals.of_file(new.sha512, new.name)} has the same QPId, {qpid}, as "
            f"{plural(len(others), 'other document')} with different content:"
        ]
        for digest in others[:_SHOWN]:
            files = ", ".join(arrivals.of_file(f.sha512, f.name) for f in catalog.files(digest))
            lines.append(f"  {document_iri(digest)}  {files}")
        if len(others) > _SHOWN:
            lines.append(f"  and {len(others) - _SHOWN:,} more")
        which = document_iri(others[0]) if len(others) == 1 else "IRI"
        lines.append(
            "  All are kept, so their data may be there twice. If the new one is a correction, "
            f"`qifkg remove {which}` removes the other."
        )
        _log.warning("%s", "\n".join(map(one_line, lines)))
    if more := len(shared[_SHOWN:]):
        _log.warning(
            "warning: %s shared too; `qifkg audit` lists them",
            plural(more, "more QPId is", "more QPIds are"),
        )
