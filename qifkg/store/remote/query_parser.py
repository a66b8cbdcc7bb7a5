"""Read the outline of a valid query. Oxigraph does not show its parse tree, and rdflib's parser
is slow on long lists of values and overflows the stack on deeply nested conditions."""

import re

import pyoxigraph as ox

from qifkg.rdf.sparql_text import Term
from qifkg.store.remote.query_patterns import (
    Bind,
    Group,
    Nested,
    Outline,
    Path,
    Place,
    Select,
    Steps,
    Triple,
    Values,
)
from qifkg.store.remote.query_scanner import Scanner, UnreadableError

_TERMS = ("variable", "iri", "name", "string", "number")
_UNSTEADY = {"EXISTS", "RAND", "NOW", "UUID", "STRUUID", "BNODE"}
_TARGET = re.compile(r"\bAS\s*[?$]\w+\s*\)(?:\s|#[^\r\n]*+)*+\Z", re.IGNORECASE)


def outline(text: str) -> Outline | None:
    """None for rare syntax, such as collections and triple terms."""
    try:
        return _query(Scanner(text))
    except (UnreadableError, RecursionError):
        return None


def _query(scan: Scanner) -> Outline:
    scan.read_prologue()
    prologue = scan.since(0)
    form, select = scan.take(), Select()
    described: list[Place] = []
    if form == "SELECT":
        _projection(scan, select)
    elif form == "CONSTRUCT" and scan.word == "{":
        _skip_block(scan)
    elif form == "DESCRIBE":
        while scan.kind in _TERMS:
            described.append(scan.place())
    elif form not in ("ASK", "CONSTRUCT"):
        raise UnreadableError
    dataset = []
    while scan.accept("FROM"):
        scan.accept("NAMED")
        dataset.append(scan.iri())
    if form != "DESCRIBE" or scan.kind != "end":
        _body(scan, select)
    if scan.kind != "end":
        raise UnreadableError
    return Outline(prologue, select, tuple(dataset), tuple(described))


def _projection(scan: Scanner, select: Select) -> None:
    scan.accept("DISTINCT", "REDUCED")
    if scan.accept("*"):
        return
    select.kept = set()
    while scan.kind == "variable" or scan.word == "(":
        if scan.word == "(":
            bind = _assignment(scan)
            select.computed.add(bind.variable)
            select.tests += bind.tests
        else:
            select.kept.add(scan.take()[1:])


def _body(scan: Scanner, select: Select) -> None:
    scan.accept("WHERE")
    select.where = _group(scan)
    while scan.kind != "end" and scan.word != "}":
        if scan.word == "(":
            words = _brackets(scan, select.tests)
            select.closed |= "AS" in words
            if "AS" in words:
                # A key of GROUP BY that may hide a variable of the pattern.
                select.computed |= {word[1:] for word in words if word[0] in "?$"}
        elif scan.accept("EXISTS"):
            select.tests.append(_group(scan))
        elif scan.accept("VALUES"):
            select.computed |= _values(scan).columns.keys()
        else:
            select.closed |= scan.take() in ("LIMIT", "OFFSET")


def _group(scan: Scanner) -> Group:
    scan.expect("{")
    group = Group()
    if scan.accept("SELECT"):
        select = Select()
        _projection(scan, select)
        _body(scan, select)
        group.parts.append(select)
    while not scan.accept("}"):
        _part(scan, group)
        scan.accept(".")
    return group


def _part(scan: Scanner, group: Group) -> None:
    if scan.word == "{":
        branches = [_group(scan)]
        while scan.accept("UNION"):
            branches.append(_group(scan))
        group.parts.append(Nested("UNION", tuple(branches)))
    elif word := scan.accept("OPTIONAL", "MINUS", "LATERAL", "GRAPH"):
        graph = scan.place() if word == "GRAPH" else None
        group.parts.append(Nested(word, (_group(scan),), graph))
    elif scan.accept("SERVICE"):
        scan.accept("SILENT")
        scan.place()
        group.parts.append(Values(dict.fromkeys(_skip_block(scan))))
    elif scan.accept("VALUES"):
        group.parts.append(_values(scan))
    elif scan.accept("BIND"):
        group.parts.append(_assignment(scan))
    elif scan.accept("FILTER"):
        _constraint(scan, group.tests)
    else:
        _properties(scan, _node(scan, group), group)


