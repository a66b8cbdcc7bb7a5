"""Give the tree of a QIF 2 document the form of QIF 3.0, in place.

Past line 65535 libxml2 keeps lines on text nodes only, and gives an element that of its first
child. So no text is ever set here, and a new element is only ever put around one of the file's.
"""

from lxml import etree

from qifkg.mapping.qif2.angled_features import name_angled_features
from qifkg.mapping.xsi_type import XSI_TYPE, stated_type
from qifkg.reading.xml_tree import Element
from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.qif2_blend import POSITION, BlendedType, Route, blend
from qifkg.vocabulary.schema_types import Form, Slot, qif2
from qifkg.vocabulary.toml_tables import table

_LAST_LINE = 65535


def rewrite(root: Element) -> None:
    name_angled_features(root)
    _lift(root)
    root.tag = blend().tag("QIFDocument")
    _convert(root, blend().type(blend().root.name))


def written_name(element: Element) -> str:
    """The name of an element in the namespace of QIF 2; empty for any other."""
    namespace, _, name = str(element.tag).rpartition("}")
    return name if namespace[1:] == qif2().namespace else ""


def route_of(element: Element, holder: BlendedType) -> Route:
    """Where an element belongs in 3.0; nowhere if it stays as it is."""
    name = written_name(element)
    route = holder.route(name) if name else ()
    if len(route) == 1 and element.tag in holder.slots:
        # Two versions use the name, and the content tells which is meant.
        earlier = _fit(element, holder.slots[str(element.tag)])
        return route if _fit(element, route[0]) >= max(earlier, 1) else ()
    return route


def _fit(element: Element, slot: Slot) -> int:
    """How many of an element's children would have a place, were it in this slot."""
    type_ = blend().type(slot.type.name)
    return sum(
        child.tag in type_.slots or bool(type_.route(written_name(child))) for child in element
    )


def _lift(root: Element) -> None:
    namespaces = {"": qif2().namespace}
    for path, name in table("qif2")["lifted"].items():
        found = root.find(path, namespaces)
        if found is not None and root.find(name, namespaces) is None:
            found.tag = qif2().tag(name)
            root.insert(0, found)


def _convert(element: Element, type_: BlendedType) -> None:
    if type_.dissolved:
        _dissolve(element, type_.dissolved)
    for name in list(element.attrib):
        if name not in type_.attributes:
            _rename_attribute(element, name, type_)
    if not len(element) or type_.is_open:
        return
    _place_children(element, type_)
    known = [(child, slot) for child in element if (slot := type_.slots.get(str(child.tag)))]
    if type_.form is Form.LIST and "n" in type_.attributes and "n" not in element.attrib:
        element.set("n", str(len(known)))
    _sort(element, known)
    for position, (child, slot) in enumerate(known, 1):
        held = _type_of(child, slot)
        if POSITION in held.attributes:
            child.set(POSITION, str(position))
        if slot.form is not Form.FOREIGN:
            _convert(child, held)


def _type_of(element: Element, slot: Slot) -> BlendedType:
    if stated := element.get(XSI_TYPE):
        element.set(XSI_TYPE, qif2_names.type_name(stated))
    return blend().type(stated_type(element, slot.type).name)


def _dissolve(element: Element, tags: frozenset[str]) -> None:
    for child in list(element.iterchildren(*tags)):
        for name, value in child.items():
            if element.get(name, value) == value:
                element.set(name, value)
            else:
                # Kept as an unknown attribute.
                element.set(qif2().tag(etree.QName(name).localname), value)
        child.tag = POSITION
        etree.strip_tags(element, POSITION)


def _rename_attribute(element: Element, name: str, type_: BlendedType) -> None:
    later = next((n for n in qif2_names.attribute_names(name) if n in type_.attributes), None)
    if later and later not in element.attrib:
        element.set(later, element.attrib.pop(name))


def _place_children(element: Element, type_: BlendedType) -> None:
    """Those that stay at this level come first, for the others may have to go into them."""
    deeper = []
    for child in list(element):
        route = route_of(child, type_)
        if len(route) == 1:
            _rename(child, route[0])
        elif route:
            deeper.append((child, route))
    wrappers: dict[tuple[str, ...], Element] = {}
    for child, route in deeper:
        _push_down(child, route, element, type_, wrappers)


def _rename(element: Element, slot: Slot) -> None:
    inner = None if len(element) else blend().type(slot.type.name).text_slot
    if inner is None or _is_empty_list(element, slot):
        element.tag = blend().tag(slot.name)
    else:
        element.tag = qif2().tag(inner.name)
        _wrap(element, blend().tag(slot.name))


def _is_empty_list(element: Element, slot: Slot) -> bool:
    return slot.type.form is Form.LIST and not (element.text or "").strip()


def _push_down(
    child: Element,
    route: Route,
    holder: Element,
    type_: BlendedType,
    wrappers: dict[tuple[str, ...], Element],
) -> None:
    """Move an element along its route. Below the first step, tags stay in QIF 2 for their turn."""
    tags = (blend().tag(route[0].name), *(qif2().tag(slot.name) for slot in route[1:]))
    depth = 0
    while depth < len(tags) - 1:
        found = wrappers.get(tags[: depth + 1])
        found = holder.find(tags[depth]) if found is None else found
        if found is None:
            break
        depth += 1
        holder = wrappers[tags[:depth]] = found
    is_single = not route[-1].many and child.tag in type_.slots
    if is_single and depth == len(tags) - 1 and holder.find(tags[-1]) is not None:
        return
    child.tag = tags[-1]
    if depth:
        holder.append(child)
    for tag in reversed(tags[depth:-1]):
        child = _wrap(child, tag)


def _wrap(element: Element, tag: str) -> Element:
    wrapper = element.makeelement(tag)
    wrapper.sourceline = min(element.sourceline or 0, _LAST_LINE)  # type: ignore[misc]
    element.addprevious(wrapper)
    wrapper.append(element)
    return wrapper


def _sort(element: Element, known: list[tuple[Element, Slot]]) -> None:
    """The versions differ in order, which is judged on the tree as written."""
    ranks = [slot.rank for _, slot in known]
    if ranks != sorted(ranks):
        element.extend([child for child, _ in sorted(known, key=lambda pair: pair[1].rank)])
