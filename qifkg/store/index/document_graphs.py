"""The graphs and rows that the index holds for stored documents. Workers make them."""

import threading
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from qifkg.errors import QifkgError
from qifkg.inspections.inspection_mapper import InspectionMapper
from qifkg.mapping.index_quads import index_nquads
from qifkg.mapping.mapper import Mapper
from qifkg.mapping.nodes import Document
from qifkg.rdf.terms import document_iri, kg
from qifkg.store.index.mapping_task import MappingTask
from qifkg.store.provenance.record_graph import Signed, record_graph, record_quads
from qifkg.tables.document_rows import Rows, document_rows

if TYPE_CHECKING:
    from qifkg.validation.findings import Finding
    from qifkg.validation.validator import Validator

#: N-Quads, by the IRI of the graph that they are in. A graph to delete has no bytes.
Graphs = dict[str, bytes]

# A validator is dear to make, and has state: a cluster's worker may run several threads.
_kept = threading.local()


@dataclass
class MappedGraphs:
    #: The graphs of each document, by its digest.
    graphs: dict[str, Graphs] = field(default_factory=dict)
    #: The rows of the same documents.
    rows: dict[str, Rows] = field(default_factory=dict)
    #: A message for each document that could not be mapped, or not validated.
    failures: list[str] = field(default_factory=list)


def graph_names(digest: str) -> list[str]:
    iri = document_iri(digest)
    return [iri, f"{iri}/findings", record_graph(iri)]


def make_graphs(task: MappingTask) -> MappedGraphs:
    made = MappedGraphs()
    mapper = InspectionMapper(task)
    # Findings are about the file itself, whatever was declared for it.
    checked = Mapper(task, whole=False) if any(task.declarations.values()) else mapper
    for digest in task.digests:
        try:
            gone = not task.stored[digest]
            texts, rows = (
                (("", "", ""), {}) if gone else _indexed(task, mapper, checked, digest, made)
            )
        except Exception as error:
            # Even a fault of ours in one document must not keep the rest of a store from opening.
            made.failures.append(f"{task.names(digest)[0]} is not indexed: {_cause(error)}")
        else:
            named = zip(graph_names(digest), texts, strict=True)
            made.graphs[digest] = {name: text.encode() for name, text in named}
            made.rows[digest] = rows
    return made


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, QifkgError) else repr(error)


def _indexed(
    task: MappingTask, mapper: Mapper, checked: Mapper, digest: str, made: MappedGraphs
) -> tuple[tuple[str, str, str], Rows]:
    files = task.stored[digest]
    document = mapper.map(digest)
    found: list[Finding] = []
    findings, severities = "", None
    if any(file.validate for file in files):
        try:
            found, findings = _findings(document, mapper, checked, files[0].name)
            severities = Counter(finding.severity for finding in found)
        except Exception as error:
            made.failures.append(f"{files[0].name} is indexed, but not validated: {_cause(error)}")
    attachments = task.attachments[digest]
    record = record_quads(document, files, attachments, _signed(task, digest), severities)
    quads = index_nquads(document, geometry=any(file.geometry for file in files))
    return (quads, findings, record), document_rows(document, found)


def _findings(
    document: Document, mapper: Mapper, checked: Mapper, name: str
) -> tuple[list["Finding"], str]:
    from qifkg.validation.findings import finding_quads

    written = document if checked is mapper else checked.map(document.source.digest)
    found = _validator().validate(written, checked, name)
    if units := document.root.text(kg("declaredUnits")):
        note = f" (the store reads it with the declared units {units})"
        found = [
            replace(f, message=f.message + note) if f.rule == "missing-units" else f for f in found
        ]
    return found, finding_quads(document.iri, found)


def _validator() -> "Validator":
    from qifkg.validation.validation_settings import Settings
    from qifkg.validation.validator import Validator

    if not hasattr(_kept, "validator"):
        # A clash would have every holder of a QPId mapped again with each new one. `audit` has it.
        _kept.validator = Validator(Settings(qpid_clash=False))
    validator: Validator = _kept.validator
    return validator


def _signed(task: MappingTask, digest: str) -> dict[str, Signed]:
    """The outcome for each signed file: copies that differ in white space can differ in it."""
    files = {file.sha512: file for file in task.stored[digest] if file.signed}
    if not files:
        return {}
    from qifkg.store.provenance.signatures import check_signature

    return {s: check_signature(task.read(file), task.trusted) for s, file in files.items()}