def _skip_block(scan: Scanner) -> set[str]:
    """Return the variables in it."""
    depth, names = 0, set()
    while True:
        if scan.kind == "variable":
            names.add(scan.text[1:])
        depth += {"{": 1, "}": -1}.get(scan.take(), 0)
        if not depth:
            return names


def _values(scan: Scanner) -> Values:
    names = []
    while not scan.accept("{"):
        if (word := scan.take()) not in "()":
            names.append(word[1:])
    cells = []
    while not scan.accept("}"):
        if not scan.accept("(", ")"):
            cells.append(scan.place())
    return Values({name: _column(cells[n :: len(names)]) for n, name in enumerate(names)})


def _column(cells: list[Place]) -> frozenset[Term] | None:
    terms = [cell for cell in cells if isinstance(cell, ox.NamedNode | ox.Literal)]
    return frozenset(terms) if len(terms) == len(cells) else None


def _constraint(scan: Scanner, tests: list[Group]) -> None:
    scan.accept("NOT")
    if scan.accept("EXISTS"):
        tests.append(_group(scan))
        return
    if scan.word != "(":
        scan.take()
    _brackets(scan, tests)


def _assignment(scan: Scanner) -> Bind:
    tests: list[Group] = []
    start = scan.start
    *value, _, variable = _brackets(scan, tests)
    expression, found = _TARGET.subn("", scan.since(start + 1))
    steady = found and _UNSTEADY.isdisjoint(value)
    inputs = frozenset(word[1:] for word in value if word[0] in "?$")
    choices = tuple(map(scan.place_of, _choices(value))) or (None,)
    return Bind(variable[1:], choices, tuple(tests), expression if steady else None, inputs)


def _choices(value: list[str]) -> list[str]:
    """The words of which an expression gives the first that is bound, if it is that plain."""
    if value[:2] == ["COALESCE", "("] and set(value[3::2]) <= {",", ")"} and _closes_last(value):
        return value[2:-1:2]
    return [] if value[1:] else value


def _closes_last(words: list[str]) -> bool:
    return words.index(")") == len(words) - 1


def _brackets(scan: Scanner, tests: list[Group]) -> list[str]:
    """The words between a bracket and its partner."""
    scan.expect("(")
    words: list[str] = []
    depth = 1
    while True:
        depth += {"(": 1, ")": -1}.get(scan.word, 0)
        if not depth:
            scan.take()
            return words
        ends_operand = scan.kind in _TERMS or scan.word in (")", "TRUE", "FALSE")
        words.append(scan.take(ends_operand or scan.word.startswith("@")))
        if words[-1] == "EXISTS":
            tests.append(_group(scan))


def _node(scan: Scanner, group: Group) -> Place:
    if not scan.accept("["):
        return scan.place()
    # No variable can have this name.
    name = f"[{id(group)} {len(group.parts)}"
    group.parts.append(Values({name: None}))
    _properties(scan, name, group)
    scan.expect("]")
    return name


def _properties(scan: Scanner, subject: Place, group: Group) -> None:
    while scan.kind in ("variable", "iri", "name") or scan.text in ("a", "^", "!", "("):
        verb = scan.take()[1:] if scan.kind == "variable" else _path(scan)
        while True:
            group.parts.append(Triple(subject, verb, _node(scan, group)))
            if not scan.accept(","):
                break
        if scan.word != ";":
            return
        while scan.accept(";"):
            pass


def _path(scan: Scanner, operator: str = "|") -> Path:
    parts: list[Path] = []
    while not parts or scan.accept(operator):
        parts.append(_path(scan, "/") if operator == "|" else _step(scan))
    return Steps(operator, tuple(parts)) if parts[1:] else parts[0]


def _step(scan: Scanner) -> Path:
    if scan.accept("^"):
        return Steps("^", (_step(scan),))
    step: Path
    if scan.accept("!"):
        if scan.word == "(":
            _brackets(scan, [])
        else:
            scan.accept("^")
            scan.iri()
        step = Steps("|", (None, Steps("^", (None,))))
    elif scan.accept("("):
        step = _path(scan)
        scan.expect(")")
    else:
        step = scan.iri()
    repeat = scan.accept("*", "+", "?")
    return Steps(repeat, (step,)) if repeat else step
