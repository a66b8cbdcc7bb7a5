"""How the text of a query uses a variable: as the value of what, and compared with what."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from qifkg.rdf.sparql_text import TOKEN
from qifkg.rdf.terms import PREFIXES

#: Stands for a property that is itself a variable.
ANY_PROPERTY = "?"

_SIGN = re.compile(r"[<>!]=|[=<>(),;.\[\]|/]|\d[\d.]*\d|\d")
_MIRRORED = {"=": "=", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
_TEXT_FUNCTIONS = {
    *("STR", "LCASE", "UCASE", "CONCAT", "REPLACE", "STRBEFORE", "STRAFTER", "ENCODE_FOR_URI"),
    *("CONTAINS", "STRSTARTS", "STRENDS", "REGEX", "STRLEN"),
}
_GIVING_TEXT = _TEXT_FUNCTIONS - {"STRLEN"} | {"SUBSTR"}
#: Words on both sides of a variable, so that no place near it is outside the list.
_MARGIN = [""] * 4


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
        self._read_triples()

    def properties(self, name: str) -> set[str]:
        """The IRIs of the properties that the variable is a value of."""
        return set(self._properties.get(f"?{name}", ()))

    def comparisons(self, name: str) -> Iterator[tuple[str, str | None]]:
        """Each operator as if the variable stood on its right; and the variable on its left."""
        words = self._words
        for at in self._places(name):
            if words[at - 1] in _MIRRORED:
                yield words[at - 1], _variable(words[at - 2])
            if words[at + 1] in _MIRRORED:
                yield _MIRRORED[words[at + 1]], _variable(words[at + 2])
            start = self._opening(at)
            if words[start - 1] in ("IN", "SAMETERM"):
                before = start - 2 - (words[start - 2] == "NOT")
                others = [words[before]] if words[start - 1] == "IN" else words[start : start + 4]
                yield from (
                    ("=", each[1:]) for each in others if _variable(each) not in (None, name)
                )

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

    def _places(self, name: str) -> list[int]:
        return [at for at, word in enumerate(self._words) if word == f"?{name}"]

    def _opening(self, at: int) -> int:
        """The place of the parenthesis that is open just before a word; 1 if there is none."""
        depth = 0
        for place in range(at - 1, 0, -1):
            depth += {")": 1, "(": -1}.get(self._words[place], 0)
            if depth < 0:
                return place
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
        elif token.lastgroup != "comment":
            yield token[0].upper() if token.lastgroup == "keyword" else token[0]
    yield from _SIGN.findall(text, end)
