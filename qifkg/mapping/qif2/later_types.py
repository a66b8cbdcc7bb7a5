"""Settle the `xsi:type`s of QIF 2.1 in places and of types that the 2.0 schema does not know."""

from qifkg.mapping.qif2.rewrite import route_of, written_name
from qifkg.mapping.xsi_type import XSI, XSI_TYPE
from qifkg.reading.xml_tree import Element
from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.qif2_blend import BlendedType, blend
from qifkg.vocabulary.schema_types import qif2


def settle_later_types(root: Element) -> None:
    """Finish what `settle_types` has done with the 2.0 vocabulary."""
    for element in root.xpath("descendant::*[@xsi:type]", namespaces={"xsi": XSI}):
        stated, written = element.attrib[XSI_TYPE], element.tag
        head = written_name(element)
        # Members of a substitution group are named for their type, but not always in full.
        others = _members(head, stated) if head in qif2().elements else []
        for tag in (written, *others):
            element.tag = tag
            declared = _declared_type(element, root)
            if declared is not None and declared.name == qif2_names.type_name(stated):
                del element.attrib[XSI_TYPE]
                break
        else:
            element.tag = written


def _members(head: str, type_name: str) -> list[str]:
    group = qif2().declarations({"ref": head})
    known = [name for name, member in group.items() if member["type"] == type_name]
    guessed = [type_name.removesuffix(ending) for ending in ("Type", "EvalType")]
    return [qif2().tag(name) for name in known or filter(str.isidentifier, guessed)]


def _declared_type(element: Element, root: Element) -> BlendedType | None:
    parent = element.getparent()
    if element is root or parent is None:
        return blend().type(blend().root.name)
    holder = _declared_type(parent, root)
    if holder is None or element.tag in holder.dissolved:
        return holder
    route = route_of(element, holder)
    slot = route[-1] if route else holder.slots.get(str(element.tag))
    return blend().type(slot.type.name) if slot else None
