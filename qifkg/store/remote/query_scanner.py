"""The tokens and terms of a query that is known to be valid."""

import re

import pyoxigraph as ox

from qifkg.rdf.sparql_text import TOKEN
from qifkg.rdf.terms import PREFIXES, RDF
from qifkg.store.remote.expression_values import canonical
from qifkg.store.remote.query_patterns import Place

_SPACE = re.compile(r"(?:[ \t\r\n]+|#[^\r\n]*)*")
_NUMBER = re.compile(r"(?:\d+\.\d*[eE][+-]?\d+|\d*\.?\d+(?:[eE][+-]?\d+)?)")
_OTHER = re.compile(r"_:[\w.-]*[\w]|@[a-zA-Z0-9-]+|\^\^|[][()|&!=<>+*/^?.,;-]")


class UnreadableError(Exception):
    """SPARQL of which no outline can be made."""


class Scanner:
    def __init__(self, text: str) -> None:
        self._text = text
        self._prefixes = dict(PREFIXES)
        self._base: str | None = None
        #: The token at hand: its kind, its text, and that in capitals if it is a keyword.
        self.kind = self.text = self.word = ""
        self.start = self._end = 0
        self.take()

    def take(self, operator_follows: bool = False) -> str:
        """Go on to the next token. Only the caller knows if a < there opens an IRI."""
        taken = self.word
        space = _SPACE.match(self._text, self._end)
        start = space.end() if space else self._end
        if start == len(self._text):
            if self.kind == "end":
                raise UnreadableError
            self.kind, self.text = "end", ""
        elif operator_follows and self._text[start] == "<":
            self.kind, self.text = "other", "<"
        elif found := _NUMBER.match(self._text, start):
            self.kind, self.text = "number", found[0]
        elif found := _OTHER.match(self._text, start) if self._text[start] == "_" else None:
            self.kind, self.text = "blank", found[0]
        elif found := TOKEN.match(self._text, start) or _OTHER.match(self._text, start):
            self.kind, self.text = found.lastgroup or "other", found[0]
        else:
            raise UnreadableError
        self.word = self.text.upper() if self.kind == "keyword" else self.text
        self.start, self._end = start, start + len(self.text)
        return taken

    def accept(self, *words: str) -> str | None:
        return self.take() if self.word in words else None

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise UnreadableError

    def read_prologue(self) -> None:
        while word := self.accept("BASE", "PREFIX"):
            if word == "BASE":
                self._base = self.iri().value
            else:
                prefix = self.take().removesuffix(":")
                self._prefixes[prefix] = self.iri().value

    def iri(self) -> ox.NamedNode:
        found = self.place()
        if not isinstance(found, ox.NamedNode):
            raise UnreadableError
        return found

    def place(self) -> Place:
        start = self.start
        self.accept("+", "-")
        kind, text = self.kind, self.text
        last = self.take()
        if kind == "string" and (self.text.startswith("@") or self.accept("^^")):
            last = self.take()
        if text == "a":
            return ox.NamedNode(RDF + "type")
        if kind == "blank" or last == "UNDEF":
            return None
        return text[1:] if kind == "variable" else self._term(self.since(start), last)

    def since(self, start: int) -> str:
        """The text from there to the token at hand."""
        return self._text[start : self.start]

    def place_of(self, token: str) -> Place:
        if token[0] in "?$":
            return token[1:]
        return self._term(token, token) if token[0] in "<\"'" or ":" in token else None

    def _term(self, text: str, last_token: str) -> Place:
        # Turtle writes terms as SPARQL does, escapes and relative IRIs included.
        prefix = last_token.partition(":")[0]
        declared = (
            f"PREFIX {prefix}: <{self._prefixes[prefix]}>" if prefix in self._prefixes else ""
        )
        try:
            turtle = f"{declared} <a:> <a:> {text}\n."
            (quad,) = ox.parse(turtle, ox.RdfFormat.TURTLE, base_iri=self._base)
        except (SyntaxError, ValueError):
            raise UnreadableError from None
        term = quad.object
        return canonical(term) if isinstance(term, ox.NamedNode | ox.Literal) else None
