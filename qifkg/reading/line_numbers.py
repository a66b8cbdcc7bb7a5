"""The line of an element, in a file of any length."""

from collections.abc import Iterator
from itertools import islice

from qifkg.reading.xml_tree import Element

#: libxml2 keeps an element's line in 16 bits. Beyond that it gives the line of some text nearby.
_LAST_EXACT = 65534
_LOOK_AROUND = 400


def line_of(element: Element) -> int | None:
    line = element.sourceline
    if line is None or line <= _LAST_EXACT:
        return line
    for direction, walk in ((-1, _forwards(element)), (1, _backwards(element))):
        breaks = 0
        for item in islice(walk, _LOOK_AROUND):
            if isinstance(item, str):
                breaks += item.count("\n")
            elif item.text and "\n" not in item.text and item.sourceline:
                # Text that has no line break is on the line of its tag.
                return item.sourceline + direction * breaks
    return line


def _inside(element: Element) -> Iterator[Element | str]:
    yield element
    yield element.text or ""
    for child in element:
        yield from _inside(child)
        yield child.tail or ""


def _forwards(element: Element) -> Iterator[Element | str]:
    """Start tags and texts, from an element's start tag to the end of the document."""
    yield from _inside(element)
    for outer in (element, *element.iterancestors()):
        yield outer.tail or ""
        for sibling in outer.itersiblings():
            yield from _inside(sibling)
            yield sibling.tail or ""


def _inside_backwards(element: Element) -> Iterator[Element | str]:
    yield element.tail or ""
    for child in element.iterchildren(reversed=True):
        yield from _inside_backwards(child)
    yield element.text or ""
    yield element


def _backwards(element: Element) -> Iterator[Element | str]:
    for outer in (element, *element.iterancestors()):
        if outer is not element:
            yield outer.text or ""
            yield outer
        for sibling in outer.itersiblings(preceding=True):
            yield from _inside_backwards(sibling)
