"""When two spellings are one name, and which of several a user means."""

import re
import unicodedata
from collections.abc import Iterable

from qifkg.errors import AmbiguousKeyError
from qifkg.plain_text import one_line

_NUMBER = r"[_.-]?(number|name|code|num|nr|no|id|#)"
_PRODUCT_CAPTION = rf"(part|model|item|drawing){_NUMBER}"
_OTHER_CAPTION = (
    r"(serial|ser|s[/.]?n|lot|batch|heat|supplier|vendor|manufacturer|employee|job"
    rf"|(purchase|work)?[_-]?order|p[/.]?o)({_NUMBER})?"
)
_NOTHING = (
    r"n[/.]?a|none|null|nil|unknown|undefined|unspecified|default|tb[ad]|x{3,}|[-?*_./]+"
    r"|not[_-]?(applicable|available|assigned|known|seriali[sz]ed|set|specified)"
    r"|no[_-]?serial([_-]?number)?"
)
#: Software leaves the caption of a field in it, or a word for nothing, where nobody filled it in.
_PLACEHOLDER = re.compile(rf"[<\[(]?({_PRODUCT_CAPTION}|{_OTHER_CAPTION}|{_NOTHING})[.,:]*[>\])]?")
_NUMBERED_CAPTION = re.compile(rf"{_PRODUCT_CAPTION}\.?\d")


class SpellingsError(AmbiguousKeyError):
    """A key that is spelt as none of several, which differ only in letter case and spacing."""

    def __init__(self, typed: str, spellings: list[str]) -> None:
        super().__init__(typed, spellings)
        self.typed = typed
        self.spellings = spellings

    def __str__(self) -> str:
        listed = "".join(f"\n  {one_line(spelling)}" for spelling in self.spellings)
        return f"{self.typed!r} matches {len(self.spellings)} keys; type one exactly:{listed}"


def folded(name: str) -> str:
    """The same for names that differ only in letter case and spacing."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())


def is_placeholder(value: str | None, *, of_product: bool = False) -> bool:
    """Whether a number or a name says nothing, as `N/A` and `Lot No.` do. An absent one is none.

    A caption with a digit is a real value, such as the serial number `Part #1` or `SN1`. Only for
    a product's number or name is it a placeholder, as in `Part Number 2`.
    """
    key = folded(value or "")
    return bool(_PLACEHOLDER.fullmatch(key) or (of_product and _NUMBERED_CAPTION.fullmatch(key)))


def tidied(name: str) -> str:
    """A name as it reads: without the line breaks and indentation of its file."""
    return " ".join(name.split())


def stem(number: str) -> str:
    """The same for numbers that differ only in letter case, spacing and leading zeros."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", folded(number))


def stated(text: str | None) -> str | None:
    """A number or name as it reads; None if it is blank, or only a placeholder."""
    return tidied(text) or None if text and not is_placeholder(text) else None


def unwrapped(key: str) -> str:
    """A key folded, and without the braces or `urn:uuid:` that may stand round a QPId."""
    return folded(key).strip("{}").removeprefix("urn:uuid:").strip("{}")


def meant(typed: str, known: Iterable[str]) -> list[str]:
    """The known keys that read as the typed one; if none does, those that fold to the same."""
    wanted = folded(typed)
    loose = sorted({key for key in known if folded(key) == wanted})
    return [key for key in loose if tidied(key) == tidied(typed)] or loose


def one_meant(typed: str, known: Iterable[str]) -> list[str]:
    """As `meant`, but it raises SpellingsError unless all that it finds read alike."""
    found = meant(typed, known)
    if len(spellings := sorted(set(map(tidied, found)))) > 1:
        raise SpellingsError(typed, spellings)
    return found
