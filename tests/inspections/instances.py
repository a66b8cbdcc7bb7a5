"""XML for any type of the generated tables: what is asked for, and whatever else it requires.

Content is a dict. A key is an element, a path of elements, `@attribute` or `#` for the text. A
value is text, content, or a list of these for a repeated element. None leaves out even what is
required. An element that the type does not have is written last.
"""

from decimal import Decimal
from functools import cache

from qifkg.vocabulary import content_model
from qifkg.vocabulary.schema_types import Form


def nested(content):
    """`{"A": {"B": 1}}` for `{"A/B": 1}`."""
    if not isinstance(content, dict):
        return {"#": content}
    found = {}
    for path, value in content.items():
        step, _, rest = path.partition("/")
        found[step] = {**found.get(step, {}), rest: value} if rest else value
    return found


def examples(type_):
    """Different valid texts of a type: two, or all of an enumeration."""
    if values := type_.facet("enumeration"):
        return values
    if type_.facet("list"):
        return ["1 0 0", "0 1 0"]
    if type_.builtin == "boolean":
        return ["false", "true"]
    return ["one", "two"] if type_.builtin in ("string", "token", "NMTOKEN") else ["3", "4"]


@cache
def _attributes(type_):
    return {k: v for t in type_.lineage for k, v in t.definition.get("attributes", {}).items()}


class Writer:
    """Ids are given by label. `referred` is asked for the label that a reference stands for."""

    def __init__(self, vocabulary, referred, first_id=1, length_factor=None):
        self.vocabulary = vocabulary
        self.referred = referred
        self.ids = {}
        self._first_id = first_id
        self._length_factor = length_factor
        self._names = {}

    def id_of(self, label):
        return self.ids.setdefault(label, len(self.ids) + self._first_id)

    def element(self, name, type_, content, parent=""):
        if type_.form is Form.REFERENCE:
            label = self.referred(parent if name == "Id" else name, content)
            content = label if isinstance(label, dict) else {"#": self.id_of(label)}
        content = nested(content)
        children = list(self._particle(type_.model, content, name))
        known = self._names_in(type_.model)
        children += [
            f"<{k}>{v}</{k}>" for k, v in content.items() if k[0].isupper() and k not in known
        ]
        attributes = {key[1:]: value for key, value in content.items() if key[0] == "@"}
        for key, declared in _attributes(type_).items():
            if key == "id":
                attributes[key] = self.id_of(attributes.get(key) or object())
            elif key == self.vocabulary.count:
                attributes[key] = len(children)
            elif declared.get("required"):
                attributes.setdefault(key, examples(self.vocabulary.type(declared["type"]))[0])
        text = content.get("#", examples(type_)[0] if type_.builtin else "")
        if self._length_factor and name == "ThreadDensity":
            text = f"{Decimal(text) / self._length_factor:f}"
        elif (
            self._length_factor
            and "linearUnit" in type_.attributes
            and "linearUnit" not in attributes
        ):
            text = self._converted(type_, text)
        written = "".join(f' {key}="{value}"' for key, value in attributes.items())
        return f"<{name}{written}>{text}{''.join(children)}</{name}>"

    def _converted(self, type_, text):
        if "UnitVectorSimpleType" in type_.names:
            return text
        return " ".join(f"{Decimal(each) * self._length_factor:f}" for each in text.split())

    def _particle(self, particle, content, parent):
        asked = self._names_in(particle).intersection(content)
        if not asked and particle.get("min") == 0:
            return
        members = content_model.members(particle)
        if content_model.name_of(particle):
            declarations = self.vocabulary.declarations(particle)
            for name in [n for n in content if n in asked] or list(declarations)[:1]:
                held = self.vocabulary.type(declarations[name]["type"])
                values = content.get(name, [{}] * particle.get("min", 1))
                for value in values if isinstance(values, list) else [values]:
                    if value is not None:
                        yield self.element(name, held, value, parent)
            return
        if "choice" in particle and not (asked and content_model.repeats(particle)):
            given = {name for name in asked if content[name] is not None} or asked
            members = [max(members, key=lambda each: self._fit(each, given))]
        for member in members:
            if "sequence" in particle or not asked or self._names_in(member) & asked:
                yield from self._particle(member, content, parent)

    def _fit(self, member, asked):
        """The branch of a choice that has most of what is asked for, and least besides."""
        names = self._names_in(member)
        return len(names & asked), -len(names) if asked else 0

    def _names_in(self, particle):
        if id(particle) not in self._names:
            found = content_model.elements(particle)
            names = {name for each, _ in found for name in self.vocabulary.declarations(each)}
            self._names[id(particle)] = names
        return self._names[id(particle)]
