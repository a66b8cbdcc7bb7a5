"""The nodes that a thread is made of, each with a line that describes it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import pyoxigraph as ox

from qifkg.inspections.verdicts import is_failure
from qifkg.inspections.zones import OUTSIDE
from qifkg.natural_sort import numbers_padded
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
#: A document goes by the first of these that it holds.
_SECTIONS = ("Results", "Study", "Plan", "Design", "Rules", "Resources")
_MENTIONED = ("document", "plant", "actualComponent")


@dataclass(frozen=True)
class ThreadNode:
    iri: str
    #: A value of `ROLES`; for a document also design, plan, rules or resources; or missing.
    role: str
    label: str
    file: str | None
    id: str | None
    status: str | None
    is_document: bool = False
    #: Of a measurement.
    conformance: str | None = None
    has_failed_segment: bool = False

    @property
    def verdict(self) -> str | None:
        """The status, and what it hides: such as `PASS but outside`."""
        hidden = "a failed segment" if self.has_failed_segment else None
        hidden = OUTSIDE if self.conformance == OUTSIDE else hidden
        if hidden is None or is_failure(self.status):
            return self.status
        return f"{self.status} but {hidden}" if self.status else hidden

    @property
    def failed_or_outside(self) -> bool:
        return is_failure(self.status) or self.has_failed_segment or self.conformance == OUTSIDE

    @property
    def attributes(self) -> dict[str, str | None]:
        names = ("role", "label", "file", "id", "status", "conformance")
        return {name: getattr(self, name) for name in names}

    @cached_property
    def order(self) -> str:
        """A sort key by which 9 comes before 10."""
        return numbers_padded(f"{self.role} {self.file} {self.id} {self.iri}")

    def __str__(self) -> str:
        if self.is_document or not self.file:
            return f"{self.role} {self.label}"
        place = f"({self.file}#{self.id})" if self.id else f"({self.file})"
        return " ".join(filter(None, (self.role, self.label, place)))


class Facts:
    """The core properties of nodes, fetched as they are needed."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._known: dict[str, dict[str, list[str]]] = {}

    def fetch(self, iris: Iterable[str]) -> None:
        wanted = sorted(set(iris) - self._known.keys())
        self._known |= {iri: defaultdict(list) for iri in wanted}
        for row in rows_about(self._index, "trace/facts", "node", map(ox.NamedNode, wanted)):
            name = row["property"].rpartition("#")[2]
            self._known[row["node"]][name].append(row["value"])

    def all(self, iri: str | None, name: str) -> list[str]:
        return sorted(self._known[iri].get(name, ())) if iri in self._known else []

    def one(self, iri: str | None, name: str) -> str | None:
        return next(iter(self.all(iri, name)), None)

    def role(self, iri: str) -> str:
        classes = [name.removeprefix(KG) for name in self.all(iri, "type")]
        return next((ROLES[c] for c in classes if c in ROLES), "object" if classes else "missing")

    def nodes(self, iris: Iterable[str]) -> dict[str, ThreadNode]:
        iris = sorted(iris)
        self.fetch(iris)
        self.fetch(v for iri in iris for name in _MENTIONED for v in self.all(iri, name))
        return {iri: self._node(iri) for iri in iris}

    def _node(self, iri: str) -> ThreadNode:
        role = self.role(iri)
        file = self.one(self.one(iri, "document"), "fileName")
        if role == "document":
            held = [name.removeprefix(KG) for name in self.all(iri, "holds")]
            role = next((name.lower() for name in _SECTIONS if name in held), role)
            qpid = (self.one(iri, "qpid") or "").removeprefix("urn:uuid:")
            label = f"{file}, QPId {qpid}" if qpid else f"{file}"
            return ThreadNode(iri, role, label, file, None, None, is_document=True)
        if role == "missing":
            label = iri.removeprefix("urn:uuid:") + ": cited, but not in the store"
            return ThreadNode(iri, role, label, None, None, None)
        label = ", ".join(filter(None, _LABELS.get(role, _named)(self, iri)))
        return ThreadNode(
            iri,
            role,
            label,
            file,
            self.one(iri, "id"),
            self.one(iri, "status"),
            conformance=self.one(iri, "conformance"),
            has_failed_segment=any(each != iri for each in self.all(iri, "failure")),
        )


Parts = list[str | None]


def _after(word: str, value: str | None) -> str | None:
    return f"{word} {value}" if value else None


def _amount(facts: Facts, iri: str, name: str) -> str | None:
    value, unit = facts.one(iri, name), facts.one(iri, "unit")
    return f"{value} {unit}" if value and unit else value


def _serials(facts: Facts, iri: str) -> str | None:
    serials = (facts.one(part, "serial") for part in facts.all(iri, "actualComponent"))
    return _after("serial", " and ".join(filter(None, serials)))


def _named(facts: Facts, iri: str) -> Parts:
    return [
        facts.one(iri, "name"),
        facts.one(iri, "kind"),
        _after("designator", facts.one(iri, "designator")),
        _after("serial", facts.one(iri, "serial")),
        _after("machine", facts.one(iri, "machine")),
        facts.one(iri, "status"),
    ]


def _nominal(facts: Facts, iri: str) -> Parts:
    lower, upper = _amount(facts, iri, "lower"), _amount(facts, iri, "upper")
    if lower and upper:
        limits: str | None = f"limits {facts.one(iri, 'lower')} to {upper}"
    else:
        limits = _after("at least", lower) or _after("at most", upper)
    # The callout is left out where it would only repeat the limits.
    whole = facts.one(iri, "wholeCallout")
    is_more = not limits or facts.all(iri, "furtherRequirement")
    return [
        facts.one(iri, "kind"),
        _amount(facts, iri, "target"),
        limits,
        whole if is_more else None,
    ]


_LABELS: dict[str, Callable[[Facts, str], Parts]] = {
    "nominal": _nominal,
    "measurement": lambda facts, iri: [
        facts.one(iri, "readingSummary") or _amount(facts, iri, "value"),
        facts.one(iri, "status"),
        facts.one(iri, "conformance"),
        _after("on", facts.one(iri, "featureName")),
        _serials(facts, iri),
    ],
    "results": lambda facts, iri: [
        facts.one(iri, "status"),
        _serials(facts, iri),
        facts.one(facts.one(iri, "plant"), "name"),
        facts.one(iri, "time"),
    ],
}
