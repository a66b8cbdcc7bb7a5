"""What linking says of a thread's nodes: their part, what replaced them, what is still open."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from qifkg.trace.facts import Facts

OPEN, POSSIBLE, CLEARED = "open", "possible", "cleared"


@dataclass(frozen=True)
class OpenFailure:
    #: A measurement; else the results or the record that fail the part.
    iri: str
    text: str


@dataclass(frozen=True)
class ThreadPart:
    """A physical part."""

    iri: str
    name: str | None
    serial: str | None
    lots: tuple[str, ...]
    disposition: str | None
    #: With those that may be another part's.
    open_failures: tuple[OpenFailure, ...]
    conflicts: tuple[str, ...]

    @property
    def called(self) -> str:
        return f"{self.name or 'part'} {self.serial or 'with no serial number'}"

    def __str__(self) -> str:
        lots = (f"lot {lot}" for lot in self.lots)
        doubt = "identity in doubt" if self.conflicts else None
        return ", ".join(filter(None, (self.called, self.disposition, *lots, doubt)))


class LinkedStates:
    """For some nodes that have been fetched."""

    def __init__(self, facts: Facts, iris: Collection[str]) -> None:
        self._facts = facts
        self.part = cache(self._part)
        self.corrections = cache(self._corrections)
        parts = facts.of_all(iris, "physicalPart")
        results = {*iris, *facts.of_all(iris, "results")}
        facts.fetch(parts | results)
        verdicts = facts.of_all(results, "partVerdict")
        failures = facts.of_all(parts, "openFailure", "possibleFailure")
        facts.fetch(verdicts | failures)
        named = failures | facts.of_all(results | verdicts, "replacedBy", "clearedBy")
        facts.fetch_referrers(named | {iri for iri in iris if facts.all(iri, "failure")})
        named |= facts.of_all(named, "^partVerdict")
        facts.fetch(named)
        facts.fetch(facts.of_all(named, "document", "item"))

    def _shown_as(self, iri: str) -> str:
        """A trace has no nodes for verdicts, but for their results."""
        return self._facts.one(iri, "^partVerdict") or iri

    def _part(self, iri: str) -> ThreadPart:
        facts = self._facts
        failures = [self._failure(each, "") for each in facts.all(iri, "openFailure")]
        doubt = "may be another part's"
        failures += [self._failure(each, doubt) for each in facts.all(iri, "possibleFailure")]
        return ThreadPart(
            iri,
            facts.one(iri, "partName"),
            facts.one(iri, "serialNumber"),
            tuple(facts.all(iri, "lotNumber")),
            facts.one(iri, "disposition"),
            tuple(failures),
            tuple(facts.all(iri, "conflict")),
        )

    def _failure(self, iri: str, doubt: str) -> OpenFailure:
        facts, shown = self._facts, self._shown_as(iri)
        item = facts.one(iri, "item")
        balloon = facts.one(item, "designator")
        value = " ".join(facts.all(iri, "value") + facts.all(iri, "unit"))
        words = (
            facts.one(item, "name") or (None if balloon else facts.role(shown)),
            balloon and f"designator {balloon}",
            facts.one(iri, "readingSummary") or value,
            facts.one(iri, "verdict") or facts.one(iri, "status"),
            facts.one(iri, "NonConformanceDesignator"),
            doubt,
        )
        text = f"{', '.join(filter(None, words))} ({facts.place(shown)})"
        why = facts.one(iri, "notClearedBy")
        return OpenFailure(shown, f"{text}: not cleared by {why}" if why else text)

    def _corrections(self, results: str) -> dict[str | None, str]:
        """By each record whose verdict in some results is replaced, the results that replace it."""
        facts = self._facts
        return {
            facts.one(verdict, "verdictOn"): self._shown_as(later)
            for verdict in facts.all(results, "partVerdict")
            if (later := facts.one(verdict, "replacedBy"))
        }

    def replaced_by(self, iri: str) -> str | None:
        """The correction of a record or of results. For a measurement, that of its results."""
        facts = self._facts
        if facts.role(iri) == "measurement" and (results := facts.one(iri, "results")):
            own = self.corrections(results).get(facts.one(iri, "actualComponent"))
            return own or facts.one(results, "replacedBy")
        return facts.one(iri, "replacedBy")

    def failure(self, iri: str) -> str | None:
        states = {"^openFailure": OPEN, "^possibleFailure": POSSIBLE, "clearedBy": CLEARED}
        return next((state for name, state in states.items() if self._facts.all(iri, name)), None)

    def remarks(self, iri: str) -> list[str]:
        """What replaced or cleared a node, or why nothing did."""
        facts = self._facts
        if later := self.replaced_by(iri):
            serial = facts.one(later, "serial")
            if serial and serial != facts.one(iri, "serial"):
                return [f"replaced by serial {serial} in {facts.place(later)}"]
            return [f"replaced by {facts.place(later)}"]
        found = [
            f"replaced for serial {facts.one(record, 'serial') or '(none)'} by {facts.place(later)}"
            for record, later in self.corrections(iri).items()
        ]
        if clearing := facts.one(iri, "clearedBy"):
            found.append(f"cleared by {facts.place(self._shown_as(clearing))}")
        return found + [f"not cleared by {why}" for why in facts.all(iri, "notClearedBy")]
