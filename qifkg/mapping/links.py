"""Which document an `ExternalQIFDocument` means."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable
from unicodedata import normalize
from urllib.parse import unquote

from qifkg.mapping.source import Citation, Source

#: A URI that starts with a scheme, a drive or a separator may name a place on a network.
_ABSOLUTE = re.compile(r"[A-Za-z][-+.A-Za-z0-9]*:|[/\\]")


@dataclass(frozen=True)
class Holder:
    """A document that has a QPId, and the names of the files that it came in."""

    digest: str
    names: tuple[str, ...]


class Library(Protocol):
    """A set of documents among which links are resolved."""

    def holders(self, qpid: str) -> Sequence[Holder]: ...

    def names(self, digest: str) -> Sequence[str]: ...

    def source(self, digest: str) -> Source: ...


@runtime_checkable
class KnowsFolders(Protocol):
    """A library of plain files, which unlike a store knows where each of them lies."""

    def at_uri(self, citing: str, uri: str) -> set[str]:
        """The documents that lie where a URI leads from the folder of the `citing` one."""


@dataclass(frozen=True)
class Link:
    citation: Citation
    #: Digests of the documents that may be meant.
    candidates: tuple[str, ...]
    #: The first file name of each, in order of name.
    names: tuple[str, ...] = ()

    @property
    def target(self) -> str | None:
        return self.candidates[0] if len(self.candidates) == 1 else None

    @property
    def status(self) -> str:
        return "resolved" if self.target else "ambiguous" if self.candidates else "missing"


def resolve(citation: Citation, library: Library, citing: str | None = None) -> Link:
    """Find the cited document by QPId; among several holders, by the place or name in the URI.

    The `citing` document is not external to itself, unless the URI names its own file.
    """
    holders = library.holders(citation.qpid) if citation.qpid else ()
    if len(holders) > 1 and citing and isinstance(library, KnowsFolders):
        there = library.at_uri(citing, citation.uri) - {citing}
        holders = [holder for holder in holders if holder.digest in there] or holders
    return resolve_among(citation, holders, citing)


def resolve_among(citation: Citation, holders: Sequence[Holder], citing: str | None) -> Link:
    """As `resolve`, with the holders of the cited QPId at hand."""
    others = [holder for holder in holders if holder.digest != citing]
    if len(holders) > 1 or not others:
        holders = _named(holders, file_name_in(citation.uri)) or others
    names = sorted(min(holder.names) for holder in holders if holder.names)
    return Link(citation, tuple(sorted(holder.digest for holder in holders)), tuple(names))


def file_name_in(uri: str) -> str:
    return re.split(r"[/\\]", uri)[-1]


def possible_paths(uri: str) -> Iterator[list[str]]:
    """The steps from the citing file's folder that a URI may mean, the likeliest first."""
    for spelling in dict.fromkeys([uri, unquote(uri)]):
        if not _ABSOLUTE.match(spelling):
            yield re.split(r"[/\\]+", spelling)
        yield [file_name_in(spelling)]


def _named(holders: Sequence[Holder], name: str) -> list[Holder]:
    exact = [holder for holder in holders if name in holder.names]
    # The URI was most likely written on Windows, where letter case does not count.
    loose = {folded(name), folded(unquote(name))}
    return exact or [holder for holder in holders if loose & set(map(folded, holder.names))]


def folded(name: str) -> str:
    """A name or path, whatever its letter case and Unicode form."""
    return normalize("NFC", name).casefold()
