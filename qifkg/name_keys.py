"""When two spellings are one name, and which of several a user means."""

import unicodedata
from collections.abc import Iterable

from qifkg.errors import AmbiguousKeyError
from qifkg.plain_text import one_line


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


def tidied(name: str) -> str:
    """A name as it reads: without the line breaks and indentation of its file."""
    return " ".join(name.split())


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
