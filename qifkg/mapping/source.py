"""A document as read, and what is known of it without mapping it: its identity and its links."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from urllib.parse import quote

from qifkg.errors import InputError
from qifkg.mapping.declarations import Declaration
from qifkg.mapping.qif2.later_types import settle_later_types
from qifkg.mapping.qif2.rewrite import rewrite
from qifkg.mapping.xsi_type import settle_types
from qifkg.reading.canonical import content_digest, split_tag
from qifkg.reading.whitespace import collapse
from qifkg.reading.xml_tree import Element, read_tree
from qifkg.vocabulary.qif2_blend import blend
from qifkg.vocabulary.schema_types import Vocabulary, qif2, qif3

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_NULL_UUID = "00000000-0000-0000-0000-000000000000"
_NUMBER = re.compile(r"\+?0*([0-9]+)")
_QIF_2_0 = re.compile(r"2(?:\.0+(?:\..*)?)?")
_QIF_NAMESPACE = re.compile(r"(?i)qif\w*\.org/.*qif(\d*)[^/]*/?$")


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
    """A document's tree, in the form of QIF 3.0 whatever its version, and its vocabulary."""

    root: Element
    digest: str
    vocabulary: Vocabulary
    #: Reads a rewritten document again. A copy of the tree would lose the lines past 65535.
    reread: Callable[[], Element] | None = field(default=None, repr=False, compare=False)
    #: The file's own elements in a rewritten tree, in the order that they had.
    originals: Sequence[Element] = field(default=(), repr=False, compare=False)
    #: What a user has declared of the document. Only a store has any.
    declaration: Declaration = field(default_factory=Declaration)

    @property
    def version(self) -> str:
        """The version as the document states it, such as `2.1.0`; empty if it does not."""
        return _version(self.root)

    @property
    def schema(self) -> str | None:
        """`3.0` or `2.0`: the schema that `as_written` is to obey. None if it is not at hand."""
        if self.vocabulary is qif3():
            return "3.0"
        return "2.0" if _QIF_2_0.fullmatch(self.version) else None

    def as_written(self) -> "Source":
        """The tree before any rewriting; for QIF 2 another one, with the 2.0 vocabulary."""
        return self._written or self

    @cached_property
    def _written(self) -> "Source | None":
        return Source(self.reread(), self.digest, qif2()) if self.reread else None

    @cached_property
    def counterparts(self) -> dict[Element, Element]:
        """For each of the file's elements in a rewritten tree, the same in `as_written`."""
        return dict(zip(self.originals, self.as_written().root.iter(), strict=False))

    @cached_property
    def written_names(self) -> dict[str, str]:
        """For the names of a rewritten tree, the name that such an element has in the file."""
        tags = {str(later.tag): str(own.tag) for later, own in self.counterparts.items()}
        return {split_tag(later)[1]: split_tag(own)[1] for later, own in tags.items()}

    @cached_property
    def ids(self) -> Counter[str]:
        """How often each id is given out. Ids in user data are not QIF ids."""
        found: list[str] = []
        has_foreign = next(self.root.iter(self.vocabulary.tag("UserDataXML")), None) is not None
        own = "[@id][not(ancestor::q:UserDataXML)]" if has_foreign else ""
        for namespace in self.vocabulary.namespaces:
            found += self.root.xpath(
                f"descendant::own:*{own}/@id",
                namespaces={"own": namespace, "q": self.vocabulary.namespace},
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
    if root.tag == qif3().tag("QIFDocument"):
        settle_types(root, qif3())
        return Source(root, digest or content_digest(root), qif3())
    if root.tag != qif2().tag("QIFDocument"):
        cause = f"{_other_version(root)}; qifkg reads QIF 2.0, 2.1 and 3.0"
        raise InputError(label, cause, root.sourceline)
    _settle_qif2(root)
    digest = digest or content_digest(root)
    originals = list(root.iter())
    rewrite(root)
    return Source(root, digest, blend(), partial(_read_qif2, data, label), originals)


def _version(root: Element) -> str:
    return collapse(root.get("versionQIF", ""))


def _read_qif2(data: bytes, label: str) -> Element:
    root = read_tree(data, label)
    _settle_qif2(root)
    return root


def _settle_qif2(root: Element) -> None:
    settle_types(root, qif2())
    if not _QIF_2_0.fullmatch(_version(root)):
        settle_later_types(root)


def _other_version(root: Element) -> str:
    namespace, _ = split_tag(str(root.tag))
    stated = f", versionQIF {_version(root)}" if _version(root) else ""
    if not namespace:
        return f"a QIFDocument in no namespace{stated}: it lacks the attribute xmlns"
    found = _QIF_NAMESPACE.search(namespace)
    # The first version had no number in its namespace.
    major = (found[1] or "1")[0] if found else ""
    if major in ("", "2", "3"):
        return f"a QIFDocument in the unknown namespace {namespace}{stated}"
    return f"a document of QIF {major} (namespace {namespace}{stated})"
