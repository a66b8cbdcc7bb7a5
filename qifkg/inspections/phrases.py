"""Put elements into words by the templates of `callouts.toml`, and track which are still unsaid."""

import re
from collections.abc import Iterator
from decimal import Decimal

from qifkg.inspections.elements import Elements, core_text, has, is_a, present, text
from qifkg.inspections.quantities import Quantity, as_drawn, shown, without_noise
from qifkg.mapping.nodes import Node
from qifkg.mapping.units import number, specified_number
from qifkg.rdf.terms import VALUE, kg, text_of
from qifkg.reading.whitespace import collapse
from qifkg.vocabulary.schema_types import Slot
from qifkg.vocabulary.toml_tables import table

ABSENT = "[not in the store]"

_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_THREAD_CLASS = re.compile(r"(EXT|INT)_(\w+)")
_WORD_LISTS = ("PassValues", "FailValues")


def _quoted(word: str) -> str:
    """One word that could be taken for two."""
    return '"' + word.replace('"', '""') + '"' if re.search('[,;"]', word) else word


def words(name: str) -> str:
    """`circular runout` for `CircularRunout`. A single letter, as in `WeldV`, keeps its case."""
    return " ".join(w if len(w) == 1 else w.lower() for w in _WORD_START.split(name))


class Phrases:
    """With `in_si`, numbers are in SI and bare of zeros: text to compare by, not to read."""

    def __init__(self, elements: Elements, in_si: bool) -> None:
        self.elements = elements
        self.in_si = in_si
        #: The label of each datum, and whether it is the nominal feature: no symbol says that.
        self.datums: set[tuple[str, bool]] = set()
        #: The nodes that the callout draws on, each with the elements that it has taken care of.
        self._said: dict[Node, set[str]] = {}
        self._zones: set[Node] = set()

    def mark(self, node: Node | None, *names: str) -> None:
        """Note that these elements are taken care of, and that the node's others have to be."""
        if node is not None:
            self._said.setdefault(node, set()).update(names)

    def child(self, node: Node | None, name: str) -> Node | None:
        """An element whose own elements will be put into words one by one."""
        found = self.elements.child(node, name)
        self.mark(node, *[name] * bool(found))
        self.mark(found)
        return found

    def say(self, node: Node | None, name: str) -> str:
        """The whole content of an element in words; nothing if it is absent."""
        self.mark(node, name)
        found = (
            (self._values(node, s, v) for s, v in present(node) if s.name == name) if node else ()
        )
        return "".join(found)

    def by_templates(self, section: str, *nodes: Node | None) -> list[str]:
        """Those elements of the nodes that a section of the table has a template for."""
        there = [(n, {s.name for s, _ in present(n)}) for n in nodes if n]
        found = []
        for name, template in table("callouts")[section].items():
            for node in (node for node, names in there if name in names):
                content = self.say(node, name)
                if content and not (self.in_si and "Dual" in name):
                    found.append(template.format(content))
        return found

    def unsaid(self) -> Iterator[str]:
        """Each element that nothing has taken care of, with its content."""
        for node, said in list(self._said.items()):
            for slot, values in present(node):
                if slot.name not in said and slot.name not in table("callouts")["left_out"]:
                    yield f"{slot.name} {self._values(node, slot, values) or 'false'}"
            for term in node.properties.get(kg("irregularity"), ()):
                odd = self.elements.lookup(term)
                if odd and odd.is_a(kg("UnknownElement")):
                    content = collapse(re.sub(r"<[^>]*>", " ", odd.text(VALUE) or ""))
                    yield f"{core_text(odd, 'name')} {content}".strip()

    def amount(self, quantity: Quantity, unit: bool = True) -> str:
        if self.in_si and quantity.si is not None and not quantity.unit.is_user_defined:
            return self.figure(quantity.si)
        name = quantity.unit.name if unit else ""
        return f"{self.figure(quantity.value)} {name}".rstrip()

    def figure(self, value: Decimal) -> str:
        # Nine digits, since files give the factor of a degree with ten or more.
        return f"{float(value) + 0.0:.9g}" if self.in_si else f"{as_drawn(value):f}"

    def _values(self, owner: Node, slot: Slot, values: list[str]) -> str:
        said = filter(None, (self._value(owner, slot, value) for value in values))
        return ", ".join(map(_quoted, said) if slot.name in _WORD_LISTS else said)

    def _value(self, owner: Node, slot: Slot, term: str) -> str:
        if term[0] == '"':
            members = list(slot.type.slots.values())
            held = members[0].type if members else slot.type
            return self._literal(held.name, held.builtin, text_of(term))
        node = self.elements.lookup(term)
        if node is None:
            return ABSENT
        return self._content(node) if node.parent is owner else self.label(node)

    def _literal(self, type_name: str, builtin: str | None, written: str) -> str:
        if builtin == "boolean":
            return "" if written == "false" else written
        if "Enum" not in type_name:
            return collapse(written) if builtin == "string" else self._numbers(written)
        if type_name in table("callouts")["values"]:
            return str(table("callouts")["values"][type_name].get(written, written))
        if found := type_name == "ThreadClassEnumType" and _THREAD_CLASS.fullmatch(written):
            return found[2].lower() if found[1] == "EXT" else found[2]
        return str(table("callouts")["words"].get(written, written.replace("_", " ")))

    def _numbers(self, written: str, factor: Decimal | None = None) -> str:
        """A list of numbers, or any other text unchanged."""
        values = [value for word in written.split() if (value := number(word)) is not None]
        if len(values) != len(written.split()):
            return written
        if self.in_si:
            return " ".join(self.figure(value * (factor or 1)) for value in values)
        return " ".join(map(shown, written.split()))

    def _content(self, node: Node) -> str:
        if quantity := self.elements.quantity(node):
            return self.amount(quantity)
        if (bare := specified_number(node)) is not None:
            return self.figure(without_noise(bare))
        if VALUE in node.properties:
            unit = self.elements.unit_of(node)
            return self._numbers(node.text(VALUE) or "", unit.factor if unit else None)
        if is_a(node, "FractionType"):
            return f"{text(node, 'Numerator')}/{text(node, 'Denominator')}"
        parts = []
        for slot, values in present(node):
            content = self._values(node, slot, values)
            if not content or slot.name == "Attributes":
                continue
            is_plain = "Enum" in slot.type.name or slot.name.startswith("Other")
            if slot.type.builtin == "boolean":
                parts.append(words(slot.name))
            elif (is_plain and "Side" not in slot.name) or slot.name.endswith("Id"):
                parts.append(content)
            else:
                parts.append(f"{words(slot.name)} {content}")
        # An element that is there and holds nothing still says something.
        return " ".join(parts) or ("" if any(present(node)) else words(node.name))

    def label(self, node: Node) -> str:
        """What a drawing calls a datum, feature or other thing that is referred to."""
        if is_a(node, "FeatureZoneBaseType"):
            return self._zone(node)
        for name in ("DatumLabel", "FeatureName", "Name"):
            if has(node, name):
                return text(node, name) or ""
        # Ids change from one revision of a file to the next, so they are not compared.
        return words(node.name) + ("" if self.in_si else f" {text(node, 'id')}")

    def _zone(self, zone: Node) -> str:
        """A part of a feature. Its size and place are compared, but too long to read."""
        shape, label = words(zone.name.removeprefix("FeatureZone")), text(zone, "Label")
        if not self.in_si:
            return label or f"{shape} {text(zone, 'id')}"
        name = f"{shape} {label or ''}"
        if zone in self._zones:
            return name
        # A zone may lie between others, and in a faulty file between itself and another.
        self._zones.add(zone)
        parts = [
            self._values(zone, slot, values)
            for slot, values in present(zone)
            if slot.name != "Attributes" and ("Id" not in slot.name or "Zone" in slot.name)
        ]
        return " ".join([name, *parts])
