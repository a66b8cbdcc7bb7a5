"""One spelling for XML that differs only in encoding, comments, prefixes and indentation.

A document's digest, and with it its IRI, comes from this spelling: it must never change. The mapper
reads values through the same functions, so that documents of one digest have one graph.
"""

import hashlib
from xml.sax.saxutils import escape, quoteattr

from qifkg.mapping.datatypes import collapse, unindent, unindented_pieces
from qifkg.mapping.reader import Element

_XML = "http://www.w3.org/XML/1998/namespace"
_XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
_PIECES_PER_UPDATE = 4096
_LONG_TEXT = 1 << 14


def attributes(element: Element) -> list[tuple[str, str]]:
    """Attributes in order of name. Schema locations are often spread over indented lines."""
    return sorted((k, collapse(v) if k.startswith(_XSI) else v) for k, v in element.items())


def content_digest(root: Element) -> str:
    digest = hashlib.sha256()
    pieces: list[str] = []
    add = pieces.append

    def flush() -> None:
        digest.update("".join(pieces).encode())
        pieces.clear()

    # The separators are control characters, which XML cannot hold.
    def visit(element: Element) -> None:
        text = element.text
        if text and len(text) > _LONG_TEXT:
            add(f"\1{element.tag!s}\2")
            flush()
            for piece in unindented_pieces(text):
                digest.update(piece.encode())
        else:
            add(f"\1{element.tag!s}\2{unindent(text)}")
        if element.attrib:
            pieces.extend(f"\3{name}\4{value}" for name, value in attributes(element))
        for child in element:
            visit(child)
            add(f"\5{unindent(child.tail)}")
        if len(pieces) > _PIECES_PER_UPDATE:
            flush()

    visit(root)
    flush()
    return digest.hexdigest()[:32]


def outer_xml(element: Element, inherited: str | None = None) -> str:
    """An element as XML that declares every namespace that it uses."""
    namespace, name = split_tag(str(element.tag))
    head = [name] if namespace == inherited else [name, f"xmlns={quoteattr(namespace)}"]
    for number, (key, value) in enumerate(attributes(element), 1):
        space, local = split_tag(key)
        if space == _XML:
            local = f"xml:{local}"
        elif space:
            head.append(f"xmlns:a{number}={quoteattr(space)}")
            local = f"a{number}:{local}"
        head.append(f"{local}={quoteattr(value)}")
    return f"<{' '.join(head)}>{inner_xml(element, namespace)}</{name}>"


def inner_xml(element: Element, inherited: str | None = None) -> str:
    children = (outer_xml(child, inherited) + escape(unindent(child.tail)) for child in element)
    return escape(unindent(element.text)) + "".join(children)


def split_tag(tag: str) -> tuple[str, str]:
    """Namespace (empty for none) and local name."""
    namespace, _, name = tag.rpartition("}")
    return namespace[1:], name
