"""Items that share a balloon, and have no UUID, may be several characteristics."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from qifkg.inspections.characteristic_keys import shared_term
from qifkg.inspections.requirement_comparison import Limits
from qifkg.linking.retests import are_two_characteristics
from qifkg.name_keys import folded


@dataclass(frozen=True, slots=True)
class Variant:
    """What the items of one key, name and limits share."""

    iri: str
    name: str | None
    limits: Limits

    def contradicts(self, other: "Variant") -> bool:
        return are_two_characteristics((self.name, self.limits), (other.name, other.limits))


def told_apart(key: str, variants: Sequence[Variant]) -> dict[str, str]:
    """By the IRI of each variant, its characteristic. Empty if all are the one of the `key`."""
    speaking = [each for each in variants if each.name and each.limits.exist]
    names = {folded(each.name or ""): {folded(each.name or "")} for each in speaking}
    for one, other in combinations(speaking, 2):
        first, second = (names[folded(each.name or "")] for each in (one, other))
        if first is not second and not one.contradicts(other):
            first |= second
            names |= dict.fromkeys(second, first)
    if len({min(joined) for joined in names.values()}) < 2:
        return {}

    def called(variant: Variant) -> str:
        """One that has no name goes by its limits. If those do not tell, it stays by itself."""
        alike = (each for each in speaking if each.limits.resembles(variant.limits))
        fitting = [variant] if variant.name else alike
        found = {min(names.get(name, [name])) for name in (folded(e.name or "") for e in fitting)}
        return found.pop() if len(found) == 1 else variant.iri

    return {each.iri: shared_term("characteristic", key, called(each))[1:-1] for each in variants}
