"""Follow the values of text properties through a query, to where they are used as numbers.

This reads rdflib's parse tree. Its algebra would lose the scope of EXISTS and the names of
aggregates, and the order in which things were written.
"""

import re
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from urllib.parse import urljoin

from rdflib import Literal, URIRef, Variable
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue

from qifkg.rdf.terms import BASE, KG, PREFIXES, QIF, RDF, XSD

_NUMBER_TYPE = re.compile(re.escape(XSD) + r"(?i:double|float|decimal|\w*(int|long|short|byte)\w*)")
_INTEGER_TYPE = re.compile(re.escape(XSD) + r"(?i:\w*(int|long|short|byte)\w*)")
_DIGITS = re.compile(r"\s*[+-]?\.?\d[\d.]*([eE][+-]?\d+)?\s*")
_ARITHMETIC = {
    *("AdditiveExpression", "MultiplicativeExpression", "UnaryMinus", "UnaryPlus"),
    *("Sum", "Avg", "ABS", "ROUND", "CEIL", "FLOOR"),
}
_COUNTING = {"Count", "STRLEN", "RAND", "YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS"}
#: pyparsing finds out how to call a rule's action at its first use, which two threads get wrong.
_PARSING = threading.Lock()


class Misuse(NamedTuple):
    #: With its question mark. Empty where the number stands in the triple pattern itself.
    variable: str
    #: The name of the property in the core, or Value for the qif:Value of a measurement.
    name: str
    #: compared (with a number), computed (with), sorted, tested (by isNumeric) or cast (to int).
    use: str


@dataclass(frozen=True)
class _Kind:
    """A thing that a variable or an expression may be."""

    #: text (of a property), number (from the store), constant (a number in the query),
    #: word (a string that is meant as one), name (a kg:name), property or other.
    sort: str
    name: str = ""
    variable: str = ""
    #: Of a number: the quantity that it is the number of, as `_Reader._number_name` calls it.
    measure: str = field(default="", compare=False)


#: Each quantity that is text, with the property that has it as a number.
_Twins = Mapping[str, str | None]
_Kinds = tuple[_Kind, ...]
_Scope = dict[Variable, _Kinds]
_NUMBER, _CONSTANT, _WORD, _NAME = map(_Kind, ("number", "constant", "word", "name"))


def misuses(text: str, quantities: _Twins, labels: Collection[str]) -> list[Misuse] | None:
    """Where a query uses those core properties as numbers, or None if rdflib cannot read it."""
    try:
        with _PARSING:
            # rdflib lets a comment run past a lone carriage return.
            prologue, query = parseQuery(text.replace("\r", "\n"))
        reader = _Reader(prologue, quantities, labels)
        reader.select(query)
    except Exception:
        # rdflib raises plain Exception among others, and overflows the stack on deep nesting.
        return None
    return reader.found


