"""Just enough reading of SPARQL text to see its form and dataset, and to bind its variables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import pyoxigraph as ox

Term = ox.NamedNode | ox.Literal

TOKEN = re.compile(
    r"""
      (?P<comment> \#[^\r\n]* )
    | (?P<string> \"\"\"(?:[^"\\]|\\.|"(?!""))*\"\"\" | '''(?:[^'\\]|\\.|'(?!''))*'''
                | "(?:[^"\\\r\n]|\\.)*" | '(?:[^'\\\r\n]|\\.)*' )
    | (?P<iri> <(?:[^<>"{}|^`\\\x00-\x20]|\\[uU])*> )
    | (?P<variable> [?$]\w+ )
    | (?P<name> (?:[^\W\d_](?:[\w.-]*[\w-])?)?:(?:[\w:%-]|\\.|\.(?=[\w:%\\-]))* )
    | (?P<keyword> [^\W\d]\w* )
    | (?P<bracket> [{}] )
    """,
    re.VERBOSE | re.DOTALL,
)
_FROM = re.compile(r"(ASK)?FROM", re.IGNORECASE)


def tokens(text: str) -> Iterator[re.Match[str]]:
    """Each match's `lastgroup` is its kind. Comments, numbers and operators are passed over."""
    return (token for token in TOKEN.finditer(text) if token.lastgroup != "comment")


def variables(text: str) -> set[str]:
    return {token[0][1:] for token in tokens(text) if token.lastgroup == "variable"}


def names_its_dataset(text: str) -> bool:
    """Whether there is a FROM. Oxigraph needs no space around it: `ASKFROM:g{}` is a query."""
    declared = _declared_prefixes(text)
    return any(
        token.lastgroup in ("keyword", "name")
        and _FROM.match(token[0])
        and token[0].partition(":")[0] + ":" not in declared
        for token in tokens(text)
    )


def _declared_prefixes(text: str) -> set[str]:
    pairs = pairwise(token[0] for token in tokens(text))
    return {name for word, name in pairs if word.upper() == "PREFIX"}


def gives_triples(text: str) -> bool:
    words = (token[0].upper() for token in tokens(text) if token.lastgroup == "keyword")
    forms = (word for word in words if word in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"))
    return next(forms, None) in ("CONSTRUCT", "DESCRIBE")


def with_prefixes(text: str, prefixes: Mapping[str, str]) -> str:
    """The query with those of the prefixes that it does not declare. Its lines stay as they are."""
    declared = _declared_prefixes(text)
    lacking = ((name, iri) for name, iri in prefixes.items() if f"{name}:" not in declared)
    return "".join(f"PREFIX {name}: <{iri}> " for name, iri in lacking) + text


@dataclass
class _Group:
    """The text between two braces, or the whole query."""

    start: int
    parent: "_Group | None"
    #: pattern, select (a query or subquery, up to its pattern), data, template or short.
    role: str
    mentions: set[str] = field(default_factory=set)


def bind(text: str, values: Mapping[str, Sequence[Term]]) -> str:
    """The query with each variable bound to its terms, wherever it is used.

    A `VALUES` block opens each group that uses the variable, which is how SHACL defines
    pre-binding. The terms are written by Oxigraph, so no text can leave its literal, and the result
    is standard SPARQL that any server can run.
    """
    groups = _groups(text)
    if any(group.role == "short" for group in groups):
        return f"{text}\n{_block(values, set(values))}"
    for group in reversed(groups):
        used = group.mentions
        if group.parent and group.parent.role == "select":
            used = used | group.parent.mentions
        if group.role == "pattern" and used & values.keys():
            text = text[: group.start] + _block(values, used) + text[group.start :]
    return text


def filtered(text: str, conditions: Mapping[str, str]) -> str | None:
    """The query with each variable's condition as a FILTER of each group that uses the variable.

    None for the short form of CONSTRUCT, which can hold no FILTER.
    """
    for group in reversed(_groups(text) if conditions else []):
        used = sorted(group.mentions & conditions.keys())
        if used and group.role == "short":
            return None
        if group.role == "pattern":
            filters = "".join(f" FILTER ({conditions[name]}) " for name in used)
            text = text[: group.start] + filters + text[group.start :]
    return text


def has_subquery_in_graph(text: str) -> bool:
    """Whether a subquery stands inside `GRAPH ?g { }`, with a variable for the graph."""
    inside, before = [False], ["", ""]
    for token in tokens(text):
        word = token[0].upper()
        if word == "{":
            names_graph = before[0] in ("GRAPH", "SERVICE", "SILENT") and before[1] not in "{}"
            is_variable = before[0] == "GRAPH" and before[1][0] in "?$"
            inside.append(is_variable if names_graph else inside[-1])
        elif word == "}":
            inside = inside[:-1] or [False]
        elif token.lastgroup == "keyword" and word.startswith("SELECT") and inside[-1]:
            return True
        before = [before[1], word]
    return False


def _block(values: Mapping[str, Sequence[Term]], used: set[str]) -> str:
    rows = ((name, " ".join(map(str, terms))) for name, terms in values.items() if name in used)
    return "".join(f" VALUES ?{name} {{ {terms} }} " for name, terms in rows)


def _groups(text: str) -> list[_Group]:
    group = query = _Group(0, None, "select")
    groups = [query]
    keywords = ["", ""]
    for token in tokens(text):
        if token.lastgroup == "variable":
            (query if group.role == "template" else group).mentions.add(token[0][1:])
        elif token.lastgroup == "keyword":
            keywords = [keywords[1], token[0].upper()]
            if keywords[1] == "SELECT":
                group.role = "select"
        elif token[0] == "{":
            role = {"VALUES": "data", "CONSTRUCT": "template"}.get(keywords[1], "pattern")
            role = "short" if keywords == ["CONSTRUCT", "WHERE"] else role
            group = _Group(token.end(), group, role)
            groups.append(group)
            keywords = ["", ""]
        elif token[0] == "}":
            group = group.parent or query
    return groups
