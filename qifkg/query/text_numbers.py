"""Warn of a query that takes text for a number.

`kg:value` keeps a number as the file writes it. In SPARQL, `"4.30" > 4.25` is an error, and a
FILTER drops the row without a word.
"""

import re
from functools import lru_cache

from qifkg.rdf.sparql_text import TOKEN, tokens
from qifkg.rdf.terms import KG, PREFIXES

#: The core properties that keep a quantity as text, each with its twin that is a number.
QUANTITIES = {
    "value": "valueSI",
    "roundedValue": "valueSI",
    "target": "targetSI",
    "lower": "lowerSI",
    "upper": "upperSI",
    "bonus": None,
}
#: Those that often hold only digits. To sort them as text is right; to match a number is not.
LABELS = ("designator", "modelNumber", "objectId", "serial")

#: rdflib takes up to a millisecond for a word or sign, so a longer query is not read.
_MOST_WORDS = 4000
#: The endpoint sends warnings in a header, which proxies keep short.
_MOST_WARNINGS = 6

_NAME = re.compile(rf"[:#]({'|'.join((*QUANTITIES, *LABELS))})\b")
#: A qif:Value at which a path ends.
_ELEMENT = re.compile(r"[:#]Value>?\s*[?$]")
_NUMBER = re.compile(r"(?i:isNumeric)|(?<![\w.])\d|\^\^\S*[:#](?:double|float|decimal|int)")
_SLICE = re.compile(r"\b(?:LIMIT|OFFSET)\s*\d+", re.IGNORECASE)
_EFFECTS = {
    "compared": "so it matches no number, and is neither more nor less than one",
    "computed": "so arithmetic on it gives no result",
    "sorted": 'so it is compared and sorted as text, where "10.5" comes before "9.5"',
    "tested": "so isNumeric is never true of it",
    "cast": 'and a cast to an integer gives no result for one with decimals, even "10.0"',
}


def text_number_warnings(text: str) -> tuple[str, ...]:
    """A sentence for each variable of a valid query that holds text and is used as a number."""
    mentioned = _mentioned(text) if _NAME.search(text) else []
    quantities = [name for name in mentioned if name in QUANTITIES]
    if not (quantities or _ELEMENT.search(text) or (mentioned and _has_number(text))):
        return ()
    found = _warnings(text) if _word_count(text) <= _MOST_WORDS else None
    if found is None and quantities:
        return (
            f"kg:{quantities[0]} is text, and this query is too long or unusual to be checked for "
            f"using it as a number. If it does, use {_remedy(quantities[0], '...')}",
        )
    return found or ()


@lru_cache(maxsize=128)
def _warnings(text: str) -> tuple[str, ...] | None:
    # Importing rdflib's parser takes a quarter of a second, which other queries are spared.
    from qifkg.query.text_number_uses import misuses

    if (found := misuses(text, QUANTITIES, LABELS)) is None:
        return None
    sentences: dict[str, str] = {}
    for variable, name, use in found:
        sentences.setdefault(variable or name, _sentence(variable, name, use))
    return tuple(sentences.values())[:_MOST_WARNINGS]


def _sentence(variable: str, name: str, use: str) -> str:
    if name == "Value":
        return (
            f"the rows may be wrong: {variable} is the qif:Value of a measurement, which is a node "
            f"or text, {_EFFECTS[use]}. Use kg:valueSI, a number in metres or radians, or the path "
            "qif:Value/rdf:value, in the file's unit"
        )
    subject = f"{variable} is text, as kg:{name} always is" if variable else f"kg:{name} is text"
    if name not in QUANTITIES:
        cast = f", or the cast xsd:integer({variable})" if variable else ""
        remedy = f'quotes, as in "12"{cast}'
    elif variable:
        remedy = _remedy(name, variable)
    else:
        remedy = f"{_remedy(name, '...')}, in a FILTER"
    return f"the rows may be wrong: {subject}, {_EFFECTS[use]}. Use {remedy}"


def _remedy(name: str, variable: str) -> str:
    cast = f"the cast xsd:double({variable}), in the file's unit"
    twin = QUANTITIES[name]
    return f"kg:{twin}, a number in metres or radians, or {cast}" if twin else cast


def _mentioned(text: str) -> list[str]:
    """The properties that a query may name, outside its comments and strings."""
    words = (token[0] for token in tokens(text) if token.lastgroup in ("name", "iri"))
    # Any other prefix may be the user's own for the core.
    others = (*(f"{prefix}:" for prefix, iri in PREFIXES.items() if iri != KG), "<http://www.w3.")
    found = (_NAME.search(word) for word in words if not word.startswith(others))
    return [each[1] for each in found if each]


def _has_number(text: str) -> bool:
    def blank(token: re.Match[str]) -> str:
        is_type = text.endswith("^^", 0, token.start())
        return token[0] if is_type or token.lastgroup == "keyword" else " "

    return bool(_NUMBER.search(_SLICE.sub("", TOKEN.sub(blank, text))))


def _word_count(text: str) -> int:
    bare = TOKEN.sub(lambda token: " " if token.lastgroup == "comment" else " x ", text)
    return len(re.findall(r"[\w.]+|\S", bare))
