"""Find every SERVICE clause of a query, with Oxigraph's own parser as the judge.

No tokenizer can: Oxigraph reads `trueSERVICE:a{}` as a value and a clause, and in `?a<?b&&'>'`
there is no IRI. So the word is misspelt wherever it occurs, which does no harm to a string, a
comment, an IRI or a name, but breaks a clause. Clauses that were recognised are turned into GRAPH,
which has the same grammar. If that text parses, there is no other clause. Only such texts, which
cannot call anything, are parsed here.
"""

import re
from collections.abc import Callable, Container, Sequence

import pyoxigraph as ox

from qifkg.errors import QueryError
from qifkg.rdf.terms import PREFIXES
from qifkg.server.refusals import Refusal


def _letters(word: str) -> str:
    """A pattern for the word, also where its letters are written as code points."""
    return "".join(rf"(?:{c}|\\u0*(?:{ord(c):x}|{ord(c.upper()):x}))" for c in word)


_WORD = re.compile(f"({_letters('ser')})({_letters('v')})({_letters('ice')})", re.IGNORECASE)
_SPACE = r"(?:[ \t\r\n]|#[^\r\n]*+)*+"
_IRI = r"<[^<>\x00-\x20]*+>"
_NAME = r"(?:[\w.:%\x80-\U0010ffff-]|\\.)"
_CLAUSE = re.compile(
    rf"SERVICE{_SPACE}(?P<silent>SILENT)?+{_SPACE}"
    rf"(?P<endpoint>{_IRI}|[?$]{_NAME}++|(?=[^\s:]*+:){_NAME}++)(?={_SPACE}\{{)",
    re.IGNORECASE | re.ASCII,
)
_PROLOGUE = re.compile(
    rf"(?:{_SPACE}(?:(?:BASE|PREFIX{_SPACE}{_NAME}++){_SPACE}{_IRI}"
    rf"|VERSION{_SPACE}[\"'][\w.-]*[\"']))*+(?={_SPACE}(?:SELECT|ASK|CONSTRUCT|DESCRIBE))",
    re.IGNORECASE | re.ASCII,
)
_UNCLEAR = "SERVICE is refused: it is not clear what it calls. Write it as SERVICE <endpoint> {...}"

Clause = re.Match[str]


def redirected(text: str, allowed: Container[str], address: Callable[[str, bool], str]) -> str:
    """The query with each endpoint replaced by `address(endpoint, silent)`, if all are allowed."""
    if not _mentions(text) or _syntax_error(text, []) is None:
        return text
    shaped = list(_CLAUSE.finditer(text))
    if error := _syntax_error(text, shaped):
        raise QueryError(f"the query is not valid SPARQL: {error}")
    clauses = [one for one in shaped if _syntax_error(text, [c for c in shaped if c is not one])]
    if _syntax_error(text, clauses):
        raise Refusal(403, _UNCLEAR)
    endpoints = [_allowed_endpoint(clause, allowed) for clause in clauses]
    for clause, endpoint in reversed(list(zip(clauses, endpoints, strict=True))):
        start, end = clause.span("endpoint")
        text = f"{text[:start]}<{address(endpoint, bool(clause['silent']))}>{text[end:]}"
    return text


def _mentions(text: str) -> bool:
    # The pattern is slow for something that every query passes.
    return "service" in text.lower() or ("\\" in text and _WORD.search(text) is not None)


def _syntax_error(text: str, clauses: Sequence[Clause]) -> str | None:
    """What is wrong with the query if these are its only clauses. Lines and columns are kept."""
    for clause in clauses:
        text = text[: clause.start()] + "GRAPH  " + text[clause.start() + len("SERVICE") :]
        if clause["silent"]:
            text = text[: clause.start("silent")] + "      " + text[clause.end("silent") :]
    misspelt = _misspelt(text)
    try:
        # A value for a variable that the query lacks stops Oxigraph before it evaluates anything.
        absent = {ox.Variable("service"): ox.Literal("")}
        ox.Store().query(misspelt, prefixes=PREFIXES, substitutions=absent)  # type: ignore[arg-type]
    except SyntaxError as error:
        return str(error)
    except RuntimeError:
        pass
    return None


def _misspelt(text: str) -> str:
    """Names that differ must still differ, so the new spelling is one that the query lacks."""
    folded = text.lower()
    letter = next((c for c in "qxzjkwyhg" if f"ser{c}ice" not in folded), None)
    if letter is None:
        raise Refusal(403, _UNCLEAR)
    return _WORD.sub(lambda w: w[1] + (letter.upper() if w[2] == "V" else letter) + w[3], text)


def _allowed_endpoint(clause: Clause, allowed: Container[str]) -> str:
    if clause["endpoint"].startswith(("?", "$")):
        raise Refusal(403, "SERVICE is refused: its endpoint must be an IRI, not a variable")
    endpoint = _resolved(clause.string, clause["endpoint"])
    if endpoint not in allowed:
        raise Refusal(403, f"SERVICE <{endpoint}> is refused: it is not on the server's allow list")
    return endpoint


def _resolved(text: str, name: str) -> str:
    """What an IRI or prefixed name stands for, given the query's BASE and PREFIX lines."""
    prologue = _PROLOGUE.match(text)
    if prologue is None:
        raise Refusal(403, _UNCLEAR)
    try:
        lookup = f"{prologue[0]}\nSELECT ?iri {{ VALUES ?iri {{ {name} }} }}"
        answer = ox.Store().query(lookup, prefixes=PREFIXES)
    except SyntaxError:
        raise Refusal(403, _UNCLEAR) from None
    assert isinstance(answer, ox.QuerySolutions)
    return str(next(answer)[0].value)
