"""Where each finding is: its file and line, and on demand the XML there."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from qifkg.audit.checks import Hit
from qifkg.errors import StoreError
from qifkg.mapping.source import fragment_of, read_source
from qifkg.rdf.terms import digest_of
from qifkg.reading.canonical import split_tag
from qifkg.reading.line_numbers import line_of
from qifkg.reading.xml_tree import Element
from qifkg.store.index.queryable import Index
from qifkg.store.record import originals
from qifkg.store.record.catalog import Catalog, StoredFile
from qifkg.store.record.folder import StoreFolder
from qifkg.validation.findings import Finding

_EXCERPT_LINES, _EXCERPT_WIDTH = 14, 140


@dataclass(frozen=True)
class Original:
    """A stored file, which is read only when its XML is asked for."""

    folder: StoreFolder
    file: StoredFile

    def elements(self, subjects: Iterable[str]) -> dict[str, Element]:
        """The element of each of these IRIs."""
        file = self.file
        data = originals.read(self.folder, file.sha512, file.name)
        root = read_source(data, file.name, file.digest).as_written().root
        holders = defaultdict(list)
        for element in root.iterfind(".//*[@id]"):
            if not any(_name(outer) == "UserDataXML" for outer in element.iterancestors()):
                holders[fragment_of(element.attrib["id"])].append(element)
        return {each: _element(root, holders, each.partition("#")[2]) for each in subjects}


@dataclass(frozen=True)
class Located:
    finding: Finding
    hit: Hit
    original: Original = field(repr=False, compare=False)

    @property
    def excerpt(self) -> str | None:
        """The start of the element that the finding is about."""
        return excerpts([self]).get(self.hit.subject)


def locate(index: Index, catalog: Catalog, hits: Sequence[Hit]) -> list[Located]:
    """The findings, in order of file and line. A file is read only if no table has the line."""
    sought = {hit.subject for hit in hits if hit.line is None}
    listed = index.tables.rows("audit/report/lines", {"subjects": sought}) if sought else ()
    lines = {row["subject"]: row.get("line") for row in listed}
    by_document = defaultdict(list)
    for hit in hits:
        by_document[hit.subject.partition("#")[0]].append(hit)
    found = []
    for document, own in by_document.items():
        if not (files := catalog.files(digest_of(document) or document)):
            raise StoreError("the index holds a removed document; try again, or run `qifkg check`")
        original = Original(catalog.folder, files[0])
        if unknown := [h.subject for h in own if h.line is None and h.subject not in lines]:
            lines |= {iri: line_of(each) for iri, each in original.elements(unknown).items()}
        for hit in own:
            qif_id = hit.subject.partition("#")[2].partition("/")[0].partition("=")[0] or None
            where = files[0].name, hit.line or lines.get(hit.subject), qif_id
            finding = Finding(hit.rule.name, hit.rule.severity, *where, hit.message, hit.subject)
            found.append(Located(finding, hit, original))
    return sorted(found, key=_order)


def _order(each: Located) -> tuple[str, str, int, str, str, str]:
    found, digest = each.finding, each.original.file.digest
    return found.file, digest, found.line or 0, found.rule, found.message, each.hit.subject


def excerpts(findings: Iterable[Located]) -> dict[str, str]:
    """By subject, the start of its XML. A file that has left the store since gives none."""
    by_file = defaultdict(list)
    for each in findings:
        by_file[each.original].append(each.hit.subject)
    found: dict[str, str] = {}
    for original, subjects in by_file.items():
        with suppress(StoreError):
            found |= {iri: _excerpt(each) for iri, each in original.elements(subjects).items()}
    return found


def _element(root: Element, holders: Mapping[str, list[Element]], fragment: str) -> Element:
    """The element of a fragment: `47`, `47=2` (a duplicate id), `/Plan`.

    A whole document is found at its QPId, which QIF 2 keeps in the version.
    """
    head, *steps = fragment.split("/")
    qif_id, _, nth = head.partition("=")
    element = next(iter(holders.get(qif_id, [])[int(nth or 1) - 1 :]), root)
    for step in steps if fragment else ["QPId", "Version", "ThisInstanceQPId"]:
        element = next((child for child in element if _name(child) == step), element)
    return element


def _name(element: Element) -> str:
    return split_tag(str(element.tag))[1]


def _excerpt(element: Element) -> str:
    lines = list(islice(_outline(element, ""), _EXCERPT_LINES + 1))
    lines[_EXCERPT_LINES:] = ["..."] * (len(lines) > _EXCERPT_LINES)
    return "\n".join(line[:_EXCERPT_WIDTH] for line in lines)


def _outline(element: Element, indent: str) -> Iterator[str]:
    name = _name(element)
    start = " ".join([name, *(f'{split_tag(k)[1]}="{v}"' for k, v in element.items())])
    if not len(element):
        yield f"{indent}<{start}>{(element.text or '').strip()}</{name}>"
        return
    yield f"{indent}<{start}>"
    for child in element:
        yield from _outline(child, indent + "  ")
    yield f"{indent}</{name}>"
