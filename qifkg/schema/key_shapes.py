"""Shapes for what identity constraints say beyond a target's type.

That is: values that must be unique, references by name or index, and references that must stay
inside one element or one document.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import filterfalse

from qifkg.schema.constraint_paths import Route, chain, edges, outline
from qifkg.schema.identities import EVERYWHERE, Constraint
from qifkg.schema.reference_sites import LINKS, id_keyrefs, key_target
from qifkg.schema.turtle import blank, either_path, messages, sparql, sparql_paths, statement
from qifkg.vocabulary.schema_types import Form, Type
from qifkg.vocabulary.toml_tables import table

LOCAL_ONLY = "s:key.sameDocument"


@dataclass(frozen=True)
class KeyShape:
    name: str
    block: str
    constraints: tuple[str, ...]


def key_shapes(original: list[Constraint], constraints: dict[str, Constraint]) -> list[KeyShape]:
    found = [_same_document(original, constraints)]
    units = {c.refer for c in constraints.values() if c.refer and EVERYWHERE in c.selectors}
    found += _unique_members(list(filter(_is_on_members, constraints.values())))
    for constraint in filterfalse(_is_on_members, constraints.values()):
        key = constraints[constraint.refer] if constraint.refer else None
        if key is None and constraint.field != "@id":
            found += _unique(
                constraint, "unit-name" if constraint.name in units else "duplicate-id"
            )
        elif key and key.field != "@id" and key.name in units:
            found.append(_unit_name(constraint, key))
        elif key and (key.field != "@id" or not outline(key.scope.vocabulary).is_single(key.scope)):
            found += _same_scope(constraint, key)
    return found


def _shape(constraint: Constraint, anchor: Type | None, *parts: str) -> KeyShape:
    name = f"s:key.{constraint.name}"
    if anchor and len(constraint.approaches) > 1:
        name += f".{anchor.name}"
    target = f"sh:targetClass :{anchor.name}" if anchor else ""
    return KeyShape(name, statement(name, target, *parts), (constraint.name,))


def _needs(names: Iterable[str]) -> str:
    return "kg:needs " + ", ".join(f":{name}" for name in sorted(set(names)))


def _chains(constraint: Constraint, approach: Route) -> set[tuple[str, ...]]:
    tail = (constraint.attribute,) if constraint.attribute else ()
    return {chain(route) + tail for route in constraint.routes(approach)}


def _held(chains: set[tuple[str, ...]]) -> str:
    """A pattern that binds each value to `?value`, and the node that has it to `?holder`."""
    by_last: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for steps in sorted(chains):
        by_last[steps[-1]].append(steps[:-1])
    branches = []
    for last, leads in by_last.items():
        value = f"qif:{last} ?value"
        if () in leads:
            branches.append(f"$this {value} BIND ($this AS ?holder)")
        if deeper := list(filter(None, leads)):
            branches.append(f"$this {sparql_paths(deeper)} ?holder . ?holder {value}")
    return " UNION ".join(f"{{ {branch} }}" for branch in branches)


def _unique(key: Constraint, rule: str) -> Iterator[KeyShape]:
    for approach in key.approaches:
        pattern = _held(_chains(key, approach))
        first, *others = sorted({steps[-1] for steps in _chains(key, approach)})
        what = "value" if others else first
        query = sparql(
            messages(
                f"The {what} {{?value}} is given {{?times}} times; expected once.",
                "{.} {value} is given {?times} times; expected once",
            ),
            "SELECT $this ?value (COUNT(DISTINCT ?holder) AS ?times)",
            f"WHERE {{ {pattern} }}",
            "GROUP BY $this ?value HAVING (COUNT(DISTINCT ?holder) > 1)",
        )
        names = ", ".join(sorted({f":{steps[-1]}" for steps in _chains(key, approach)}))
        annotations = [f'kg:rule "{rule}"', 'kg:reportAt "last use"', f"kg:element {names}"]
        needs = _needs(steps[-2:][0] for steps in _chains(key, approach))
        yield _shape(key, key.anchor(approach), needs, *annotations, query)


def _unique_members(keys: list[Constraint]) -> Iterator[KeyShape]:
    """Keys on a list of references. Equal members are one triple, but each has its own detail."""
    by_path: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for key in keys:
        by_path[chain(key.all_routes()[0])].append(key.name)
    for (*lead, last), names in sorted(by_path.items()):
        query = sparql(
            messages(
                f"The list {lead[-1]}/{last} names one object {{?times}} times; expected once.",
                "{.} lists {kg:pointsAt} {?times} times; expected once",
            ),
            "SELECT $this (IRI(MAX(STR(?member))) AS ?value) (COUNT(DISTINCT ?member) AS ?times)",
            f"WHERE {{ $this qif:versionQIF ?version . ?scope {sparql_paths([lead])} ?list .",
            f"  ?list kg:detail ?member . ?member kg:element qif:{last} ; kg:pointsAt ?target",
            "  FILTER STRSTARTS(STR(?list), STR($this)) }",
            "GROUP BY $this ?list ?target HAVING (COUNT(DISTINCT ?member) > 1)",
        )
        name, root = f"s:key.{'.'.join(lead)}", keys[0].scope.vocabulary.root
        parts = [f"sh:targetClass :{root.name}", _needs(lead[-1:])]
        parts.append('kg:rule "duplicate-id" ; kg:reportAt "value"')
        yield KeyShape(name, statement(name, *parts, query), tuple(names))


def _is_on_members(constraint: Constraint) -> bool:
    if constraint.refer or constraint.attribute:
        return False
    return edges(constraint.all_routes()[0])[-1][1].form is Form.LIST


def _unit_name(keyref: Constraint, key: Constraint) -> KeyShape:
    chains = _chains(key, key.approaches[0])
    element = table("units")["kinds"][keyref.attribute]["element"]
    local = sparql_paths((name,) for name in table("errata")["local_units"])
    fault = f"is not declared; expected the UnitName of one of the {element}s in FileUnits"
    query = sparql(
        messages(
            f"The unit that {keyref.attribute} names {fault}.",
            f"{{.}} {{{keyref.attribute}}} {fault}{{units}}",
        ),
        # The name is not selected: pySHACL fails on a selected value with a backslash in it.
        "SELECT DISTINCT $this ?path WHERE {",
        f"  $this qif:{keyref.attribute} ?value . BIND (qif:{keyref.attribute} AS ?path)",
        '  BIND (IRI(STRBEFORE(STR($this), "#")) AS ?document)',
        f"  FILTER NOT EXISTS {{ ?document {sparql_paths(chains)} ?value }}",
        f"  FILTER NOT EXISTS {{ ?scope {local}/qif:{element}/qif:UnitName ?value",
        '    FILTER STRSTARTS(CONCAT(STR($this), "/"), CONCAT(STR(?scope), "/")) } }',
    )
    target = f"sh:targetSubjectsOf :{keyref.attribute}"
    return _shape(keyref, None, target, 'kg:rule "unit-name"', query)


def _same_scope(keyref: Constraint, key: Constraint) -> Iterator[KeyShape]:
    """A reference whose key is declared on an element that a document may have several of."""
    for approach in keyref.approaches:
        uses, keys = _chains(keyref, approach), _chains(key, approach)
        if key.field == "@id":
            keys = {steps[:-1] for steps in keys}
            # What is missing or of the wrong type is found by the shape for the reference's target.
            types = ", ".join(sorted(f"qif:{type_.name}" for type_ in key_target(key).types))
            guard = f"FILTER EXISTS {{ ?value a ?type FILTER (?type IN ({types})) }}"
        else:
            guard = "FILTER (isIRI(?value) || isNumeric(?value))"
        wanted = " or ".join(sorted("/".join(steps[len(approach) :] or steps) for steps in keys))
        fault = f"is not among the {wanted} of this {keyref.element}"
        query = sparql(
            messages(
                f"The reference to {{?value}} {fault}; expected one of them.",
                f"{{.}} {{value}} {fault}",
            ),
            "SELECT DISTINCT $this ?value WHERE {",
            f"  $this {sparql_paths(uses)} ?value . {guard}",
            f"  FILTER NOT EXISTS {{ $this {sparql_paths(keys)} ?value }} }}",
        )
        names = ", ".join(sorted({f":{steps[-1]}" for steps in uses}))
        annotations = ['kg:rule "reference"', 'kg:reportAt "each use"', f"kg:element {names}"]
        yield _shape(keyref, keyref.anchor(approach), f"kg:needs {names}", *annotations, query)


def _same_document(original: list[Constraint], constraints: dict[str, Constraint]) -> KeyShape:
    """The keyrefs whose key has no `ExternalQIFDocument`, so that the schema allows no `xId`."""
    as_written = {constraint.name: constraint for constraint in original}
    holders: dict[str, set[Type]] = defaultdict(set)
    covered = []
    for keyref in id_keyrefs(as_written):
        key = constraints[keyref.refer]
        single = outline(key.scope.vocabulary).is_single(key.scope)
        if single and not keyref.is_dead and not any(LINKS in path for path in key.selectors):
            covered.append(keyref.name)
            for holder, slot in (edges(route)[-1] for route in keyref.all_routes()):
                holders[slot.name].add(holder)
    places = " ".join(sorted(f"{t.name}/{name}" for name, types in holders.items() for t in types))
    query = sparql(
        "",
        "SELECT DISTINCT $this WHERE {",
        "  ?holder ?property $this . ?holder a ?type .",
        '  FILTER (STRBEFORE(STR(?holder), "#") != STRBEFORE(STR($this), "#"))',
        f'  FILTER CONTAINS(" {places} ",',
        '    CONCAT(" ", STRAFTER(STR(?type), "#"), "/", STRAFTER(STR(?property), "#"), " ")) }',
    )
    # The query is slow, so it is asked only about what one of these properties leads to.
    unused = blank(f"sh:path [ sh:inversePath {either_path(sorted(holders))} ]", "sh:maxCount 0")
    parts = [
        "sh:targetSubjectsOf kg:cites",
        'kg:rule "reference" ; kg:reportAt "each use"',
        f"kg:element {', '.join(f':{name}' for name in sorted(holders))}",
        messages(
            "A reference through this link stands where the schema allows no xId; "
            "expected an object of the same document.",
            "{.} {value} lies in another document; the schema allows no xId here",
        ),
        f"sh:path kg:cites ; sh:or ( {unused} {blank(query)} )",
    ]
    return KeyShape(LOCAL_ONLY, statement(LOCAL_ONLY, *parts), tuple(covered))
