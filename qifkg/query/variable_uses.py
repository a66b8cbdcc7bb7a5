"""How the text of a query uses a variable: as the value of what, and compared with what."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from qifkg.rdf.sparql_text import TOKEN
from qifkg.rdf.terms import PREFIXES

#: Stands for a property that is itself a variable.
ANY_PROPERTY = "?"

_SIGN = re.compile(r"[<>!]=|&&|\|\||[=<>(),;.\[\]|/]|\d[\d.]*\d|\d")
_MIRRORED = {"=": "=", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
_TEXT_FUNCTIONS = {
    *("STR", "LCASE", "UCASE", "CONCAT", "REPLACE", "STRBEFORE", "STRAFTER", "ENCODE_FOR_URI"),
    *("CONTAINS", "STRSTARTS", "STRENDS", "REGEX", "STRLEN"),
}
_GIVING_TEXT = _TEXT_FUNCTIONS - {"STRLEN"} | {"SUBSTR"}
#: Words on both sides of a variable, so that no place near it is outside the list.
_MARGIN = [""] * 4
#: What stands beside an operand of a comparison, on the side away from the operator.
_EDGES = {"(", ")", ",", "&&", "||", "AS"}
_CLAUSES = {"FILTER", "BIND", "HAVING"}
#: `?a<?b&&?c>?d` holds what looks like an IRI.
_NO_IRI = re.compile(r"<=?[?$]")


class Place(NamedTuple):
    """One use of a variable."""

    #: The word before each parenthesis around it, the innermost first.
    functions: tuple[str, ...]
    #: That of a comparison with the variable alone on one side, as if that were the right.
    operator: str | None
    #: The variable or function on the other side of that comparison.
    other: str

    @property
    def meets_text(self) -> bool:
        return self.other in _GIVING_TEXT


class VariableUses:
    """This reads neighbouring words and does not parse, so it misses what is put indirectly."""

    def __init__(self, text: str) -> None:
        self._words = [*_MARGIN, *_words(text), *_MARGIN]
        self._prefixes = PREFIXES | {
            self._words[at + 1][:-1]: self._words[at + 2][1:-1]
            for at, word in enumerate(self._words)
            if word == "PREFIX"
        }
        self._properties: dict[str, set[str]] = defaultdict(set)
        self._in_patterns: set[int] = set()
        self._read_triples()

    def properties(self, name: str) -> set[str]:
        """The IRIs of the properties that the variable is a value of."""
        return set(self._properties.get(f"?{name}", ()))

    def comparisons(self, name: str) -> Iterator[tuple[str, str | None]]:
        """Each operator as if the variable stood on its right; and the variable on its left."""
        words = self._words
        for at in (at for each in self._aliases(name) for at in self._places(each)):
            first, last = self._widened(at)
            if words[first - 1] in _MIRRORED:
                yield words[first - 1], _variable(words[first - 2])
            if words[last + 1] in _MIRRORED:
                yield _MIRRORED[words[last + 1]], _variable(words[last + 2])
            start = self._opening(at)
            if words[start - 1] in ("IN", "SAMETERM"):
                before = start - 2 - (words[start - 2] == "NOT")
                others = [words[before]] if words[start - 1] == "IN" else words[start : start + 4]
                yield from (
                    ("=", each[1:]) for each in others if _variable(each) not in (None, name)
                )

    def is_cast(self, word: str, datatype: str) -> bool:
        """Whether the word names that datatype of XML Schema."""
        return self._iri(word) == PREFIXES["xsd"] + datatype

    def is_used_as_text(self, name: str) -> bool:
        """Whether a function of text takes the variable, or is compared with it."""
        words = self._words
        for at in self._places(name):
            functions = set()
            if words[at - 1] in _MIRRORED and words[at - 2] == ")":
                functions.add(words[self._opening(at - 2) - 1])
            if words[at + 1] in _MIRRORED:
                functions.add(words[at + 2])
            if functions & _GIVING_TEXT or words[self._opening(at) - 1] in _TEXT_FUNCTIONS:
                return True
        return False

    def places(self, name: str) -> Iterator[Place]:
        """Each use of the variable."""
        words = self._words
        for at in self._places(name):
            functions = tuple(words[start - 1] for start in self._openings(at))
            if words[at - 1] in _MIRRORED and words[at + 1] in _EDGES:
                other = self._opening(at - 2) - 1 if words[at - 2] == ")" else at - 2
                yield Place(functions, words[at - 1], words[other])
            elif words[at + 1] in _MIRRORED and words[at - 1] in _EDGES:
                yield Place(functions, _MIRRORED[words[at + 1]], words[at + 2])
            else:
                yield Place(functions, None, "")

    def needs_a_value(self, name: str) -> bool:
        """Whether the query computes with the variable, never sets it, and has no fallback."""
        words = self._words
        for at in self._places(name):
            if not self._is_in_clause(at) or words[at - 1] == "AS":
                return False
            if any(words[start - 1] in ("BOUND", "COALESCE") for start in self._openings(at)):
                return False
        return True

    def is_computed_with(self, name: str) -> bool:
        """Whether it is in arithmetic. `+`, `-` and `*` are no words, so operands are adjacent."""
        places = filter(self._is_in_clause, self._places(name))
        neighbours = (self._words[at + step] for at in places for step in (-1, 1))
        return any(word == "/" or word[:1].isdigit() or _variable(word) for word in neighbours)

    def _is_in_clause(self, at: int) -> bool:
        # The parentheses of FILTER may be those of a function.
        start = min(self._openings(at), default=2)
        return not _CLAUSES.isdisjoint(self._words[start - 2 : start])

    def is_joined_once(self, name: str) -> bool:
        """Whether several values of the variable give just the rows that each would give alone."""
        places = self._places(name)
        in_patterns = [at for at in places if at in self._in_patterns]
        return len(places) == 1 or (len(in_patterns) == 1 and self._words.count("{") == 1)

    def _aliases(self, name: str) -> list[str]:
        """The variable, and those to which AS hands its value on."""
        names = [name]
        for each in names:
            for first, last in map(self._widened, self._places(each)):
                if (self._words[first - 1], self._words[last + 1]) == ("(", "AS"):
                    names += {self._words[last + 2][1:]} - set(names)
        return names

    def _widened(self, at: int) -> tuple[int, int]:
        """The first and last word of a variable, with any COALESCE or parentheses around it."""
        words, first, last = self._words, at, at
        while words[first - 1] in ("(", ",") and words[last + 1] in (")", ","):
            start = self._opening(first)
            if words[start - 1] == "COALESCE":
                first, last = start - 1, self._closing(start)
            elif start > 1 and words[start - 1] in {"(", ",", "&&", "||", *_MIRRORED}:
                first, last = start, self._closing(start)
            else:
                break
        return first, last

    def _closing(self, start: int) -> int:
        depth = 0
        for place in range(start, len(self._words)):
            if not (depth := depth + {"(": 1, ")": -1}.get(self._words[place], 0)):
                return place
        return len(self._words) - len(_MARGIN)

    def _openings(self, at: int) -> Iterator[int]:
        while (at := self._opening(at)) > 1:
            yield at

    def _places(self, name: str) -> list[int]:
        return [at for at, word in enumerate(self._words) if word == f"?{name}"]

    def _opening(self, at: int) -> int:
        """The place of the parenthesis that is open just before a word in its group, else 1."""
        depth = 0
        for place in range(at - 1, 0, -1):
            depth += {")": 1, "}": 1, "(": -1, "{": -1}.get(self._words[place], 0)
            if depth < 0:
                return place if self._words[place] == "(" else 1
        return 1

    def _read_triples(self) -> None:
        words, in_pattern, latest = self._words, False, set[str]()
        renamed = []
        for at, word in enumerate(words):
            if word in ("{", "}", "SELECT", "BY"):
                in_pattern = word in "{}"
            if not _variable(word):
                continue
            if words[at - 1] == "AS" and words[at - 3] == "(":
                renamed.append((word, words[at - 2]))
            elif in_pattern and self._opening(at) == 1:
                latest = latest if words[at - 1] == "," else self._predicates(at - 1)
                self._properties[word] |= latest
                self._in_patterns.add(at)
        # A SELECT clause stands before the pattern that it draws on.
        for new, old in (*renamed, *reversed(renamed)):
            self._properties[new] |= self._properties[old]

    def _predicates(self, at: int) -> set[str]:
        """The properties with which the path that ends at a word can end."""
        words = self._words
        if _variable(words[at]):
            has_subject = _variable(words[at - 1]) or words[at - 1] in (";", "[", "]")
            return {ANY_PROPERTY} if has_subject or self._iri(words[at - 1]) else set()
        path = takewhile(
            lambda k: words[k] in ("(", ")", "|", "/") or self._iri(words[k]), range(at, 0, -1)
        )
        ends = (k for k in path if k == at or words[k + 1] in ("|", ")"))
        return {iri for k in ends if (iri := self._iri(words[k]))}

    def _iri(self, word: str) -> str | None:
        if word.startswith("<") and word.endswith(">"):
            return word[1:-1]
        prefix, colon, local = word.partition(":")
        return self._prefixes[prefix] + local if colon and prefix in self._prefixes else None


def _variable(word: str) -> str | None:
    return word[1:] if word.startswith("?") else None


def _words(text: str) -> Iterator[str]:
    """Tokens and signs. Keywords are in capitals, and each variable starts with `?`."""
    end = 0
    for token in TOKEN.finditer(text):
        yield from _SIGN.findall(text, end, token.start())
        end = token.end()
        if token.lastgroup == "variable":
            yield "?" + token[0][1:]
        elif token.lastgroup == "iri" and _NO_IRI.match(token[0]):
            yield from _words(token[0][:-1])
            end -= 1
        elif token.lastgroup != "comment":
            yield token[0].upper() if token.lastgroup == "keyword" else token[0]
    yield from _SIGN.findall(text, end)