class _Reader:
    def __init__(self, prologue: Any, quantities: _Twins, labels: Collection[str]) -> None:
        self.found: list[Misuse] = []
        self._quantities, self._labels = quantities, labels
        self._base, self._prefixes = BASE, dict(PREFIXES)
        for declaration in prologue:
            if declaration.name == "Base":
                self._base = self._iri(declaration.iri)
            else:
                self._prefixes[declaration.prefix or ""] = self._iri(declaration.iri)

    def select(self, query: CompValue) -> _Scope:
        """The variables that a query or subquery hands on."""
        scope = self._group(query.where, {}) if query.where else {}
        if query.valuesClause:
            self._join(scope, self._values(query.valuesClause))
        keys = query.groupby.condition if query.groupby else ()
        for each in (*keys, *(query.projection or ())):
            if getattr(each, "name", "") not in ("GroupAs", "vars"):
                self._kinds(each, scope)
            elif each.expr is not None:
                scope[each.evar or each.var] = self._kinds(each.expr, scope)
        for condition in query.having.condition if query.having else ():
            self._kinds(condition, scope)
        measures: set[str] = set()
        for condition in query.orderby.condition if query.orderby else ():
            # A column that also holds names can be sorted in no other way.
            if _NAME not in (kinds := self._kinds(condition.expr, scope)):
                # After its own number, a text only breaks ties.
                deciding = (k for k in kinds if self._number_name(k.name) not in measures)
                self._report(tuple(deciding), "sorted")
            measures.update(kind.measure for kind in kinds if kind.measure)
        kept = [each.evar or each.var for each in query.projection or ()] or list(scope)
        return {variable: scope[variable] for variable in kept if variable in scope}

    def _group(self, group: CompValue, outer: _Scope, left: _Scope | None = None) -> _Scope:
        """`outer` is what an EXISTS brings in, and `left` what the FILTERs of an OPTIONAL see."""
        if group.name == "SubSelect":
            return self.select(group)
        scope = dict(outer)
        # VALUES come first, since they may say what a variable in a predicate's place is.
        parts = sorted(group.part or (), key=lambda part: part.name != "InlineData")
        measured = {s for p in parts for s, *said in _triples(p) if self._is_measured(*said)}
        for part in parts:
            match part.name:
                case "TriplesBlock":
                    for subject, verb, value in _triples(part):
                        is_value = subject in measured and self._steps(verb) == [QIF + "Value"]
                        if is_value and isinstance(value, Variable):
                            self._join(scope, {value: (_Kind("text", "Value"),)})
                        else:
                            self._triple(scope, subject, verb, value)
                case "InlineData":
                    self._join(scope, self._values(part))
                case "Bind":
                    self._join(scope, {part.var: self._kinds(part.expr, scope)})
                case "OptionalGraphPattern":
                    # One variable for a number or else its text is a fallback, and no mistake.
                    self._join(scope, self._group(part.graph, outer, scope), (_CONSTANT,))
                case "MinusGraphPattern":
                    self._join(dict(scope), self._group(part.graph, outer))
                case "GroupOrUnionGraphPattern":
                    self._join(scope, _either(self._group(each, outer) for each in part.graph))
                case "GraphGraphPattern" | "ServiceGraphPattern":
                    self._join(scope, self._group(part.graph, outer))
        for part in parts:
            if part.name == "Filter":
                self._kinds(part.expr, _either((scope, left or {})))
        return scope

    def _is_measured(self, verb: Any, value: Any) -> bool:
        """Whether a pattern makes its subject a measurement.

        The qif:Value of one is a node or text. Elsewhere it may be a number.
        """
        steps = self._steps(verb)
        if steps == [RDF + "type"]:
            return _Kind("property", "CharacteristicMeasurement") in self._kinds(value, {})
        return steps[:1] == [KG + "item"]

    def _steps(self, path: Any) -> list[str]:
        """The properties along a path, with "" for a step that is more than one property."""
        name = path.name if isinstance(path, CompValue) else ""
        if name == "PathSequence" or (name == "PathAlternative" and len(path.part) == 1):
            return [step for part in path.part for step in self._steps(part)]
        if name == "PathElt" and not path.mod:
            return self._steps(path.part)
        return [self._iri(path) if name == "pname" or isinstance(path, URIRef) else ""]

    def _number_name(self, name: str) -> str:
        return self._quantities.get(name) or name

    def _triple(self, scope: _Scope, subject: Any, verb: Any, value: Any) -> None:
        for term, is_object in ((subject, False), (value, True)):
            kinds = tuple(map(self._value_of, self._ends(verb, is_object, scope)))
            if isinstance(term, Variable):
                self._join(scope, {term: kinds})
            elif _NUMBER not in kinds:
                self._equate(kinds, self._kinds(term, scope))

    def _value_of(self, name: str) -> _Kind:
        if name in self._quantities or name in self._labels:
            return _Kind("text", name)
        if name.endswith(("SI", "siFactor")):
            return replace(_NUMBER, measure=name)
        return _NAME if name == "name" else _Kind("other")

    def _ends(self, path: Any, is_object: bool, scope: _Scope) -> Iterator[str]:
        """The core properties whose values stand at one end of a path."""
        match path.name if isinstance(path, CompValue) else "":
            case "PathAlternative":
                for part in path.part:
                    yield from self._ends(part, is_object, scope)
            case "PathSequence":
                for step in reversed(path.part) if is_object else path.part:
                    yield from self._ends(step, is_object, scope)
                    inner = step.part if step.name == "PathEltOrInverse" else step
                    if inner.mod not in ("?", "*"):
                        break
            case "PathEltOrInverse":
                yield from self._ends(path.part, not is_object, scope)
            case "PathElt":
                yield from self._ends(path.part, is_object, scope)
            case "pname" | "" if is_object:
                yield from (k.name for k in self._kinds(path, scope) if k.sort == "property")

    def _values(self, block: CompValue) -> _Scope:
        rows = ([row] if isinstance(row, str | CompValue) else row for row in block.value or ())
        cells = (cell for row in rows for cell in zip(block.var or (), row, strict=False))
        return _either({variable: self._kinds(term, {})} for variable, term in cells)

    def _join(self, scope: _Scope, added: _Scope, numbers: _Kinds = (_NUMBER, _CONSTANT)) -> None:
        """A variable that stands in two patterns must have one value in both."""
        for variable, kinds in added.items():
            before = scope.get(variable, ())
            for one, other in ((before, kinds), (kinds, before)):
                if other and all(kind in numbers for kind in other) and _NUMBER not in one:
                    self._report(_named(one, variable), "compared")
            scope[variable] = _distinct((*before, *kinds))

    def _kinds(self, node: Any, scope: _Scope) -> _Kinds:
        """What a term or an expression may be. What it does to text is reported on the way."""
        if isinstance(node, Variable):
            return _named(scope.get(node, ()), node)
        if isinstance(node, Literal):
            return (_CONSTANT,) if _NUMBER_TYPE.fullmatch(node.datatype or "") else ()
        name = node.name.partition("_")[2] or node.name if isinstance(node, CompValue) else ""
        if isinstance(node, URIRef) or name == "pname":
            iri = self._iri(node)
            return (_Kind("property", iri.removeprefix(KG)),)
        if name == "literal":
            if node.datatype and _NUMBER_TYPE.fullmatch(self._iri(node.datatype)):
                return (_CONSTANT,)
            return (_Kind("other") if _DIGITS.fullmatch(node.string) else _WORD,)
        if name in ("EXISTS", "NOTEXISTS"):
            self._group(node.graph, scope)
            return ()
        return self._result(name, node, scope) if name else ()

    def _result(self, name: str, node: CompValue, scope: _Scope) -> _Kinds:
        operands = [self._kinds(each, scope) for each in _operands(node)]
        every = _distinct(kind for kinds in operands for kind in kinds)
        # The parser wraps each operand in every level of the grammar.
        if name.endswith("Expression") and not node.op and len(operands) == 1:
            return every
        if name in _ARITHMETIC:
            self._report(every, "computed")
            return (_CONSTANT,) if every == (_CONSTANT,) else (_NUMBER,)
        if name in ("Min", "Max"):
            self._report(every, "sorted")
        elif name in ("RelationalExpression", "sameTerm") and operands:
            self._compare(node.op, operands[0], _distinct(k for o in operands[1:] for k in o))
        if name in ("Min", "Max", "Sample", "COALESCE"):
            return every
        if name == "IF":
            return _distinct((*operands[1], *operands[2]))
        cast_to = operands[1] if name == "STRDT" else self._kinds(node.iri, {})
        texts = tuple(kind for kind in every if kind.sort == "text")
        if name == "isNUMERIC" and texts == every:
            self._report(texts, "tested")
        if any(_INTEGER_TYPE.fullmatch(kind.name) for kind in cast_to):
            self._report(texts, "cast")
        if any(_NUMBER_TYPE.fullmatch(kind.name) for kind in cast_to):
            return (replace(_NUMBER, measure=self._number_name(texts[0].name) if texts else ""),)
        if name in ("STR", "UCASE", "LCASE") or _Kind("property", XSD + "string") in cast_to:
            return tuple(kind for kind in every if kind in (*texts, _NAME)) or (_WORD,)
        return (_NUMBER,) if name in _COUNTING else ()

    def _compare(self, operator: str | None, left: _Kinds, right: _Kinds) -> None:
        for one, other in ((left, right), (right, left)):
            self._equate(one, other)
            if operator in ("<", ">", "<=", ">=") and other != (_WORD,):
                self._report(one, "sorted")

    def _equate(self, kinds: _Kinds, other: _Kinds) -> None:
        if _NUMBER in other or _CONSTANT in other:
            self._report(kinds, "compared")

    def _report(self, kinds: _Kinds, use: str) -> None:
        for kind in kinds:
            # A label may well be sorted, or hold a whole number.
            is_harmless = use in ("sorted", "cast") and kind.name not in self._quantities
            if kind.sort == "text" and not is_harmless:
                self.found.append(Misuse(kind.variable, kind.name, use))

    def _iri(self, node: Any) -> str:
        if isinstance(node, CompValue):
            return f"{self._prefixes[node.prefix or '']}{node.localname or ''}"
        # urljoin drops an empty fragment, with which a namespace ends.
        address, mark, fragment = str(node).partition("#")
        return urljoin(self._base, address) + mark + fragment


def _triples(part: CompValue) -> list[list[Any]]:
    written = part.triples if part.name == "TriplesBlock" else ()
    terms = [term for triples in written for term in triples]
    return [terms[at : at + 3] for at in range(0, len(terms), 3)]


def _operands(node: CompValue) -> Iterator[object]:
    for key, value in node.items():
        if key not in ("op", "iri", "distinct"):
            yield from [value] if isinstance(value, str | CompValue) else value


def _named(kinds: _Kinds, variable: Variable) -> _Kinds:
    return _distinct(replace(k, variable=f"?{variable}") if k.sort == "text" else k for k in kinds)


def _distinct(kinds: Iterable[_Kind]) -> _Kinds:
    return tuple(dict.fromkeys(kinds))


def _either(scopes: Iterable[_Scope]) -> _Scope:
    merged: _Scope = {}
    for scope in scopes:
        for variable, kinds in scope.items():
            merged[variable] = _distinct((*merged.get(variable, ()), *kinds))
    return merged
