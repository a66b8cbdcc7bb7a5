"""A document as read, and what is known of it without mapping it: its identity and its links."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import quote

from qifkg.errors import InputError
from qifkg.mapping.canonical import content_digest
from qifkg.mapping.datatypes import collapse
from qifkg.mapping.reader import Element, read_tree
from qifkg.mapping.vocabulary import Vocabulary, qif3
from qifkg.mapping.xsitype import settle_types

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_NULL_UUID = "00000000-0000-0000-0000-000000000000"
_NUMBER = re.compile(r"\+?0*([0-9]+)")


def uuid_of(text: str | None) -> str | None:
    """A QPId or UUID in lower case; None for the null UUID and for what is none."""
    uuid = (text or "").strip().lower()
    return uuid if _UUID.fullmatch(uuid) and uuid != _NULL_UUID else None


def fragment_of(qif_id: str) -> str:
    """An id as it stands after the `#` of an IRI. `007` is 7, as it is to a schema validator."""
    if qif_id.isascii() and qif_id.isdigit() and qif_id[0] != "0":
        return qif_id
    number = _NUMBER.fullmatch(qif_id.strip())
    return number[1] if number else quote(qif_id.strip(), safe="")


@dataclass(frozen=True)
class Citation:
    """An `ExternalQIFDocument`: what it says of the document that it means."""

    qpid: str | None
    uri: str


@dataclass(frozen=True)
class Identity:
    """What a catalogue needs to know of a document."""

    digest: str
    qpid: str | None
    citations: tuple[Citation, ...]


@dataclass(frozen=True)
class Source:
    root: Element
    digest: str
    vocabulary: Vocabulary

    @cached_property
    def ids(self) -> Counter[str]:
        """How often each id is given out. Ids in user data are not QIF ids."""
        found = self.root.xpath(
            "descendant::q:*[@id][not(ancestor::q:UserDataXML)]/@id",
            namespaces={"q": self.vocabulary.namespace},
            smart_strings=False,
        )
        return Counter(map(fragment_of, found))

    @cached_property
    def citations(self) -> dict[Element, Citation]:
        tag = self.vocabulary.tag
        path = f"{tag('ExternalQIFReferences')}/{tag('ExternalQIFDocument')}"
        return {
            link: Citation(uuid_of(link.findtext(tag("QPId"))), self._uri(link))
            for link in self.root.iterfind(path)
        }

    def _uri(self, link: Element) -> str:
        return collapse(link.findtext(self.vocabulary.tag("URI")) or "")

    @property
    def identity(self) -> Identity:
        qpid = uuid_of(self.root.findtext(self.vocabulary.tag("QPId")))
        return Identity(self.digest, qpid, tuple(self.citations.values()))


def read_source(data: bytes, label: str, digest: str | None = None) -> Source:
    """Read a document. A caller that knows its digest from an earlier reading may pass it."""
    root = read_tree(data, label)
    if root.tag != qif3().tag("QIFDocument"):
        raise InputError(label, f"not QIF 3: the root element is {root.tag!s}", root.sourceline)
    settle_types(root, qif3())
    return Source(root, digest or content_digest(root, label), qif3())
