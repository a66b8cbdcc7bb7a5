"""The names that the file itself uses. A QIF 2 document is checked under the names of 3.0."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from qifkg.mapping.nodes import Node
from qifkg.mapping.source import Source
from qifkg.reading.xml_tree import Element
from qifkg.validation.explain.places import Place, id_of, name_of
from qifkg.vocabulary import qif2_names

_NAME = re.compile(r"\b[A-Z]\w+")


@dataclass(frozen=True)
class Spelling:
    #: Gives the document that holds a node.
    source_of: Callable[[Node], Source]

    def element(self, node: Node, element: Element) -> Element:
        """The file's own element. For a wrapper that the rewriting made, the first one inside."""
        source = self.source_of(node)
        if source.reread is None or element is source.root:
            return element
        own = source.counterparts
        return next((own[inner] for inner in element.iter() if inner in own), element)

    def name(self, node: Node) -> str:
        is_rewritten = self.source_of(node).reread and node.type
        return name_of(self.element(node, node.element)) if is_rewritten else node.name

    def title(self, node: Node) -> str:
        return " ".join(filter(None, [self.name(node), id_of(node)]))

    def spot(self, place: Place) -> tuple[Element, str | None]:
        element, attribute = self.element(place.node, place.element), place.attribute
        if attribute and attribute not in element.attrib:
            earlier = (n for n in element.attrib if attribute in qif2_names.attribute_names(n))
            attribute = next(earlier, attribute)
        return element, attribute

    def label(self, place: Place) -> str:
        """The path from the nearest object with an id."""
        inner, attribute = self.spot(place)
        top, steps = self.element(place.node, place.holder.element), []
        for element in (inner, *inner.iterancestors()):
            if element is top or element.getparent() is None:
                break
            steps.append(name_of(element))
        return "/".join([*reversed(steps), *([f"@{attribute}"] if attribute else [])])

    def kinds(self, node: Node, text: str) -> str:
        """A text that names types of 3.0, less their `Type`, as a node's document would."""
        return _NAME.sub(_earlier_kind, text) if self.source_of(node).reread else text

    def path(self, node: Node, text: str) -> str:
        """A text that names elements of 3.0, with the names that they have in a node's document."""
        source = self.source_of(node)
        if source.reread is None:
            return text
        return _NAME.sub(lambda name: source.written_names.get(name[0], name[0]), text)

    def count_attribute(self, place: Place) -> str:
        """The attribute that states a list's length: `N` in QIF 2.0, and `n` since."""
        return "N" if "N" in self.spot(place)[0].attrib else "n"


def _earlier_kind(name: re.Match[str]) -> str:
    for ending in ("Type", "BaseType"):
        for earlier in qif2_names.forerunners(name[0] + ending)[:1]:
            return earlier.name.removesuffix("Type").removesuffix("Base" * (ending != "Type"))
    return name[0]
