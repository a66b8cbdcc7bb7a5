"""From the text of a value to a typed literal.

Text that is no value of its type (a decimal comma, a date in a local spelling) becomes a plain
string: it is kept, it can never be mistaken for a number, and the shapes see the wrong datatype.
"""

import re
from collections.abc import Callable
from datetime import datetime

from qifkg.rdf.terms import XSD, string, typed
from qifkg.reading.whitespace import collapse

Converter = Callable[[str], str]

_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
#: What is read as a number, in Python and in SQL, which would both take more, such as `1_000`.
#: An exponent is not allowed in an xs:decimal, but can be read in only one way.
NUMBER = re.compile(_DECIMAL + r"(?:[eE][+-]?[0-9]{1,3})?")
INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")
_BASE64 = re.compile(r"[A-Za-z0-9+/]*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?")
_DATE_TIME = re.compile(
    r"-?(?:[1-9][0-9]*|(?!0000))([0-9]{4})(-[0-9]{2}-[0-9]{2})T"
    r"(?:(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"
    r"(?:Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
)
_BOOLEANS = {"true": "true", "1": "true", "false": "false", "0": "false"}
_INTEGER_TYPES = (
    "integer",
    "int",
    "nonNegativeInteger",
    "positiveInteger",
    "unsignedByte",
    "unsignedInt",
)


def datatype_of(builtin: str) -> str:
    """The local name of the XSD datatype that values of a built-in type have in the graph.

    All whole numbers are `xsd:integer`, because Oxigraph would turn them into that anyway.
    """
    if builtin in _INTEGER_TYPES:
        return "integer"
    return builtin if builtin in _CONVERTERS else "string"


def converter(builtin: str, pattern: str | None = None) -> Converter:
    """The function that makes literals of a built-in type, restricted by `pattern` if given."""
    datatype = datatype_of(builtin)
    if datatype == "integer":
        # Whole numbers are written in canonical form, which would hide a breach of the pattern.
        return _whole_numbers(re.compile(pattern or INTEGER.pattern))
    return _CONVERTERS.get(builtin, _token)


def _token(text: str) -> str:
    return string(collapse(text))


def _whole_numbers(pattern: re.Pattern[str]) -> Converter:
    def convert(text: str) -> str:
        text = text.strip(" ")
        if pattern.fullmatch(text) and INTEGER.fullmatch(text):
            return f'"{int(text)}"^^<{XSD}integer>'
        return string(text)

    return convert


def _matching(pattern: str, datatype: str) -> Converter:
    matches = re.compile(pattern).fullmatch

    def convert(text: str) -> str:
        text = text.strip(" ")
        return f'"{text}"^^<{XSD}{datatype}>' if matches(text) else string(text)

    return convert


def _boolean(text: str) -> str:
    truth = _BOOLEANS.get(text.strip(" "))
    return f'"{truth}"^^<{XSD}boolean>' if truth else string(text)


def _date_time(text: str) -> str:
    found = _DATE_TIME.fullmatch(text.strip(" "))
    if not found:
        return string(text)
    try:
        # The calendar repeats every 400 years, and Python knows only the years 1 to 9999.
        datetime.fromisoformat(f"{2000 + int(found[1]) % 400}{found[2]}")
    except ValueError:
        return string(text)
    return f'"{found[0]}"^^<{XSD}dateTime>'


def _base64(text: str) -> str:
    packed = text.replace("\n", "").replace(" ", "").replace("\t", "").replace("\r", "")
    if len(packed) % 4 == 0 and _BASE64.fullmatch(packed):
        return f'"{packed}"^^<{XSD}base64Binary>'
    return string(text)


_CONVERTERS: dict[str, Converter] = {
    "anyURI": lambda text: typed(collapse(text), XSD + "anyURI"),
    "base64Binary": _base64,
    "boolean": _boolean,
    "dateTime": _date_time,
    "decimal": _matching(_DECIMAL, "decimal"),
    "double": _matching(rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|-?INF|NaN", "double"),
    "string": string,
}
