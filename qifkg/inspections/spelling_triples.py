"""Let the names that users type as keys be looked up in any letter case and spacing."""

from collections.abc import Iterator, Mapping, Sequence

from qifkg.mapping.nodes import Document, Node
from qifkg.name_keys import folded
from qifkg.rdf.terms import kg, kgi, qif, string, text_of

#: By core class, the properties that hold a key. A part's serial number has `kgi:serialKey`.
_KEYS = {
    "Device": (kg("serial"),),
    "Part": (kg("name"), kg("modelNumber")),
    "Assembly": (kg("name"), kg("modelNumber")),
    "CharacteristicNominal": (kg("designator"),),
    "CharacteristicItem": (kg("designator"),),
    "FeatureNominal": (kg("name"),),
    "FeatureItem": (kg("name"),),
    "FeatureMeasurement": (kg("name"),),
}
_ENTITY_KEYS = (qif("EntityId"), qif("Name"), qif("label"))
_ENTITY_LINKS = (qif("EntityInternalIds"), qif("EntityExternalIds"))


def write_spelling_keys(
    document: Document, by_class: Mapping[str, Sequence[Node]], file_names: Sequence[str]
) -> None:
    """A key that folding does not change needs no triple: it is found as it stands."""
    for node, name in [*_keys(document, by_class), *((document.root, n) for n in file_names)]:
        if (key := folded(name)) != name:
            node.add(kgi("spellingKey"), string(key))


def _keys(document: Document, by_class: Mapping[str, Sequence[Node]]) -> Iterator[tuple[Node, str]]:
    holders: list[tuple[Node, Sequence[str]]] = [
        (node, predicates) for name, predicates in _KEYS.items() for node in by_class.get(name, ())
    ]
    for node in (*by_class.get("FeatureNominal", ()), *by_class.get("CharacteristicNominal", ())):
        entities = (each for link in _ENTITY_LINKS for each in document.children(node, link))
        holders += [(entity, _ENTITY_KEYS) for entity in entities]
    for record in by_class.get("ActualComponent", ()):
        holders += [(lot, [kg("name")]) for lot in document.children(record, kg("lot"))]
    for node, predicates in holders:
        for predicate in predicates:
            yield from ((node, text_of(term)) for term in node.properties.get(predicate, ()))
