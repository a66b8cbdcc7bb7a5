"""The types of a QIF schema, read from the generated tables and worked out on first use."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from qifkg.data_folders import MAPPINGS
from qifkg.rdf.terms import QIF, QIF2
from qifkg.reading.whitespace import Memo, unindent
from qifkg.vocabulary import content_model, datatypes
from qifkg.vocabulary.content_model import Particle
from qifkg.vocabulary.toml_tables import table

Table = dict[str, Any]


class Form(Enum):
    """How an element appears in the graph."""

    LITERAL = "literal"
    NODE = "node"
    REFERENCE = "reference"
    #: Several ids in one text or one binary block.
    PACKED_REFERENCES = "packed references"
    #: A wrapper that holds nothing but its members, which take its place.
    LIST = "list"
    #: XML that is not QIF's own, kept as one literal.
    FOREIGN = "foreign"


@dataclass(frozen=True, slots=True)
class Slot:
    """An element that a type may hold."""

    name: str
    predicate: str
    type: Type
    form: Form
    rank: int
    many: bool
    #: What an empty element stands for.
    default: str


@dataclass(frozen=True, slots=True)
class Attribute:
    name: str
    predicate: str
    type: Type


class Type:
    """A complex, simple or built-in (`xs:`) type."""

    def __init__(self, vocabulary: Vocabulary, name: str, definition: Table) -> None:
        self.vocabulary = vocabulary
        self.name = name
        self.definition = definition
        self.term = vocabulary.term(name)
        self.is_complex = name in vocabulary.complex_types
        #: The classes that a node of this type is given.
        self.classes: tuple[str, ...] = (self.term,) if self.is_complex else ()

    def __repr__(self) -> str:
        return f"<Type {self.name}>"

    @cached_property
    def lineage(self) -> tuple[Type, ...]:
        """This type, then the types that it is derived from."""
        base = self.definition.get("base")
        return (self, *self.vocabulary.type(base).lineage) if base else (self,)

    @cached_property
    def names(self) -> frozenset[str]:
        """The names in the lineage."""
        return frozenset(ancestor.name for ancestor in self.lineage)

    def facet(self, key: str) -> Any:
        """The nearest value in the lineage of a key of the definition, or None."""
        return next((t.definition[key] for t in self.lineage if key in t.definition), None)

    @cached_property
    def builtin(self) -> str | None:
        """The built-in type of the text: `token` for a list, None where no text is allowed."""
        root = self.lineage[-1]
        if root.name.startswith("xs:"):
            return root.name.removeprefix("xs:")
        return "token" if "list" in root.definition else None

    @cached_property
    def literal(self) -> datatypes.Converter:
        return datatypes.converter(self.builtin or "string", self.facet("pattern"))

    @cached_property
    def of_attribute(self) -> Memo:
        """The literal for the value of an attribute."""
        return Memo(self.literal)

    @cached_property
    def of_text(self) -> Memo:
        """The literal for the text of an element, as it stands in the file."""
        literal = self.literal
        return Memo(lambda text: literal(unindent(text)))

    @cached_property
    def model(self) -> Particle:
        """The whole content model: that of the base types, then this type's own."""
        parts = (ancestor.definition.get("content") for ancestor in reversed(self.lineage))
        return {"sequence": [part for part in parts if part]}

    @cached_property
    def is_open(self) -> bool:
        """Whether the content is a wildcard."""
        return any(
            "any" in p for part in self.model["sequence"] for p in content_model.members(part)
        )

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        return self.declared_attributes()

    def declared_attributes(self) -> dict[str, Attribute]:
        vocabulary = self.vocabulary
        return {
            name: Attribute(name, vocabulary.term(name), vocabulary.type(declared["type"]))
            for ancestor in reversed(self.lineage)
            for name, declared in ancestor.definition.get("attributes", {}).items()
        }

    @cached_property
    def slots(self) -> dict[str, Slot]:
        """The elements allowed here, by their tag, with substitution groups spelt out."""
        return self.declared_slots()

    def declared_slots(self) -> dict[str, Slot]:
        vocabulary = self.vocabulary
        ranks = content_model.ranks(self.model)
        slots = {}
        for particle, many in content_model.elements(self.model):
            rank = ranks[content_model.name_of(particle) or ""]
            choices = vocabulary.declarations(particle)
            for name, declared in choices.items():
                held = vocabulary.type(declared["type"])
                form = held.form
                if form is Form.LIST and (many or len(choices) > 1 or self.form is Form.LIST):
                    # Flattened, one such list could not be told from the next.
                    form = Form.NODE
                default = declared.get("fixed") or declared.get("default") or ""
                tag = declared.get("tag") or vocabulary.tag(name)
                slots[tag] = Slot(name, vocabulary.term(name), held, form, rank, many, default)
        return slots

    @cached_property
    def form(self) -> Form:
        """How an element of this type appears, unless its slot says otherwise."""
        references = table("references")
        if self.name.startswith("{"):
            return Form.FOREIGN
        if not self.is_complex:
            return Form.LITERAL
        if self.names.intersection(references["single"]):
            return Form.REFERENCE
        if self.names.intersection(references["packed"]):
            return Form.PACKED_REFERENCES
        if self.name in references["wrapped"] or self._is_pure_list():
            return Form.LIST
        return Form.NODE

    def _is_pure_list(self) -> bool:
        found = list(content_model.elements(self.model))
        if list(self.attributes) != [self.vocabulary.count] or len(found) != 1:
            return False
        particle, many = found[0]
        # A member's element name must follow from its type, for the name is not kept.
        types = [d["type"] for d in self.vocabulary.declarations(particle).values()]
        return many and particle.get("min", 1) == 1 and len(types) == len(set(types))


