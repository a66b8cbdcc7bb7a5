"""Why a value that looks right is not."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from qifkg.validation.explain.places import shortened

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
#: The kind of value expected, the form of what is there, and the cause. The first match counts.
_CAUSES = (
    ("number", r"[+-]?[0-9]{1,3}(?:\.[0-9]{3})+,[0-9]+|[+-]?[0-9]{1,3}(?:,[0-9]{3})+\.[0-9]+",
     "has a thousands separator"),
    ("number", r"(?:\S+ )*[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?(?: .*)?",
     "has a decimal comma where a point belongs"),
    ("number-list", r".*[,;].*", "has commas or semicolons between its values"),
    ("decimal", _NUMBER + r"[eE][+-]?[0-9]+", "has an exponent"),
    ("integer", _NUMBER + r"(?<=\.)|[+-]?[0-9]*\.[0-9]+", "has a fraction"),
    ("number", _NUMBER + r" ?[^\W\d_]+|" + _NUMBER + ' ?["°%]', "has a unit in it"),
    ("number", "\u2212.*", "has a typographic minus sign"),
    ("id", r"[+0][0-9]+", "has a leading zero or sign"),
    ("date", r"[0-9]{1,2}[./-][0-9]{1,2}[./-][0-9]{2,4}\b.*|[0-9]{4}[./][0-9]{1,2}[./].*"
     r"|.*\b[A-Za-z]{3,}\b.*[0-9]{4}.*", "is a date in a local spelling"),
    ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "is a date without a time"),
    ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2} .*", "has a space where a T belongs"),
    ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}(?:Z|[+-].*)?", "has no seconds"),
    ("date", r"[0-9-]{10}T[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(?:Z|[+-][0-9]{2}:[0-9]{2})?",
     "is not a real date and time"),
    ("qpid", r"\{.*\}", "has braces around it"),
    ("qpid", r"(?i)urn:uuid:.*", "has urn:uuid: before it"),
    ("qpid", r"[0-9A-Fa-f]{32}", "has no hyphens"),
    ("qpid", r"[0-9A-Fa-f-]+", "has groups of the wrong length"),
    ("qpid", r".+", "has characters that are not hexadecimal digits"),
    ("boolean", r"(?i)true|false", "is not in lower case"),
)  # fmt: skip
_LONGEST = 500
_NO_NUMBER = re.compile(rf"(?<![^ ])(?!(?:{_NUMBER}(?:[eE][+-]?[0-9]+)?|-?INF|NaN)(?: |$))[^ ]+")


@dataclass(frozen=True)
class Expected:
    """What a generated shape declares of the values that it accepts."""

    #: The shape's values of `kgi:valueKind`.
    kinds: Collection[str] = ()
    #: The values of an enumeration.
    choices: Sequence[str] = ()
    #: How many values a list must have.
    length: int | None = None


def fault_in(text: str, expected: Expected) -> str:
    """What to say of a text that is not what was `expected`."""
    if not text:
        return "is empty"
    # In a long list of numbers, the start of the text would show nothing wrong.
    is_long = "number-list" in expected.kinds and shortened(text) != text
    if is_long and (odd := _NO_NUMBER.search(text)):
        place = text.count(" ", 0, odd.start()) + 1
        cause = _cause(odd[0], Expected(["number"]))
        return f'has "{shortened(odd[0])}" as value {place:,}, which {cause}'
    return f'"{shortened(text)}" {_cause(text, expected)}'


def _cause(text: str, expected: Expected) -> str:
    if "enumeration" in expected.kinds:
        like = closest(text, expected.choices)
        return (
            f"is not in the enumeration (is {like} meant?)" if like else "is not in the enumeration"
        )
    for kind, form, reason in _CAUSES:
        if kind in expected.kinds and re.fullmatch(form, text[:_LONGEST]):
            return reason
    found = text.count(" ") + 1
    if expected.length not in (None, found):
        return f"has {found} value{'s' * (found > 1)}"
    return "is not valid"


def closest(text: str, choices: Sequence[str]) -> str | None:
    """The choice that a text is most likely a misspelling of."""
    folded = {choice.casefold(): choice for choice in choices}
    like = get_close_matches(text[:_LONGEST].casefold(), folded, n=1, cutoff=0.7)
    return folded[like[0]] if like else None
