"""The shapes for QIF 2 documents as they are mapped, in the terms of 3.0 and 2.0 together.

Every reference must resolve. One that 3.0 lacks must in a 2.0 file also meet the keyrefs of 2.0.
And 2.1, which has no schema here, has its values checked.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from qifkg.rdf.terms import QIF2
from qifkg.schema.qif2_keyrefs import keyed_types
from qifkg.schema.reference_shapes import ANY_OBJECT, kinds_in_words
from qifkg.schema.reference_sites import occurs
from qifkg.schema.turtle import blank, described, shapes_file, statement
from qifkg.schema.value_shapes import shape_name, simple_base, value_shape
from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.qif2_blend import POSITION, blend
from qifkg.vocabulary.schema_types import Form, Slot, Type, qif2, qif3
from qifkg.vocabulary.toml_tables import table

#: What a type asks of the values of its properties: the name of a shape, and its constraints.
_Constraints = dict[str, tuple[str, ...]]


def blended_texts() -> dict[str, str]:
    """Turtle by file name."""
    later = {*qif3().complex_types, *map(qif2_names.type_name, qif2().complex_types)}
    types: list[Type] = [t for t in map(blend().type, sorted(later)) if t.is_complex]
    held = {slot.type for t in types for slot in t.slots.values()}
    held |= {attribute.type for t in types for attribute in t.attributes.values()}
    simple = {simple_base(t) for t in {*types, *held} if t.builtin}
    values = [_value_shape(t) for t in sorted(simple, key=lambda t: t.name)]
    rules = 'kg:rule "reference" ; kg:externalRule "external-type"'
    blocks = {
        "references": [*_blocks(types, "ref.", rules, _references), *_targets()],
        "keyrefs": _keyref_blocks(types, rules),
        "values": [*_blocks(types, "", 'kg:rule "structure"', _values), *filter(None, values)],
    }
    return {name: shapes_file(blend(), "qif2", found) for name, found in blocks.items()}


def _short(term: str) -> str:
    return ("qif2:" if QIF2 in term else ":") + term[:-1].rpartition("#")[2]


def _blocks(
    types: list[Type], lead: str, rules: str, constraints_of: Callable[[Type], _Constraints]
) -> Iterator[str]:
    """A target class takes in the derived types, so each says only what its base does not."""
    for type_ in types:
        base = type_.lineage[1:2]
        inherited = constraints_of(base[0]) if base and base[0].is_complex else {}
        own = {k: v for k, v in constraints_of(type_).items() if inherited.get(k) != v}
        if own:
            name, target = f"s:{lead}{type_.name}", f"sh:targetClass {_short(type_.term)}"
            listed = ", ".join(f"{name}.{suffix}" for suffix in own)
            lines = [statement(f"{name}.{suffix}", *parts) for suffix, parts in own.items()]
            yield "\n".join([statement(name, target, rules, f"sh:property {listed}"), *lines])


def _members(type_: Type) -> dict[str, list[Slot]]:
    """By property, the slots that its values come from. Those of a list hang on its owner."""
    found: dict[str, list[Slot]] = defaultdict(list)
    for slot in type_.slots.values() if type_.form is not Form.LIST else ():
        inner = slot.type.slots.values() if slot.form is Form.LIST else [slot]
        found[_short(slot.predicate)] += inner
    return dict(found)


def _suffix(path: str) -> str:
    return path.lstrip(":").replace(":", ".")


def _is_own(type_: Type, path: str) -> bool:
    """Whether a property is one that the shapes of 3.0 may not know of."""
    return QIF2 in type_.term or path.startswith("qif2:")


def _keyref_blocks(types: list[Type], rules: str) -> list[str]:
    targets: dict[frozenset[Type], str] = {}

    def constraints(type_: Type) -> _Constraints:
        found: _Constraints = {}
        for path in _members(type_):
            ends = ((t, path.partition(":")[2]) for t in qif2_names.forerunners(type_.name))
            accepted = frozenset[Type]().union(*(keyed_types().get(end, ()) for end in ends))
            if accepted and (_is_own(type_, path) or not occurs(qif3().type(type_.name))):
                name = targets.setdefault(accepted, f"s:keyed.{type_.name}.{_suffix(path)}")
                found[_suffix(path)] = (f"sh:path {path}", f"sh:node {name}")
        return found

    blocks = list(_blocks(types, "keyref.", rules, constraints))
    for accepted, name in targets.items():
        later = [t for t in types if accepted.intersection(qif2_names.forerunners(t.name))]
        tops = [t for t in later if not any(base in later for base in t.lineage[1:])]
        choices = [blank(f"sh:class {_short(t.term)}") for t in tops]
        either = f"sh:or ( {' '.join(choices)} kgs:JudgedElsewhere )"
        blocks.append(statement(name, described(kinds_in_words(tops)), either))
    return blocks


def _references(type_: Type) -> _Constraints:
    found: _Constraints = {}
    for path, slots in _members(type_).items():
        if all(slot.form in (Form.REFERENCE, Form.PACKED_REFERENCES) for slot in slots):
            is_own = _is_own(type_, path)
            typed = table("targets")["qif2"].get(path.partition(":")[2]) if is_own else None
            found[_suffix(path)] = (f"sh:path {path}", f"sh:node s:target.{typed or 'any'}")
    return found


def _targets() -> Iterator[str]:
    wanted = {"any": ("object with an id", ANY_OBJECT)}
    for name in sorted(set(table("targets")["qif2"].values())):
        wanted[name] = name.removesuffix("Type").removesuffix("Base"), blank(f"sh:class :{name}")
    for name, (words, shape) in wanted.items():
        choices = f"sh:or ( {shape} kgs:JudgedElsewhere )"
        yield statement(f"s:target.{name}", described(words), choices)


def _values(type_: Type) -> _Constraints:
    paths: dict[tuple[str, ...], Type] = {("rdf:value",): type_} if type_.builtin else {}
    for name, attribute in type_.attributes.items() if type_.form is not Form.LIST else ():
        path = _short(attribute.predicate)
        if name in table("references")["attributes"]:
            paths["kg:writtenId", f"kg:element {path}"] = attribute.type
        elif name != POSITION:
            paths[path,] = attribute.type
    for path, slots in _members(type_).items():
        if {(slot.form, slot.type) for slot in slots} == {(Form.LITERAL, slots[0].type)}:
            paths[path,] = slots[0].type
    return {
        _suffix(path): (f"sh:path {path}", *more, f"sh:node {shape_name(value)}")
        for (path, *more), value in paths.items()
        if value_shape(simple_base(value))
    }


def _value_shape(type_: Type) -> str | None:
    """An enumeration takes the values of both versions."""
    if values := type_.facet("enumeration"):
        earlier = (
            v for t in qif2_names.forerunners(type_.name) for v in t.facet("enumeration") or ()
        )
        respelt = table("qif2")["values"].get(type_.name, {})
        both = list(dict.fromkeys([*values, *(respelt.get(value, value) for value in earlier)]))
        type_ = Type(type_.vocabulary, type_.name, type_.definition | {"enumeration": both})
    return value_shape(type_)
