"""One spelling for XML that differs only in encoding, comments, prefixes and indentation.

A document's digest, and with it its IRI, comes from this spelling: it must never change. The mapper
reads values through the same functions, so that documents of one digest have one graph.

Text is not normalised: a no-break space is no space, and composed and decomposed accents differ.
"""

import hashlib
from collections.abc import Iterable

from qifkg.reading.whitespace import Memo, collapse, unindent, unindented_chunks
from qifkg.reading.xml_tree import Element

_XML = "http://www.w3.org/XML/1998/namespace"
_XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
_CHUNKS_PER_UPDATE = 4096
_LONG_TEXT = 1 << 14


def attributes(element: Element) -> list[tuple[str, str]]:
    """Attributes in order of name. Schema locations are often spread over indented lines."""
    return sorted((k, collapse(v) if k.startswith(_XSI) else v) for k, v in element.items())


def content_digest(root: Element) -> str:
    digest = hashlib.sha256()
    chunks: list[str] = []
    add = chunks.append

    def flush() -> None:
        digest.update("".join(chunks).encode())
        chunks.clear()

    # The separators are control characters, which XML cannot hold.
    # This runs for every element, so the usual case of each step calls no function.
    def visit(elements: Iterable[Element]) -> None:
        for element in elements:
            text = element.text or ""
            if len(text) > _LONG_TEXT:
                add(f"\1{element.tag!s}\2")
                flush()
                for chunk in unindented_chunks(text):
                    digest.update(chunk.encode())
            else:
                text = text.strip(" \t\r\n")
                text = unindent(text) if "\n" in text else text
                add(f"\1{element.tag!s}\2{text}")
            if found := element.items():
                for name, value in sorted(found) if len(found) > 1 else found:
                    is_hint = name[0] == "{" and name.startswith(_XSI)
                    add(f"\3{name}\4{collapse(value) if is_hint else value}")
            if len(element):
                visit(element)
            if element is not root:
                add(ends[element.tail or ""])
            if len(chunks) > _CHUNKS_PER_UPDATE:
                flush()

    ends = Memo(lambda tail: f"\5{unindent(tail)}")
    visit([root])
    flush()
    return digest.hexdigest()[:32]


def outer_xml(element: Element, inherited: str | None = None) -> str:
    """An element as XML that declares every namespace that it uses."""
    # The module brings in all of urllib, and few documents have foreign XML.
    from xml.sax.saxutils import quoteattr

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
    from xml.sax.saxutils import escape

    children = (outer_xml(child, inherited) + escape(unindent(child.tail)) for child in element)
    return escape(unindent(element.text)) + "".join(children)


def split_tag(tag: str) -> tuple[str, str]:
    """Namespace (empty for none) and local name."""
    namespace, _, name = tag.rpartition("}")
    return namespace[1:], name
