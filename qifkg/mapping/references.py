"""The IRIs that the ids and references of one document stand for."""

import binascii
from collections import Counter
from collections.abc import Callable, Container

from qifkg.mapping.links import Link
from qifkg.mapping.source import Source, fragment_of
from qifkg.rdf.terms import document_iri
from qifkg.reading.xml_tree import Element


class References:
    def __init__(
        self,
        source: Source,
        links: dict[Element, Link],
        ids_of: Callable[[str], Container[str]],
    ) -> None:
        self.source = source
        self.iri = document_iri(source.digest)
        self.links = links
        self._by_id = {
            own_id: link
            for element, link in links.items()
            if source.ids[own_id := fragment_of(element.get("id", ""))] == 1
        }
        self._ids = {link.target: ids_of(link.target) for link in links.values() if link.target}
        self._cited_qpids = Counter(link.citation.qpid for link in links.values())
        #: The targets of the references made through each link, by the link's term.
        self.cited: dict[str, dict[str, None]] = {}

    def local(self, qif_id: str) -> str:
        return f"<{self.iri}#{fragment_of(qif_id)}>"

    def target(self, qif_id: str, external_id: str | None) -> str:
        """What a reference points at: the object, or a placeholder while that is not at hand."""
        if external_id is None:
            return self.local(qif_id)
        fragment = fragment_of(external_id)
        link = self._by_id.get(fragment_of(qif_id))
        if link is None or link.citation.qpid is None:
            found = f"<{self.iri}#{fragment_of(qif_id)}/xId={fragment}>"
        elif link.target and fragment in self._ids[link.target]:
            found = f"<{document_iri(link.target)}#{fragment}>"
        else:
            found = f"<urn:uuid:{link.citation.qpid}#{fragment}>"
        if link is not None:
            self.cited.setdefault(self.local(qif_id), {})[found] = None
        return found

    def is_plain(self, qif_id: str, external_id: str | None) -> bool:
        """Whether the edge alone tells all that the reference says."""
        if not is_canonical(qif_id):
            return False
        if external_id is None:
            return True
        link = self._by_id.get(qif_id)
        qpid = link.citation.qpid if link else None
        return is_canonical(external_id) and qpid is not None and self._cited_qpids[qpid] == 1

    def unpack(self, element: Element) -> list[str]:
        """The targets of a list of references in text or binary form, each once."""
        tag = self.source.vocabulary.tag
        link_id = element.findtext(tag("Id")) or ""
        found = [self.local(i) for i in _packed_ids(element.find(tag("Ids")))]
        return found + [self.target(link_id, i) for i in _packed_ids(element.find(tag("XIds")))]


def is_canonical(qif_id: str) -> bool:
    return qif_id.isascii() and qif_id.isdigit() and qif_id[0] != "0" and len(qif_id) < 10


def _packed_ids(element: Element | None) -> list[str]:
    if element is None:
        return []
    if element.get("sizeElement") is None:
        return list(dict.fromkeys((element.text or "").split()))
    try:
        size = int(element.attrib["sizeElement"])
        data = binascii.a2b_base64("".join((element.text or "").split()), strict_mode=True)
    except ValueError:
        return []
    # Bytes that do not divide into ids would give wrong edges. The text itself is kept regardless.
    if not 1 <= size <= 8 or len(data) % size:
        return []
    chunks = dict.fromkeys(data[at : at + size] for at in range(0, len(data), size))
    return [str(int.from_bytes(chunk, "little")) for chunk in chunks]
