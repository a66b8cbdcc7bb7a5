"""When two spellings are one name."""

import unicodedata


def folded(name: str) -> str:
    """The same for names that differ only in letter case and spacing."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())
