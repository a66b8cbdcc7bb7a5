"""From bytes to the XML tree of a QIF document, or to an error that names the cause."""

import re
from functools import cache
from xml.parsers import expat

from lxml import etree

from qifkg import limits
from qifkg.errors import InputError
from qifkg.reading.encodings import CUT_SHORT, as_utf8, line_at, markup_of
from qifkg.reading.envelopes import DOCUMENT, ENVELOPES, dtd_definition, wrapped_documents

Element = etree._Element

_FOREIGN = {
    rb"(?:\xef\xbb\xbf|\s|\0)*\Z": "the file is empty",
    rb"(?i)(?:\xef\xbb\xbf|\s)*!(?:Type:|Account|Option:|Clear:)": (
        "a Quicken finance file, not a Quality Information Framework one"
    ),
    rb"(?s)PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!|.{257}ustar[\0 ]": (
        "an archive that qifkg does not open; unpack it first"
    ),
    rb"(?!(?:\xef\xbb\xbf|\s)*+(?:<|\Z))": "not an XML file",
}
_FOREIGN_STARTS = [(re.compile(pattern), cause) for pattern, cause in _FOREIGN.items()]
_LOOKED_AT = 4096
#: Exporters write `xmlns="##other"` in user data: no URI, but no threat to the document either.
_HARMLESS = {"WAR_NS_URI", "WAR_NS_URI_RELATIVE"}
#: The parser reports no more errors than this, harmless ones included.
_REPORTED = 100
_NO_ENTITIES = "qifkg expands no entities: write the text in their place"


def read_tree(data: bytes, label: str) -> Element:
    """The `QIFDocument` element as the root of a tree, without comments and instructions."""
    check_size(len(data), label)
    _refuse_foreign(data, label)
    data = as_utf8(data, label)
    root = _parse(data, label)
    if _local_name(root) in ENVELOPES:
        root = _parse(_unwrap(data, label), label)
    if _local_name(root) != DOCUMENT:
        cause = f"not a QIF document: its root element is {root.tag!s}"
        raise InputError(label, cause, root.sourceline)
    for element in _too_deep(limits.MAX_DEPTH)(root):
        raise InputError(label, _depth_cause(), element.sourceline)
    return root


def check_size(size: int, label: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(label, f"larger than the limit of {limits.MAX_FILE_BYTES:,} bytes a file")


def _local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


@cache
def _too_deep(depth: int) -> etree.XPath:
    return etree.XPath(f"({'/'.join('*' * depth)})[1]")


def _depth_cause() -> str:
    return f"elements are nested deeper than the limit of {limits.MAX_DEPTH} levels"


def _refuse_foreign(data: bytes, label: str) -> None:
    start = markup_of(data[:_LOOKED_AT])
    if len(data) > _LOOKED_AT and not start.strip(b"\xef\xbb\xbf \t\r\n"):
        return
    for pattern, cause in _FOREIGN_STARTS:
        if pattern.match(start):
            only_zeros = len(data) > _LOOKED_AT and not start.strip(b"\0")
            raise InputError(label, "the file starts with zero bytes" if only_zeros else cause)


def _unwrap(data: bytes, label: str) -> bytes:
    """The one wrapped document, on the lines that it has in the file."""
    found = wrapped_documents(data)
    if len(found) != 1:
        raise InputError(label, f"an MTConnect file with {len(found) or 'no'} QIF documents in it")
    return b"\n" * (found[0].line - 1) + found[0].data


def _parse(data: bytes, label: str) -> Element:
    _refuse_unparsed(data, label)
    parser = etree.XMLParser(
        encoding="utf-8",
        recover=True,
        huge_tree=True,
        no_network=True,
        load_dtd=False,
        resolve_entities=False,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    parser.resolvers.add(_NothingOutside())
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        root = None
    for fault in parser.error_log:
        is_error = fault.level_name != "WARNING" and fault.type_name not in _HARMLESS
        if is_error or "UNDECLARED_ENTITY" in fault.type_name:
            raise InputError(label, _cause(data, fault.message, fault.line), fault.line)
    if root is None:
        raise InputError(label, "not an XML file")
    if len(parser.error_log) >= _REPORTED:
        _check_again(data, label)
    return root


class _NothingOutside(etree.Resolver):
    """Some builds of the parser load a DTD although told not to. They get an empty one."""

    def resolve(self, system_url, public_id, context):  # type: ignore[no-untyped-def]
        return self.resolve_string(" ", context)


def _refuse_unparsed(data: bytes, label: str) -> None:
    if found := dtd_definition(data):
        is_entity = found[1] == b"ENTITY"
        cause = f"an entity; {_NO_ENTITIES}" if is_entity else "attributes; remove it"
        raise InputError(label, f"the DOCTYPE defines {cause}", line_at(data, found.start()))
    limit = limits.MAX_ELEMENTS
    if len(data) > 4 * limit and data.count(b"<") - data.count(b"</") > limit:
        raise InputError(label, f"more elements than the limit of {limit:,} a file")


def _check_again(data: bytes, label: str) -> None:
    """Harmless errors have filled the log. Expat takes any namespace, so it sees what is left."""
    parser = expat.ParserCreate("utf-8", "\1")
    try:
        parser.Parse(data, True)
    except expat.ExpatError as fault:
        cause = _cause(data, expat.ErrorString(fault.code), fault.lineno)
        raise InputError(label, cause, fault.lineno) from None


def _cause(data: bytes, message: str, line: int) -> str:
    message = " ".join(message.split())[:300]
    if "depth" in message and "XML_PARSE_HUGE" in message:
        return _depth_cause()
    if message.startswith("Entity "):
        return f"{message}; {_NO_ENTITIES}"
    ends = re.search(rb"</[^<>]*(?:QIFDocument|Wrapper|Assets)\s*>", data[-_LOOKED_AT:])
    if not ends and line >= line_at(data, len(data) - 1) and "Extra content" not in message:
        return CUT_SHORT
    return f"not well-formed XML: {message}"
