"""Every place where a reference stands, with what it must point at.

Keyrefs say so for paths from the top of a document, and `mappings/targets.toml` for the rest. Each
path is cut down to the shortest ending that still tells which target is meant.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from qifkg.errors import QifkgError
from qifkg.schema.constraint_paths import Route, chain, edges, holds_references, outline
from qifkg.schema.identities import EVERYWHERE, Constraint
from qifkg.vocabulary.schema_types import Form, Type, Vocabulary
from qifkg.vocabulary.toml_tables import table

LINKS = "ExternalQIFReferences"
#: The properties that lead to an object, or none for any place; and the types that it may have.
Place = tuple[tuple[str, ...], frozenset[Type]]
#: The names of the properties that lead from a node to what it refers to.
Path = tuple[str, ...]


@dataclass(frozen=True)
class Target:
    """What a reference may point at. With no places, any object will do."""

    places: frozenset[Place]
    name: str = field(compare=False)

    @property
    def types(self) -> frozenset[Type]:
        return frozenset(type_ for _, types in self.places for type_ in types)


@dataclass(frozen=True)
class _Site:
    route: Route
    target: Target
    keyref: str


@dataclass
class Sites:
    #: By path and by the concrete type that the path begins at.
    targets: dict[Path, dict[Type, Target]] = field(default_factory=lambda: defaultdict(dict))
    #: The types and paths that each keyref came down to.
    of_keyref: dict[str, set[tuple[Type, Path]]] = field(default_factory=lambda: defaultdict(set))


def key_target(key: Constraint) -> Target:
    variants = outline(key.scope.vocabulary).variants
    places: dict[Path, set[Type]] = defaultdict(set)
    for route in key.all_routes():
        if chain(route)[0] != LINKS:
            places[chain(route)].update(variants(route[-1][1].type))
    return Target(frozenset((path, frozenset(types)) for path, types in places.items()), key.name)


def listed_target(vocabulary: Vocabulary, names: list[str]) -> Target:
    if unknown := [name for name in names if not vocabulary.has_type(name)]:
        raise QifkgError(f"mappings/targets.toml: there is no type {unknown[0]}")
    concrete = outline(vocabulary).concrete
    types = frozenset(t for name in names for t in concrete(vocabulary.type(name)))
    name = "-".join(name.removesuffix("Type") for name in names[:2]) + "-etc" * (len(names) > 2)
    return Target(frozenset([((), types)] if names else []), name or "Object")


def id_keyrefs(constraints: dict[str, Constraint]) -> list[Constraint]:
    return [c for c in constraints.values() if c.refer and constraints[c.refer].field == "@id"]


def find_sites(vocabulary: Vocabulary, constraints: dict[str, Constraint]) -> Sites:
    by_end: dict[tuple[Type, str], list[_Site]] = defaultdict(list)
    for keyref in id_keyrefs(constraints):
        target = key_target(constraints[keyref.refer])
        for route in [] if EVERYWHERE in keyref.selectors else map(edges, keyref.all_routes()):
            by_end[route[-1][0], route[-1][1].name].append(_Site(route, target, keyref.name))
    sites = Sites()
    for group in by_end.values():
        for site, depth in _cut(group, 1):
            _assign(sites, site, site.route[-depth:])
    _fill(vocabulary, sites)
    if missing := unstated(vocabulary, sites):
        raise QifkgError("mappings/targets.toml states no target for " + ", ".join(missing))
    return sites


def _cut(group: list[_Site], depth: int) -> Iterator[tuple[_Site, int]]:
    """The sites that decide, each with the number of its last steps that tell it from the rest."""
    narrowest = min(group, key=lambda site: _width(site.target))
    has_id = "id" in narrowest.route[-1][0].attributes
    # An object means the same wherever it stands, but the route to it does not tell its type.
    settled = all(site.target == narrowest.target for site in group) or (
        has_id and all(_paths(site.target) == _paths(narrowest.target) for site in group)
    )
    if settled or any(len(site.route) == depth for site in group):
        for site in group:
            yield _Site(site.route, narrowest.target, site.keyref), depth
        return
    parts: dict[Route, list[_Site]] = defaultdict(list)
    for site in group:
        parts[site.route[-depth - 1 :]].append(site)
    for part in parts.values():
        yield from _cut(part, depth + 1)


def _width(target: Target) -> tuple[int, int, str]:
    return len(target.types), -sum(map(len, _paths(target))), target.name


def _paths(target: Target) -> set[Path]:
    return {path for path, _ in target.places}


def _assign(sites: Sites, site: _Site, ending: Route) -> None:
    anchor, path = ending[0][0], tuple(slot.name for _, slot in ending)
    found = outline(anchor.vocabulary)
    for type_ in found.variants(anchor) or found.concrete(anchor):
        if type_ is anchor or type_ not in sites.targets[path]:
            sites.targets[path][type_] = site.target
        sites.of_keyref[site.keyref].add((type_, path))


def _references(vocabulary: Vocabulary) -> Iterator[tuple[Type, str]]:
    """Each concrete type that a node can have, with each of its references."""
    found = outline(vocabulary)
    held = [t for t, places in found.places.items() if any(s.form is Form.NODE for _, s in places)]
    types = {t for type_ in [vocabulary.root, *held] for t in found.variants(type_)}
    for type_ in sorted(types, key=lambda t: t.name):
        yield from ((type_, slot.name) for slot in type_.slots.values() if holds_references(slot))


def _fill(vocabulary: Vocabulary, sites: Sites) -> None:
    entries = table("targets")["elements"]
    concrete = outline(vocabulary).concrete
    for entry, names in entries.items():
        holder, *path = entry.split("/")
        for type_ in concrete(vocabulary.type(holder)) if path else ():
            if not _is_stated(sites, type_, tuple(path)):
                sites.targets[tuple(path)][type_] = listed_target(vocabulary, names)
    for type_, name in _references(vocabulary):
        if name in entries and not _is_stated(sites, type_, (name,)):
            sites.targets[name,][type_] = listed_target(vocabulary, entries[name])


def unstated(vocabulary: Vocabulary, sites: Sites) -> list[str]:
    """The references that have no target, in one of the places where they can stand or in all."""
    return [
        f"{type_.name}/{name}"
        for type_, name in _references(vocabulary)
        if not _is_stated(sites, type_, (name,))
    ]


def _is_stated(sites: Sites, type_: Type, path: Path) -> bool:
    if type_ in sites.targets.get(path, ()):
        return True
    longer = [known for known in sites.targets if known[-len(path) :] == path and known != path]
    holders = list(_holders(type_)) if longer else []
    return bool(holders) and all(_is_stated(sites, t, (name, *path)) for t, name in holders)


def _holders(type_: Type) -> Iterator[tuple[Type, str]]:
    """The concrete types that can hold a node of a type, with the property by which they do."""
    found = outline(type_.vocabulary)
    for holder, slot in found.places[type_]:
        if holder.form is Form.LIST:
            yield from _holders(holder)
        else:
            yield from ((t, slot.name) for t in found.concrete(holder) if occurs(t))


def occurs(type_: Type) -> bool:
    """Whether an element can have a type."""
    found = outline(type_.vocabulary)
    return any(found.places[t] and type_ in found.variants(t) for t in type_.lineage)
