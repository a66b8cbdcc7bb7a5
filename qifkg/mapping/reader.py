"""From bytes to the XML tree of a QIF document, or to an error that names the cause."""

import re

from lxml import etree

from qifkg.errors import InputError

Element = etree._Element

_QUICKEN = re.compile(rb"\s*!(Type:|Account|Option:|Clear:)", re.IGNORECASE)
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
#: Exporters write `xmlns="##other"` in user data: no URI, but no threat to the document either.
_HARMLESS = {"WAR_NS_URI", "WAR_NS_URI_RELATIVE"}


def read_tree(data: bytes, label: str) -> Element:
    """The `QIFDocument` element, without comments and processing instructions."""
    root = _parse(data, label)
    name = str(root.tag).rpartition("}")[2]
    if name != "QIFDocument":
        raise InputError(label, f"not a QIF document: its root element is {name}", root.sourceline)
    return root


def _parse(data: bytes, label: str) -> Element:
    start = data[:512].removeprefix(_BYTE_ORDER_MARK)
    if not data.strip():
        raise InputError(label, "the file is empty")
    if _QUICKEN.match(start):
        raise InputError(label, "a Quicken finance file, not a Quality Information Framework one")
    parser = etree.XMLParser(
        recover=True,
        huge_tree=True,
        no_network=True,
        resolve_entities=False,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        root = None
    for fault in parser.error_log:
        if fault.level_name != "WARNING" and fault.type_name not in _HARMLESS:
            raise InputError(label, _cause(data, root, fault.message.strip()), fault.line)
    if root is None:
        raise InputError(label, "not an XML file")
    entity = next(root.iter(etree.Entity), None)
    if entity is not None:
        raise InputError(label, f"the entity {entity.text} is not expanded", entity.sourceline)
    return root


def _cause(data: bytes, root: Element | None, message: str) -> str:
    if root is None and b"<" not in data[:8].replace(b"\0", b""):
        return "not an XML file"
    ending = data[-4096:].replace(b"\0", b"")
    if root is None or (str(root.tag).endswith("QIFDocument") and b"QIFDocument>" not in ending):
        return "the file is cut short: it ends before </QIFDocument>"
    return f"not well-formed XML: {message}"
