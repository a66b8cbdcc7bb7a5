"""Put a result into words: what is there, and what was expected."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import PREFIXES, VALUE, digest_of, kg, text_of
from qifkg.reading.canonical import split_tag
from qifkg.reading.line_numbers import line_of
from qifkg.reading.xml_tree import Element
from qifkg.validation.data_graph import holding_property
from qifkg.validation.engines import Result
from qifkg.validation.explain import near_misses
from qifkg.validation.explain.places import Place, children_named, local_name, name_of, shortened
from qifkg.validation.explain.written_names import Spelling
from qifkg.validation.shape_parameters import Parameters
from qifkg.vocabulary.qif2_blend import BlendedType
from qifkg.vocabulary.qif2_names import element_paths
from qifkg.vocabulary.schema_types import Type
from qifkg.vocabulary.toml_tables import table

_PLACEHOLDER = re.compile(r"\{(\.|[$?]?[A-Za-z][\w:/]*)\}")
_LISTED = 6


@dataclass(frozen=True)
class Hint:
    """Why a name is unknown."""

    cause: Literal["spelling", "namespace"]
    #: The words that `{instead}` stands for in a message.
    text: str


@dataclass(frozen=True)
class Wording:
    """The words for one result at one place."""

    result: Result
    place: Place
    parameters: Parameters
    node: Callable[[str], Node | None]
    file_name: Callable[[str], str]
    spelling: Spelling

    @property
    def label(self) -> str:
        return self.spelling.label(self.place)

    def text(self) -> str:
        template = self.result.message if self.result.constraint == "SPARQL" else None
        if template := template or self._parameter("sh:message"):
            return _PLACEHOLDER.sub(self._filled, template).strip()
        return f"{self.label} {self._by_constraint()}".strip()

    def _parameter(self, name: str) -> str | None:
        """A value of the shape, or else of the shape that it hands its values to."""
        shape, parameters = self.result.shape, self.parameters
        own = parameters.one(shape, name)
        return (
            own if own or name == "sh:message" else parameters.one(parameters.referred(shape), name)
        )

    @property
    def element_names(self) -> list[str]:
        terms = self.parameters.all(self.result.shape, "kg:element") or [self.result.path or ""]
        return [local_name(term) for term in terms if term]

    @property
    def is_generated(self) -> bool:
        return self.result.shape.startswith("<https://w3id.org/qifkg/shapes/")

    def _by_constraint(self) -> str:
        constraint = self.result.constraint
        if "Count" in constraint:
            return self._count(constraint)
        if not self.is_generated:
            name = constraint[:1].lower() + constraint[1:]
            wanted = map(_plain, self.parameters.members(self._parameter(f"sh:{name}")))
            return f"{self._value()} does not meet sh:{name} {', '.join(wanted)}".strip()
        if self.parameters.inherited(self.result.shape, "kg:rule") == "reference":
            return self._reference()
        expected = self._parameter("sh:description") or ""
        if self.result.path is None:
            found = dict.fromkeys(map(name_of, self._present()))
            return f"has {' + '.join(found) or 'none of its choices'}; expected {expected}"
        fault = near_misses.fault_in(self.place.text, self._expected_value())
        return f"{fault}; expected {_brief(expected)}"

    def _expected_value(self) -> near_misses.Expected:
        parameters = self.parameters
        shape = parameters.referred(self.result.shape)
        length = parameters.one(shape, "kgi:listLength")
        return near_misses.Expected(
            parameters.all(shape, "kgi:valueKind"),
            parameters.members(parameters.one(shape, "sh:in")),
            int(length) if length else None,
        )

    def _present(self) -> list[Element]:
        return children_named(self.place.node, set(self.element_names))

    def _count(self, constraint: str) -> str:
        limit = self._parameter(f"sh:{constraint[:1].lower()}{constraint[1:]}")
        type_, names = self.place.node.type, self.element_names
        what = self.parameters.one(self.result.shape, "sh:description") if names[1:] else None
        what = what or (names[0] if names else "a value for a path")
        found = self._present()
        if "Max" in constraint:
            if len(found) == 1 and limit != "0":
                return f"has {len(found[0])} members; expected at most {limit}"
            return f"occurs {len(found)} times; expected at most {limit}"
        if found:
            return f"has {len(found)} of {what}; expected at least {limit}"
        is_attribute = type_ is not None and what in type_.attributes
        return f"lacks {'the attribute ' * is_attribute}{what}, which is required"

    def _reference(self) -> str:
        term = self.result.value or ""
        wanted = self.spelling.kinds(self.place.node, self._parameter("sh:description") or "")
        target, expected = self.node(term), with_article(wanted)
        link, external, _ = term.rpartition("#")[2].partition("/xId=")
        if external:
            linked = self.node(f"{term.partition('/xId=')[0]}>")
            found = with_article(self.spelling.name(linked)) if linked else "the id of no object"
            return f"{link} has an xId, but is {found}; expected an ExternalQIFDocument"
        written = f"{'xId ' * self._is_external(term)}{link[:-1]}"
        if target is None:
            return f"{written} is not the id of any object; expected {expected}"
        if target.is_a(kg("DocumentLink")):
            return f"{written} is an ExternalQIFDocument, but there is no xId; expected {expected}"
        kind = target.type.name.removesuffix("Type") if target.type else target.name
        target_shape = self.parameters.referred(self.result.shape)
        places = self.parameters.all(target_shape, "kg:place")
        accepted = self.parameters.all(target_shape, "kgi:typeName")
        stands = local_name(holding_property(target) or "")
        kind = self.spelling.kinds(target, kind)
        if kind in (self.spelling.kinds(self.place.node, name) for name in accepted):
            # The target has a type that is expected, so it is its place that is wrong.
            kind += self.spelling.path(target, f" in {stands}")
            expected = self.spelling.path(target, f"one in {' or '.join(places[:_LISTED])}")
        return f"{written} is {with_article(kind)} ({self._where(target)}); expected {expected}"

    def _is_external(self, term: str) -> bool:
        return digest_of(term[1:-1]) != digest_of(self.place.node.term[1:-1])

    def _where(self, node: Node) -> str:
        line = line_of(node.element)
        if self._is_external(node.term):
            return f"{self.file_name(digest_of(node.term[1:-1]) or '')}:{line}"
        return f"line {line}"

    def _filled(self, placeholder: re.Match[str]) -> str:
        key = placeholder[1].lstrip("$?")
        special: dict[str, Callable[[], str]] = {
            ".": lambda: self.label,
            "this": lambda: self.spelling.title(self.place.node),
            "value": self._value,
            "others": self._others,
            "expected": lambda: _brief(" or ".join(_element_names(self.place.node.type))),
            "instead": lambda: self.hint.text if self.hint else "",
            "countAttribute": lambda: self.spelling.count_attribute(self.place),
            "units": self._units,
        }
        if key in special:
            return special[key]()
        if key.startswith("sh:"):
            return (self._parameter(key) or "").removesuffix("e0")
        return placeholder[0] if key != placeholder[1] else self._follow(key)

    def _follow(self, path: str) -> str:
        """The values that a path of names leads to from the node at fault."""
        start = self.place.node
        terms = [start.term]
        for step in path.split("/"):
            prefix, _, name = step.rpartition(":")
            own = start.type.vocabulary.iri if start.type and not prefix else None
            predicate = f"<{own or PREFIXES.get(prefix or 'qif')}{name}>"
            nodes = filter(None, map(self.node, terms))
            terms = [value for node in nodes for value in node.properties.get(predicate, ())]
        return ", ".join(map(self._shown, terms[:_LISTED])) if terms else "(none)"

    def _shown(self, term: str) -> str:
        if term[0] == '"':
            return shortened(text_of(term))
        digest = digest_of(term[1:-1])
        if digest and "#" not in term:
            return self.file_name(digest)
        node = self.node(term)
        if node and VALUE in node.properties:
            return shortened(node.text(VALUE) or "")
        return f"{self.spelling.title(node)} ({self._where(node)})" if node else local_name(term)

    def _value(self) -> str:
        term = self.result.value or ""
        if self.place.element.get("xId") or term.startswith("<urn:uuid:"):
            return f"xId {local_name(term)}"
        if self.parameters.all(self.result.shape, "kg:reportAt") and "#" in term and term[0] == "<":
            return local_name(term)
        return self._shown(term) if term else ""

    def _others(self) -> str:
        focus = self.node(self.result.focus)
        terms = focus.properties[self.result.path or ""][:-1] if focus else []
        nodes = filter(None, map(self.node, terms[:_LISTED]))
        return ", ".join(f"{with_article(self.spelling.name(n))} ({self._where(n)})" for n in nodes)

    @cached_property
    def hint(self) -> Hint | None:
        """What an unknown element or attribute was probably meant to be."""
        node, element = self.place.node, self.place.element
        type_ = node.parent.type if node.parent else None
        if type_ is None:
            return None
        name = node.text(kg("name")) or ""
        if node.is_a(kg("UnknownAttribute")):
            choices = [n for n in type_.attributes if n not in element.attrib and "}" not in n]
        else:
            choices = _element_names(type_)
            if isinstance(type_, BlendedType):
                earlier = [own for t in type_.forerunners for own in _element_names(t)]
                choices = earlier + [later for later in choices if not _renames(later, earlier)]
            if name in choices:
                found = split_tag(str(element.tag))[0]
                where = f"the namespace {shortened(found)}" if found else "no namespace"
                wanted = type_.vocabulary.namespaces[-1]
                return Hint("namespace", f": it is in {where}; expected {wanted}")
        like = near_misses.closest(name, choices)
        return Hint("spelling", f"; is {like} meant?") if like else None

    def _units(self) -> str:
        """The names that a document gives to units of the kind that an attribute wants."""
        element = table("units")["kinds"][self.place.attribute]["element"]
        root = self.place.element.getroottree().getroot()
        units = (e for e in root.iterfind("{*}FileUnits/*/*") if name_of(e).endswith(element))
        names = [shortened((unit.findtext("{*}UnitName") or "").strip()) for unit in units]
        return f" ({', '.join(names[:_LISTED]) or 'there is none'})"


def _plain(value: str) -> str:
    return "" if value.startswith("_:") else local_name(value) if value[:1] == "<" else value


def _element_names(type_: Type | None) -> list[str]:
    return [slot.name for slot in type_.slots.values()] if type_ else []


def _renames(later: str, earlier: list[str]) -> bool:
    return any(later in element_paths(name) for name in earlier)


def with_article(words: str) -> str:
    is_vowel = words[:1].lower() in "aeio" or words.startswith("Ul")
    return f"{'an' if is_vowel else 'a'} {words}"


def _brief(choices: str) -> str:
    separator = " or " if choices.count(" or ") > _LISTED else ", "
    parts = choices.split(separator)
    if len(parts) <= 2 * _LISTED:
        return choices
    return f"{separator.join(parts[:_LISTED])} and {len(parts) - _LISTED} more"
