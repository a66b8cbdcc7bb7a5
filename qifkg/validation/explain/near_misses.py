"""Why a value that looks right is not."""

import re
from difflib import get_close_matches

from qifkg.validation.explain.places import shortened

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
#: Words in what was expected, the form of what is there, and the cause. The first match counts.
_CAUSES = (
    ("number", r"[+-]?[0-9]{1,3}(?:\.[0-9]{3})+,[0-9]+|[+-]?[0-9]{1,3}(?:,[0-9]{3})+\.[0-9]+",
     "has a thousands separator"),
    ("number", r"(?:\S+ )*[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?(?: .*)?",
     "has a decimal comma where a point belongs"),
    ("numbers", r".*[,;].*", "has commas or semicolons between its values"),
    ("decimal number", _NUMBER + r"[eE][+-]?[0-9]+", "has an exponent"),
    ("whole number", _NUMBER + r"(?<=\.)|[+-]?[0-9]*\.[0-9]+", "has a fraction"),
    ("number", _NUMBER + r" ?[^\W\d_]+|" + _NUMBER + ' ?["°%]', "has a unit in it"),
    ("number", "\u2212.*", "has a typographic minus sign"),
    ("an id", r"[+0][0-9]+", "has a leading zero or sign"),
    ("date", r"[0-9]{1,2}[./-][0-9]{1,2}[./-][0-9]{2,4}\b.*|[0-9]{4}[./][0-9]{1,2}[./].*"
     r"|.*\b[A-Za-z]{3,}\b.*[0-9]{4}.*", "is a date in a local spelling"),
    ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "is a date without a time"),
    ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2} .*", "has a space where a T belongs"),
    ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}(?:Z|[+-].*)?", "has no seconds"),
    ("date", r"[0-9-]{10}T[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(?:Z|[+-][0-9]{2}:[0-9]{2})?",
     "is no day and time of the calendar"),
    ("QPId", r"\{.*\}", "has braces around it"),
    ("QPId", r"(?i)urn:uuid:.*", "has urn:uuid: before it"),
    ("QPId", r"[0-9A-Fa-f]{32}", "has no hyphens"),
    ("QPId", r"[0-9A-Fa-f-]+", "has groups of the wrong length"),
    ("QPId", r".+", "has characters that are no hexadecimal digits"),
    ("true or false", r"(?i)true|false", "is not in lower case"),
)  # fmt: skip
_LONGEST = 500
_NO_NUMBER = re.compile(rf"(?<![^ ])(?!(?:{_NUMBER}(?:[eE][+-]?[0-9]+)?|-?INF|NaN)(?: |$))[^ ]+")


def fault_in(text: str, expected: str) -> str:
    """What to say of a text that is not what was `expected`."""
    if not text:
        return "is empty"
    # In a long list of numbers, the start of the text would show nothing wrong.
    is_long = "numbers" in expected and shortened(text) != text
    if is_long and (odd := _NO_NUMBER.search(text)):
        place = text.count(" ", 0, odd.start()) + 1
        return f'has "{shortened(odd[0])}" as value {place:,}, which {_cause(odd[0], "a number")}'
    return f'"{shortened(text)}" {_cause(text, expected)}'


def _cause(text: str, expected: str) -> str:
    if expected.startswith("one of "):
        choices = expected.removeprefix("one of ").split(", ")
        like = closest(text, choices)
        return (
            f"is not in the enumeration (is {like} meant?)" if like else "is not in the enumeration"
        )
    for words, form, reason in _CAUSES:
        if words in expected and re.fullmatch(form, text[:_LONGEST]):
            return reason
    wanted, found = expected.split()[0], text.count(" ") + 1
    if wanted.isdigit() and "separated" in expected and int(wanted) != found:
        return f"has {found} value{'s' * (found > 1)}"
    return "is not valid"


def closest(text: str, choices: list[str]) -> str | None:
    """The choice that a text is most likely a slip for."""
    folded = {choice.casefold(): choice for choice in choices}
    like = get_close_matches(text[:_LONGEST].casefold(), folded, n=1, cutoff=0.7)
    return folded[like[0]] if like else None
