"""What the graph says of the nodes of a thread, fetched as it is needed."""

from collections import defaultdict
from collections.abc import Iterable

import pyoxigraph as ox

from qifkg.query.rows import rows_about
from qifkg.rdf.terms import KG
from qifkg.store.index.queryable import Index

#: What a trace calls each core class.
ROLES = {
    "Document": "document",
    "Results": "results",
    "Study": "study",
    "CharacteristicNominal": "nominal",
    "CharacteristicItem": "item",
    "CharacteristicMeasurement": "measurement",
    "FeatureNominal": "feature nominal",
    "FeatureItem": "feature item",
    "Part": "part",
    "Assembly": "assembly",
    "Component": "component",
    "ActualComponent": "actual component",
    "ManufacturingProcess": "process",
    "Device": "device",
    "Lot": "lot",
}


class Facts:
    """Values by node and the local name of a core property."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._known: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._asked: dict[str, set[str]] = defaultdict(set)

    def fetch(self, iris: Iterable[str]) -> None:
        self._ask("trace/facts", iris)

    def fetch_referrers(self, iris: Iterable[str]) -> None:
        """What leads to the nodes. It goes by the property's name with `^` before it."""
        self._ask("trace/referrers", iris)

    def _ask(self, query: str, iris: Iterable[str]) -> None:
        wanted = sorted(set(iris) - self._asked[query])
        self._asked[query].update(wanted)
        for row in rows_about(self._index, query, "node", map(ox.NamedNode, wanted)):
            name = row["property"].rpartition("#")[2]
            self._known[row["node"]][name].append(row["value"])

    def all(self, iri: str | None, name: str) -> list[str]:
        return sorted(self._known[iri].get(name, ())) if iri in self._known else []

    def one(self, iri: str | None, name: str) -> str | None:
        return next(iter(self.all(iri, name)), None)

    def of_all(self, iris: Iterable[str], *names: str) -> set[str]:
        """The values that any of the nodes has for any of the properties."""
        return {value for iri in iris for name in names for value in self.all(iri, name)}

    def role(self, iri: str) -> str:
        classes = [name.removeprefix(KG) for name in self.all(iri, "type")]
        return next((ROLES[c] for c in classes if c in ROLES), "object" if classes else "missing")

    def file(self, iri: str | None) -> str | None:
        """The name of a node's file, once the node and its document have been fetched."""
        return self.one(self.one(iri, "document"), "fileName")

    def place(self, iri: str) -> str:
        """Such as `results.qif#31`."""
        return "#".join(filter(None, (self.file(iri), self.one(iri, "id"))))
