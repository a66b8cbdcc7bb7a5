"""What the keyrefs of the 2.0 schema let each reference point at."""

from collections import defaultdict
from functools import cache

from qifkg.schema.constraint_paths import Route, holds_references, outline
from qifkg.schema.identities import declared
from qifkg.schema.reference_sites import id_keyrefs, key_target
from qifkg.vocabulary.schema_types import Type, qif2


@cache
def keyed_types() -> dict[tuple[Type, str], frozenset[Type]]:
    """The types of 2.0 that are accepted, by the type that holds a reference and by its name."""
    constraints = {constraint.name: constraint for constraint in declared(qif2())}
    targets = cache(lambda key: key_target(constraints[key]).types)
    on_route: dict[Route, frozenset[Type]] = {}
    for keyref in id_keyrefs(constraints):
        for route in () if keyref.attribute else keyref.all_routes():
            on_route[route] = on_route.get(route, targets(keyref.refer)) & targets(keyref.refer)
    at_end: dict[tuple[Type, str], set[frozenset[Type]]] = defaultdict(set)
    for route, types in on_route.items():
        holder, slot = next(step for step in route if holds_references(step[1]))
        for variant in outline(qif2()).variants(holder):
            at_end[variant, slot.name].add(types)
    # An object means the same wherever it stands. Any other holder means what its place says.
    return {
        end: frozenset.intersection(*sets)
        if "id" in end[0].attributes
        else frozenset().union(*sets)
        for end, sets in at_end.items()
    }
