"""The nodes that a thread is made of, each with a line that describes it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from qifkg.inspections.verdicts import is_failure
from qifkg.inspections.zones import OUTSIDE
from qifkg.natural_sort import numbers_padded
from qifkg.rdf.terms import KG
from qifkg.trace.facts import Facts
from qifkg.trace.linked_states import CLEARED, LinkedStates, ThreadPart

#: A document goes by the first of these that it holds.
_SECTIONS = ("Results", "Study", "Plan", "Design", "Rules", "Resources")
_MENTIONED = ("document", "plant", "actualComponent")


@dataclass(frozen=True)
class ThreadNode:
    iri: str
    #: A value of `facts.ROLES`; for a document also design, plan, rules or resources; or missing.
    role: str
    label: str
    file: str | None
    id: str | None
    status: str | None
    is_document: bool = False
    #: Of a measurement.
    conformance: str | None = None
    has_failed_segment: bool = False
    #: Of a record: the physical part that it is of.
    part: ThreadPart | None = None
    #: The IRI of its correction in a later issue.
    replaced_by: str | None = None
    #: Of a measurement that failed: open, possible or cleared.
    failure: str | None = None
    not_cleared_by: str | None = None
    #: In words, what its own file does not say: its part's disposition, or what replaced it.
    remarks: tuple[str, ...] = ()

    @property
    def verdict(self) -> str | None:
        """The status, and what it hides: such as `PASS but outside`. A record has its part's."""
        if self.replaced_by:
            return "replaced"
        if self.part and self.role != "results":
            return self.part.disposition
        if self.failure == CLEARED:
            return f"{self.status}, cleared"
        hidden = "a failed segment" if self.has_failed_segment else None
        hidden = OUTSIDE if self.conformance == OUTSIDE else hidden
        if hidden is None or is_failure(self.status):
            return self.status
        return f"{self.status} but {hidden}" if self.status else hidden

    @property
    def failed_or_outside(self) -> bool:
        if self.replaced_by:
            return False
        if self.part and self.role != "results":
            return bool(self.part.open_failures)
        return is_failure(self.status) or self.has_failed_segment or self.conformance == OUTSIDE

    @property
    def attributes(self) -> dict[str, str | None]:
        """All are text, for GraphML has no lists. Several sentences have a line each."""
        names = ("role", "label", "file", "id", "status", "conformance")
        names_of_links = ("replaced_by", "failure", "not_cleared_by")
        part = self.part
        return {name: getattr(self, name) for name in (*names, *names_of_links)} | {
            "part": part.iri if part else None,
            "disposition": part.disposition if part else None,
            "open_failures": _lines(each.text for each in part.open_failures) if part else None,
            "conflicts": _lines(part.conflicts) if part else None,
        }

    @cached_property
    def order(self) -> str:
        """A sort key by which 9 comes before 10."""
        return numbers_padded(f"{self.role} {self.file} {self.id} {self.iri}")

    def __str__(self) -> str:
        if self.is_document or not self.file:
            return f"{self.role} {self.label}"
        place = f"({self.file}#{self.id})" if self.id else f"({self.file})"
        text = " ".join(filter(None, (self.role, self.label, place)))
        return f"{text}: {'; '.join(self.remarks)}" if self.remarks else text


def _lines(texts: Iterable[str]) -> str | None:
    return "\n".join(texts) or None


def thread_nodes(facts: Facts, iris: Iterable[str]) -> dict[str, ThreadNode]:
    iris = sorted(iris)
    facts.fetch(iris)
    facts.fetch(facts.of_all(iris, *_MENTIONED))
    states = LinkedStates(facts, iris)
    return {iri: _node(facts, states, iri) for iri in iris}


def _node(facts: Facts, states: LinkedStates, iri: str) -> ThreadNode:
    role, file = facts.role(iri), facts.file(iri)
    if role == "document":
        held = [name.removeprefix(KG) for name in facts.all(iri, "holds")]
        role = next((name.lower() for name in _SECTIONS if name in held), role)
        qpid = (facts.one(iri, "qpid") or "").removeprefix("urn:uuid:")
        label = f"{file}, QPId {qpid}" if qpid else f"{file}"
        return ThreadNode(iri, role, label, file, None, None, is_document=True)
    if role == "missing":
        label = iri.removeprefix("urn:uuid:") + ": cited, but not in the store"
        return ThreadNode(iri, role, label, None, None, None)
    status, remarks = facts.one(iri, "status"), states.remarks(iri)
    part = next(map(states.part, facts.all(iri, "physicalPart")), None)
    if part and part.disposition not in (None, status):
        remarks.append(f"the part is {part.disposition}")
    if part and part.conflicts:
        remarks.append("identity in doubt")
    return ThreadNode(
        iri,
        role,
        ", ".join(filter(None, _LABELS.get(role, _named)(facts, iri))),
        file,
        facts.one(iri, "id"),
        status,
        conformance=facts.one(iri, "conformance"),
        has_failed_segment=any(each != iri for each in facts.all(iri, "failure")),
        part=part,
        replaced_by=states.replaced_by(iri),
        failure=states.failure(iri) if role == "measurement" else None,
        not_cleared_by=facts.one(iri, "notClearedBy"),
        remarks=tuple(remarks),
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
