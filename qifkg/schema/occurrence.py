"""Content models as SHACL: which elements must be there, how often, and with which others.

Order is not said here: the mapper notes each element that follows one which it should precede.
"""

from qifkg.schema.turtle import all_of, any_of, blank, either_path
from qifkg.vocabulary import content_model
from qifkg.vocabulary.content_model import Particle
from qifkg.vocabulary.schema_types import Form, Slot, Type

_SPELT_OUT = 6


def slots_of(type_: Type, particle: Particle) -> list[Slot]:
    """The slots of all the elements in a particle, with substitution groups spelt out."""
    vocabulary = type_.vocabulary
    tags = [
        declared.get("tag") or vocabulary.tag(name)
        for element, _ in content_model.elements(particle)
        for name, declared in vocabulary.declarations(element).items()
    ]
    return [type_.slots[tag] for tag in dict.fromkeys(tags)]


def independent_parts(particle: Particle) -> list[Particle]:
    """The particles that must each hold on their own."""
    members = content_model.members(particle)
    once = particle.get("min", 1) == 1 and not content_model.repeats(particle)
    if once and ("sequence" in particle or len(members) == 1):
        return [part for member in members for part in independent_parts(member)]
    return [particle] if any(content_model.elements(particle)) else []


def min_occurs(particle: Particle) -> int:
    """The fewest elements that a particle can match."""
    counts = [min_occurs(member) for member in content_model.members(particle)] or [1]
    each = min(counts) if "choice" in particle else sum(counts)
    return int(particle.get("min", 1)) * each


def max_occurs(particle: Particle) -> int | None:
    """The most elements that a particle can match; None if there is no limit."""
    counts = [max_occurs(member) for member in content_model.members(particle)] or [1]
    bounded = [count for count in counts if count is not None]
    if len(bounded) < len(counts) or particle.get("max", 1) is None:
        return None
    return int(particle.get("max", 1)) * (max(bounded) if "choice" in particle else sum(bounded))


def count_constraints(slots: list[Slot], low: int, high: int | None) -> list[str]:
    """The path and counts for how often the elements of `slots` occur, taken together."""
    names = [slot.name for slot in slots]
    if any(_only_in_details(slot) for slot in slots):
        listed = " ".join(f":{name}" for name in names)
        shape = blank("sh:path kg:element", f"sh:in ( {listed} )")
        lead, word = ["sh:path kg:detail", f"sh:qualifiedValueShape {shape}"], "qualifiedM"
    else:
        lead, word = [f"sh:path {either_path(names)}"], "m"
        if high and any(slot.form is Form.LIST for slot in slots):
            # The values are the list's members. The mapper notes a second list as repeated.
            high = None
    counts = [f"sh:{word}inCount {low}"] if low else []
    counts += [] if high is None else [f"sh:{word}axCount {high}"]
    return lead + counts if counts else []


def _only_in_details(slot: Slot) -> bool:
    """Whether the property's values do not tell how many elements there are."""
    return slot.form is Form.PACKED_REFERENCES or (slot.many and slot.form is not Form.NODE)


def condition(type_: Type, particle: Particle) -> str | None:
    """A shape that holds when the right elements of a group are present; None if any may be."""
    slots = slots_of(type_, particle)
    if content_model.name_of(particle) or content_model.repeats(particle):
        high = None if content_model.name_of(particle) else max_occurs(particle)
        counts = count_constraints(slots, min_occurs(particle), high)
        return blank(*counts) if counts else None
    members = content_model.members(particle)
    optional = particle.get("min", 1) == 0
    if "sequence" in particle:
        found = list(filter(None, (condition(type_, member) for member in members)))
        if not found:
            return None
        return any_of([all_of(found), *([_absent(slots)] if optional else [])])
    if all(content_model.name_of(member) for member in members):
        present = [
            blank(*count_constraints(slots_of(type_, m), max(min_occurs(m), 1), None))
            for m in members
        ]
        none = [] if min_occurs(particle) else [_absent(slots)]
        return blank(f"sh:xone ( {' '.join(present + none)} )")
    branches = [_branch(type_, member, slots) for member in members]
    return any_of(branches + ([_absent(slots)] if optional else []))


def _branch(type_: Type, member: Particle, slots: list[Slot]) -> str:
    own = slots_of(type_, member)
    others = [slot for slot in slots if slot not in own]
    found = list(filter(None, [condition(type_, member), _absent(others) if others else None]))
    return all_of(found) if found else "[ a sh:NodeShape ]"


def _absent(slots: list[Slot]) -> str:
    plain = [slot for slot in slots if not _only_in_details(slot)]
    detailed = [slot for slot in slots if _only_in_details(slot)]
    return all_of([blank(*count_constraints(group, 0, 0)) for group in (plain, detailed) if group])


def words(type_: Type, particle: Particle, inner: bool = False) -> str:
    """A particle in words: `MaxValue [MinValue] or MinValue`. Brackets mean optional."""
    members = content_model.members(particle)
    if name := content_model.name_of(particle):
        names = [slot.name for slot in slots_of(type_, particle)]
        text = " or ".join(names) if len(names) <= _SPELT_OUT else f"a kind of {name}"
    elif "choice" in particle:
        text = " or ".join(words(type_, member, inner=True) for member in members)
    else:
        text = " + ".join(words(type_, member, inner=True) for member in members)
    if members and content_model.repeats(particle) and particle["max"]:
        text = f"{particle['max']} of {text}"
    if particle.get("min", 1) == 0:
        return f"[{text}]" if inner else f"{text}, or none of these" if members else text
    return f"({text})" if inner and len(members) > 1 else text
