"""Log a validation event for each document whose outcome is not the one last logged."""

from collections.abc import Iterator

import pyoxigraph as ox

from qifkg.rdf.terms import digest_of, document_iri
from qifkg.store.lookups import about
from qifkg.store.record.log import Event
from qifkg.store.writer import Writer


def index_and_log(writer: Writer) -> list[str]:
    """As `Writer.index`. The catalogue remembers whom to look at, so a killed run loses none."""
    failures = writer.index()
    pending = set(writer.catalog.pending())
    digests = [digest for digest in writer.catalog.unreported() if digest not in pending]
    if not digests:
        return failures
    events = sorted(_events(writer, digests), key=lambda event: event["document"])
    writer.record(events)
    writer.catalog.reported(digests)
    if events:
        failures += [failure for failure in writer.index() if failure not in failures]
    return failures


def _events(writer: Writer, digests: list[str]) -> Iterator[Event]:
    catalog = writer.catalog
    wanted = (d for d in digests if any(file.validate for file in catalog.files(d)))
    documents = [ox.NamedNode(document_iri(digest)) for digest in wanted]
    for row in about(writer.folder, "outcomes", documents):
        digest = digest_of(row["document"]) or ""
        errors, warnings = int(row.get("errors", 0)), int(row.get("warnings", 0))
        if catalog.logged_outcome(digest) != (errors, warnings):
            yield {"type": "validation", "document": digest, "errors": errors, "warnings": warnings}
