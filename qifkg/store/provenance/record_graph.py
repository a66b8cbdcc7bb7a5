"""The graph `<document>/record`: what an archive knows of a document and of its files."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from qifkg.mapping.nodes import Document
from qifkg.rdf.terms import PREFIXES, TYPE, integer, kg, string
from qifkg.store.provenance import archive_facts
from qifkg.store.record.catalog import Attachment, StoredFile

_Triple = tuple[str, str, str]


@dataclass(frozen=True)
class Signed:
    outcome: str = "unsigned"
    note: str | None = None
    signer: str | None = None


def premis(name: str) -> str:
    return f"<{PREFIXES['premis']}{name}>"


def record_graph(document_iri: str) -> str:
    return f"{document_iri}/record"


def file_term(document_iri: str, sha512: str) -> str:
    return f"<{record_graph(document_iri)}#{sha512[:32]}>"


def record_quads(
    document: Document,
    files: Sequence[StoredFile],
    attachments: Sequence[Attachment],
    signed: Mapping[str, Signed],
    severities: Counter[str] | None,
) -> str:
    """`signed` is by SHA-512. `severities` counts the findings, if the document was validated."""
    subject = document.root.term
    triples = {(subject, kg(name), value) for name, value in _facts(document, severities)}
    for file in files:
        term = file_term(document.iri, file.sha512)
        outcome = signed.get(file.sha512, Signed())
        said = {"signatureOutcome": outcome.outcome, "signatureNote": outcome.note}
        said["signer"] = outcome.signer
        triples.add((subject, kg("file"), term))
        triples.update(_file(term, file))
        triples.update((term, kg(name), string(text)) for name, text in said.items() if text)
    triples.update(_named_files(document, attachments))
    graph = record_graph(document.iri)
    return "".join(f"{s} {p} {o} <{graph}> .\n" for s, p, o in sorted(triples))


def _facts(document: Document, severities: Counter[str] | None) -> Iterator[tuple[str, str]]:
    yield from ((name, string(text)) for name, text in archive_facts.texts(document.source.root))
    yield from ((name, integer(count)) for name, count in archive_facts.counts(document).items())
    if severities is None:
        yield "validationOutcome", string("not validated")
        return
    yield "validationOutcome", string("invalid" if severities["error"] else "valid")
    yield from (
        (f"{s}Count", integer(severities[s])) for s in ("error", "warning") if severities[s]
    )


def _file(term: str, file: StoredFile | Attachment) -> Iterator[_Triple]:
    yield term, TYPE, premis("File")
    yield term, kg("sha512"), string(file.sha512)
    yield term, premis("size"), integer(file.size)
    yield term, premis("originalName"), string(file.name)


def _named_files(document: Document, attachments: Sequence[Attachment]) -> Iterator[_Triple]:
    for number, (uri, role) in enumerate(
        archive_facts.named_files(document.source.root).items(), 1
    ):
        kept = [attachment for attachment in attachments if attachment.uri == uri]
        if not kept and archive_facts.is_optional(role):
            continue
        term = f"<{record_graph(document.iri)}#named.{number}>"
        yield document.root.term, kg("namesFile"), term
        yield term, TYPE, kg("NamedFile")
        yield term, kg("fileRole"), string(role)
        yield term, kg("writtenLocation"), string(uri)
        for attachment in kept:
            yield term, kg("keptAs"), file_term(document.iri, attachment.sha512)
            yield from _file(file_term(document.iri, attachment.sha512), attachment)
