"""The graphs that the index holds for one stored document."""

from qifkg.mapping.mapper import Mapper
from qifkg.mapping.terms import document_iri
from qifkg.store.catalog import Catalog


def graph_names(digest: str) -> list[str]:
    return [document_iri(digest)]


class GraphMaker:
    """Keeps cited documents in memory, so it must not outlive a change of the catalogue."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._mapper = Mapper(catalog)

    def nquads(self, digest: str) -> bytes:
        """Nothing for a document that has been removed."""
        if not self._catalog.files(digest):
            return b""
        return self._mapper.map(digest).nquads().encode()
