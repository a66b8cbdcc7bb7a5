"""Documents with one of every kind of object and of every kind of reference that a schema has.

They are built from the schema's tables and hold nothing else, so their structure is not valid.
"""

import base64
from collections import defaultdict
from functools import cache

from lxml import etree

from qifkg.mapping.xsi_type import XSI_TYPE
from qifkg.schema.constraint_paths import holds_references, outline
from qifkg.schema.identities import declared, repaired
from qifkg.schema.reference_sites import LINKS, id_keyrefs
from qifkg.vocabulary.schema_types import Form, qif3

# A path is a tuple of steps from the document, each a slot and the type that its element has.


@cache
def shortest_paths(vocabulary):
    """A path for each slot of each type that a document can hold, with each type it may have."""
    found, seen, waiting = [], set(), [((), vocabulary.root)]
    for path, holder in waiting:
        for slot in holder.slots.values():
            if holds_references(slot):
                found.append((*path, (slot, slot.type)))
            elif slot.form in (Form.NODE, Form.LIST) and slot.name != LINKS:
                for type_ in outline(vocabulary).variants(slot.type):
                    found.append((*path, (slot, type_)))
                    if type_ not in seen:
                        seen.add(type_)
                        waiting.append((found[-1], type_))
    return found


@cache
def object_paths(vocabulary):
    return [path for path in shortest_paths(vocabulary) if "id" in path[-1][1].attributes]


def _path(route):
    """A constraint's route, which ends at the list if it leads to a list of references."""
    end = next((at for at, (_, slot) in enumerate(route, 1) if holds_references(slot)), len(route))
    return tuple((slot, slot.type) for _, slot in route[:end])


@cache
def _first_paths(vocabulary):
    """The shortest path to each type, or to one that is derived from it."""
    paths = shortest_paths(vocabulary)[::-1]
    derived = {base: path for path in paths for base in path[-1][1].lineage}
    return derived | {path[-1][1]: path for path in paths} | {vocabulary.root: ()}


def _from_the_top(vocabulary, routes):
    return [_first_paths(vocabulary)[route[0][0]] + _path(route) for route in routes]


def _concrete(vocabulary, path):
    """The path with each type that its element may have, and no abstract one on the way."""

    def variants(type_):
        return outline(vocabulary).variants(type_) or outline(vocabulary).concrete(type_)

    lead = tuple((slot, variants(type_)[0]) for slot, type_ in path[:-1])
    return [(*lead, (path[-1][0], type_)) for type_ in variants(path[-1][1])]


def kind_of(path, depth=1):
    """The last steps of a path, and the type that they start from."""
    start = path[-depth - 1][1].name if len(path) > depth else ""
    return "/".join([start, *(slot.name for slot, _ in path[-depth:])])


@cache
def keyed(vocabulary):
    """For each path that the schema has a keyref on, the paths of the objects that it accepts."""
    constraints = {c.name: c for c in declared(vocabulary)}
    constraints = repaired(vocabulary) if vocabulary is qif3() else constraints

    @cache
    def objects(key, approach):
        # A key that is declared on several elements holds within each.
        own = constraints[key]
        routes = own.routes(approach) if approach in own.approaches else own.all_routes()
        paths = (path for path in _from_the_top(vocabulary, routes) if path[0][0].name != LINKS)
        return dict.fromkeys(found for path in paths for found in _concrete(vocabulary, path))

    is_single = cache(outline(vocabulary).is_single)
    kinds, keys_at = {}, defaultdict(dict)
    for keyref in id_keyrefs(constraints):
        for approach in () if keyref.attribute else keyref.approaches:
            for route in _from_the_top(vocabulary, keyref.routes(approach)):
                path = _concrete(vocabulary, route)[0]
                # An object means the same wherever it stands, so all its keyrefs hold everywhere.
                is_object = is_single(keyref.scope) and "id" in _holder(path).attributes
                site = kind_of(path) if is_object else path
                keys_at[site][keyref.refer, approach] = None
                kinds[path] = site

    @cache
    def accepted(keys):
        first, *others = (objects(*key) for key in keys)
        return tuple(path for path in first if all(path in other for other in others))

    one_of_each = {(kind_of(p, 2), tuple(keys_at[site])): p for p, site in kinds.items()}
    return {path: accepted(keys) for (_, keys), path in one_of_each.items()}


def _holder(path):
    return path[-2][1] if path[1:] else path[0][1].vocabulary.root


class Builder:
    """One document. Paths share their elements, as far as they are the same."""

    def __init__(self, vocabulary, version):
        self.vocabulary = vocabulary
        root = etree.Element(vocabulary.tag("QIFDocument"), nsmap={None: vocabulary.namespace})
        root.set("versionQIF", version)
        self._elements = {(): root}
        self._ids = 0

    def text(self):
        return etree.tostring(self._elements[()])

    def id_of(self, path):
        return self._element(path).get("id")

    def _element(self, path):
        if path not in self._elements:
            self._elements[path] = self.add(self._element(path[:-1]), *path[-1])
        return self._elements[path]

    def add(self, parent, slot, type_):
        element = etree.SubElement(parent, self.vocabulary.tag(slot.name))
        if type_ is not slot.type:
            element.set(XSI_TYPE, type_.name)
        if "id" in type_.attributes:
            self._ids += 1
            element.set("id", str(self._ids))
        return element

    def another(self, path):
        """A new element. If it is not the first, it goes into another of the nearest repetition."""
        repeats = [at for at, (slot, _) in enumerate(path) if slot.many]
        if path not in self._elements:
            return self._element(path)
        start = repeats[-1] if repeats else len(path) - 1
        element = self._element(path[:start])
        for step in path[start:]:
            element = self.add(element, *step)
        return element

    def refer(self, path, qif_id):
        element, slot = self.another(path), path[-1][0]
        if slot.form is not Form.REFERENCE:
            slot = next(iter(slot.type.slots.values()))
            element = self.add(element, slot, slot.type)
        element.text = qif_id
        if slot.type.builtin == "base64Binary":
            element.text = base64.b64encode(int(qif_id).to_bytes(4, "little"))
            element.attrib.update({"count": "1", "sizeElement": "4"})