class Vocabulary:
    """All the types and global elements of one version of QIF."""

    def __init__(self, modules: dict[str, Table], iri: str) -> None:
        self.modules = modules
        self.iri = iri
        self.namespace: str = next(iter(modules.values()))["namespace"]
        #: The namespaces in which elements can be QIF's own.
        self.namespaces: tuple[str, ...] = (self.namespace,)
        self.complex_types = self._merged("complexTypes")
        self.simple_types = self._merged("simpleTypes")
        self.elements = self._merged("elements")
        #: The attribute in which a list states its length: `n`, but `N` in QIF 2.0.
        self.count = "N" if iri == QIF2 else "n"
        self._types: dict[str, Type] = {}
        self._substitutes: dict[str, list[str]] = defaultdict(list)
        for name, declared in self.elements.items():
            if "substitutes" in declared:
                self._substitutes[declared["substitutes"]].append(name)

    @classmethod
    def from_folder(cls, folder: Path, iri: str) -> Vocabulary:
        files = sorted(folder.glob("*.json"), key=lambda file: file.name)
        return cls({file.stem: json.loads(file.read_bytes()) for file in files}, iri)

    def _merged(self, section: str) -> dict[str, Table]:
        return {k: v for module in self.modules.values() for k, v in module[section].items()}

    def term(self, name: str) -> str:
        return f"<{self.iri}{name}>"

    def tag(self, name: str) -> str:
        return f"{{{self.namespace}}}{name}"

    def type(self, name: str) -> Type:
        found = self._types.get(name)
        if found is None:
            definition = self.complex_types.get(name) or self.simple_types.get(name) or {}
            found = self._types[name] = Type(self, name, definition)
        return found

    def has_type(self, name: str) -> bool:
        return name in self.complex_types or name in self.simple_types

    @property
    def root(self) -> Type:
        return self.type(self.elements["QIFDocument"]["type"])

    def declarations(self, particle: Particle) -> dict[str, Table]:
        """The elements that may stand at an element particle, by name."""
        if "element" in particle:
            return {particle["element"]: particle}
        name = particle["ref"]
        found = {} if self.elements[name].get("abstract") else {name: self.elements[name]}
        for member in self._substitutes.get(name, ()):
            found |= self.declarations({"ref": member})
        return found


@cache
def qif3() -> Vocabulary:
    """The vocabulary of QIF 3.0, in whose terms every document is mapped."""
    return Vocabulary.from_folder(MAPPINGS / "generated" / "3.0", QIF)


@cache
def qif2() -> Vocabulary:
    """The vocabulary of QIF 2.0, for its documents as they are written."""
    return Vocabulary.from_folder(MAPPINGS / "generated" / "2.0", QIF2)
