"""The graph holds no lines, so each finding is looked up in its stored original."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from qifkg.audit.checks import Hit
from qifkg.errors import StoreError
from qifkg.mapping.source import Source, fragment_of
from qifkg.rdf.terms import digest_of
from qifkg.reading.canonical import split_tag
from qifkg.reading.line_numbers import line_of
from qifkg.reading.xml_tree import Element
from qifkg.store.record.catalog import Catalog
from qifkg.validation.findings import Finding

#: This many findings of each rule show their XML in the web page.
MOST_SHOWN = 200
_EXCERPT_LINES, _EXCERPT_WIDTH = 14, 140


@dataclass(frozen=True)
class Located:
    finding: Finding
    hit: Hit
    #: The start of the element that the finding is about.
    excerpt: str | None


def locate(catalog: Catalog, hits: Iterable[Hit]) -> list[Located]:
    """The findings, in order of file and line. Each document with a finding is read once."""
    by_document = defaultdict(list)
    for hit in hits:
        by_document[digest_of(hit.subject) or ""].append(hit)
    shown: dict[str, int] = defaultdict(int)
    found = []
    for names, digest in sorted((catalog.names(digest), digest) for digest in by_document):
        if not names:
            raise StoreError("the index holds a removed document; try again, or run `qifkg check`")
        source = catalog.source(digest).as_written()
        for finding, hit, element in _in_file(source, names[0], by_document[digest]):
            shown[finding.rule] += 1
            wanted = shown[finding.rule] <= MOST_SHOWN
            found.append(Located(finding, hit, _excerpt(element) if wanted else None))
    return found


def _in_file(source: Source, name: str, hits: list[Hit]) -> list[tuple[Finding, Hit, Element]]:
    holders = defaultdict(list)
    for element in source.root.iterfind(".//*[@id]"):
        if not any(_name(outer) == "UserDataXML" for outer in element.iterancestors()):
            holders[fragment_of(element.attrib["id"])].append(element)
    found = []
    for hit in hits:
        element, qif_id = _element(source.root, holders, hit.subject.partition("#")[2])
        rule, line = hit.rule, line_of(element)
        finding = Finding(rule.name, rule.severity, name, line, qif_id, hit.message, hit.subject)
        found.append((finding, hit, element))
    return sorted(found, key=lambda each: (each[0].line or 0, each[0].rule, each[0].message))


def _element(
    root: Element, holders: Mapping[str, list[Element]], fragment: str
) -> tuple[Element, str | None]:
    """The element and the nearest id of a fragment: `47`, `47=2` (a duplicate id), `/Plan`.

    A whole document is found at its QPId, which QIF 2 keeps in the version.
    """
    head, *steps = fragment.split("/")
    qif_id, _, nth = head.partition("=")
    element = next(iter(holders.get(qif_id, [])[int(nth or 1) - 1 :]), root)
    for step in steps if fragment else ["QPId", "Version", "ThisInstanceQPId"]:
        element = next((child for child in element if _name(child) == step), element)
    return element, qif_id or None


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
