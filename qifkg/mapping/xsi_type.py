"""Remove `xsi:type` wherever the same thing can be said without it."""

from qifkg.reading.xml_tree import Element
from qifkg.vocabulary.schema_types import Type, Vocabulary

XSI = "http://www.w3.org/2001/XMLSchema-instance"
XSI_TYPE = f"{{{XSI}}}type"
_XS = "http://www.w3.org/2001/XMLSchema"


def settle_types(root: Element, vocabulary: Vocabulary) -> None:
    """Rewrite the tree, so that a file with needless `xsi:type`s is the same as one without.

    What remains of the attribute is the type's name as the tables spell it, with no prefix.
    """
    for element in root.xpath("descendant-or-self::*/@xsi:type/..", namespaces={"xsi": XSI}):
        name = _type_name(element, vocabulary)
        element.set(XSI_TYPE, name)
        holder = _type_of(element.getparent(), root, vocabulary)
        if holder is not None:
            element.tag = _tag_for(element, name, holder)
        declared = _declared_type(element, root, vocabulary)
        if declared is not None and declared.name == name:
            del element.attrib[XSI_TYPE]


def stated_type(element: Element, declared: Type) -> Type:
    """The type that a settled `xsi:type` gives an element, if it may stand for the declared one."""
    name = element.get(XSI_TYPE)
    if name and declared.vocabulary.has_type(name):
        stated = declared.vocabulary.type(name)
        if declared.name in stated.names:
            return stated
    return declared


def _type_name(element: Element, vocabulary: Vocabulary) -> str:
    prefix, _, name = element.attrib[XSI_TYPE].strip().rpartition(":")
    namespace = element.nsmap.get(prefix or None)
    if namespace == vocabulary.namespace:
        return name
    return f"xs:{name}" if namespace == _XS else f"{{{namespace or prefix}}}{name}"


def _tag_for(element: Element, type_name: str, holder: Type) -> str:
    """The one member of the element's substitution group that has this type, else its own tag."""
    vocabulary = holder.vocabulary
    head = str(element.tag).removeprefix(vocabulary.tag(""))
    group = vocabulary.declarations({"ref": head}) if head in vocabulary.elements else {}
    tags = [vocabulary.tag(name) for name, member in group.items() if member["type"] == type_name]
    return tags[0] if len(tags) == 1 and tags[0] in holder.slots else str(element.tag)


def _declared_type(element: Element, root: Element, vocabulary: Vocabulary) -> Type | None:
    if element is root:
        return vocabulary.root
    holder = _type_of(element.getparent(), root, vocabulary)
    slot = holder.slots.get(str(element.tag)) if holder else None
    return slot.type if slot else None


def _type_of(element: Element | None, root: Element, vocabulary: Vocabulary) -> Type | None:
    declared = None if element is None else _declared_type(element, root, vocabulary)
    return stated_type(element, declared) if element is not None and declared else None
