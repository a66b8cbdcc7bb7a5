"""The archive's index: an entry for each document, and a search by its main fields."""

import difflib
import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from qifkg.archive.dependencies import Dependency, dependencies, document_rows
from qifkg.name_keys import folded, meant, unwrapped
from qifkg.query.parameters import period
from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows
from qifkg.rdf.terms import digest_of, document_iri
from qifkg.store.index.queryable import Index
from qifkg.store.provenance import archive_facts
from qifkg.store.record.catalog import Catalog

_log = logging.getLogger(__name__)

#: Up to so many values of a field are all named when a filter fits none.
_FEW = 6

FIELDS = (
    *("file", "qpid", "version", "earlier_version", "area", "part", "revision", "serial", "lot"),
    *("plant", "created", "inspected", "software", "security", "export_control", "validation"),
    "signature",
)

#: For each of `FIELDS`, its values in order.
Fields = dict[str, list[str]]


@dataclass(frozen=True)
class Copy:
    """A file that holds a document."""

    name: str
    sha512: str
    size: int
    signature: str
    signature_note: str | None
    signer: str | None


@dataclass(frozen=True)
class Entry:
    digest: str
    fields: Fields
    files: list[Copy]
    dependencies: list[Dependency]
    counts: dict[str, int]
    declared: dict[str, int]
    #: What a user declared, as phrases.
    declaration: list[str]

    def as_json(self) -> dict[str, Any]:
        return {
            "document": document_iri(self.digest),
            "index": self.fields,
            "files": list(map(asdict, self.files)),
            "dependencies": list(map(_dependency_json, self.dependencies)),
            "counts": self.counts,
            "declared": self.declared,
            "declaration": self.declaration,
        }


def _dependency_json(need: Dependency) -> dict[str, Any]:
    return {
        "kind": need.kind,
        "qpid": need.qpid,
        "uri": need.uri,
        "status": need.status,
        "documents": list(map(document_iri, need.documents)),
        "files": [{"name": f.name, "sha512": f.sha512, "size": f.size} for f in need.files],
    }


def _fields(found: Iterable[tuple[str, dict[str, str]]]) -> dict[str, Fields]:
    """The entries by digest, in the order of the file names."""
    values: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for digest, row in found:
        is_uuid = row["field"] in ("qpid", "earlier_version")
        value = row["value"].removeprefix("urn:uuid:" * is_uuid)
        values[digest][row["field"]].add(value.strip())
    listed = {d: {name: sorted(of[name]) for name in FIELDS} for d, of in values.items()}
    return dict(sorted(listed.items(), key=lambda pair: (pair[1]["file"], pair[0])))


def fields_of(index: Index, digests: Iterable[str]) -> dict[str, Fields]:
    return _fields(document_rows(index, "fields", digests))


def entries(index: Index, catalog: Catalog, fields: dict[str, Fields]) -> list[Entry]:
    digests = list(fields)
    needs = dependencies(index, catalog, digests)
    said = {(d, row["sha512"]): row for d, row in document_rows(index, "files", digests)}
    stated: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for digest, row in document_rows(index, "counts", digests):
        stated[digest, row["source"]].append((row["property"], row["value"]))
    phrases: dict[str, list[str]] = defaultdict(list)
    for digest, row in document_rows(index, "declaration", digests):
        phrases[digest].append(row["phrase"])
    kinds = set(archive_facts.counted_kinds())

    def entry(digest: str) -> Entry:
        files = [
            Copy(f.name, f.sha512, f.size, row["signature"], row.get("note"), row.get("signer"))
            for f in catalog.files(digest)
            if (row := said.get((digest, f.sha512)))
        ]
        all_counts = archive_facts.as_counts(stated[digest, "counted"])
        counts = {kind: count for kind, count in all_counts.items() if kind in kinds}
        declared = archive_facts.as_counts(stated[digest, "declared"])
        by_user = sorted(phrases[digest])
        return Entry(digest, fields[digest], files, needs[digest], counts, declared, by_user)

    return list(map(entry, digests))


def search(
    index: Index,
    wanted: Mapping[str, str],
    start: str | None = None,
    until: str | None = None,
    aliases: Aliases | None = None,
) -> dict[str, Fields]:
    """The documents that have a fitting value in each field wanted, and a date in the period."""
    first, last = period(start or None, until or None)

    def is_in_period(text: str) -> bool:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            return False
        return (first is None or first <= moment) and (last is None or moment <= last)

    def fits(fields: Fields) -> bool:
        dated = not (first or last) or any(
            map(is_in_period, fields["created"] + fields["inspected"])
        )
        return dated and all(values.intersection(fields[name]) for name, values in fitting.items())

    found = ((digest_of(row["document"]) or "", row) for row in rows(index, "archive/fields"))
    documents = _fields(found)
    fitting: dict[str, set[str]] = {}
    for name, text in wanted.items():
        known = {value for fields in documents.values() for value in fields[name]}
        fitting[name] = _fitting(name, text, known)
        if name == "plant" and aliases:
            plants = set(map(aliases.plant, _fitting(name, text, set(aliases.names))))
            fitting[name] |= {spelling for spelling in known if aliases.plant(spelling) in plants}
        if not fitting[name]:
            _warn_of(name, text, known)
    return {digest: fields for digest, fields in documents.items() if fits(fields)}


def _warn_of(name: str, text: str, known: set[str]) -> None:
    """A misspelt filter must not pass for an archive that lacks the documents."""
    near = sorted(known) if len(known) <= _FEW else difflib.get_close_matches(text, known)
    hint = f"; there {'are' if near[1:] else 'is'} {', '.join(map(repr, near))}" if near else ""
    _log.warning("warning: no document has the %s %r%s", name.replace("_", " "), text, hint)


def _fitting(name: str, text: str, known: set[str]) -> set[str]:
    """Letter case and spacing count only between keys, and `*` stands for anything."""
    if name in ("file", "serial", "lot") and "*" not in text:
        return set(meant(text, known))
    pieces = (unwrapped(text) if name == "qpid" else folded(text)).split("*")
    pattern = re.compile(".*".join(map(re.escape, pieces)))
    return {value for value in known if pattern.fullmatch(folded(value))}
