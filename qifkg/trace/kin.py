"""The physical parts of a thread: their records, what is in them, and what they are in."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from qifkg.rdf.terms import digest_of
from qifkg.trace.edges import ALSO, BUILT_INTO, POSSIBLY_BUILT_INTO, REMOVED_FROM, Edge
from qifkg.trace.facts import Facts

_PLACED = {
    "builtInto": BUILT_INTO,
    "possiblyBuiltInto": POSSIBLY_BUILT_INTO,
    "removedFrom": REMOVED_FROM,
}


@dataclass(frozen=True)
class Kin:
    """A physical part is no node of a trace. One of its records leads, and has the part's edges."""

    #: The leading records of the parts that the thread is about, and of all that is in them.
    parts: frozenset[str] = frozenset()
    components: frozenset[str] = frozenset()
    #: Every record of both, replaced or not.
    records: frozenset[str] = frozenset()
    #: One record of each assembly above, which the thread only names.
    assemblies: frozenset[str] = frozenset()
    edges: frozenset[Edge] = frozenset()


def kin_of(facts: Facts, subjects: Collection[str]) -> Kin:
    """`subjects` are records that have been fetched."""
    own = facts.of_all(subjects, "physicalPart")
    whole = _reached(facts, own, [f"^{name}" for name in _PLACED])
    above = _reached(facts, own, list(_PLACED)) - whole
    records = facts.of_all(whole, "^physicalPart")
    facts.fetch(facts.of_all(whole | above, "^physicalPart"))
    documents = set(map(digest_of, records))

    def rank(record: str) -> tuple[bool | str, ...]:
        return (
            bool(facts.all(record, "replacedBy")),
            record not in subjects,
            digest_of(record) not in documents,
            bool(facts.all(record, "inAssembly")),
            record,
        )

    lead = {part: min(facts.all(part, "^physicalPart"), key=rank) for part in whole | above}
    edges = {
        Edge(lead[part], record, ALSO)
        for part in whole
        for record in facts.all(part, "^physicalPart")
        if record != lead[part] and not facts.all(record, "replacedBy")
    }
    edges |= {
        Edge(lead[part], lead[assembly], relation)
        for part in lead
        for name, relation in _PLACED.items()
        for assembly in facts.all(part, name)
        if assembly in lead
    }

    def leading(parts: set[str]) -> frozenset[str]:
        return frozenset(lead[part] for part in parts)

    return Kin(
        leading(own), leading(whole - own), frozenset(records), leading(above), frozenset(edges)
    )


def _reached(facts: Facts, parts: Iterable[str], names: list[str]) -> set[str]:
    reached = set(parts)
    front = set(reached)
    while front:
        facts.fetch(front)
        facts.fetch_referrers(front)
        front = facts.of_all(front, *names) - reached
        reached |= front
    return reached
