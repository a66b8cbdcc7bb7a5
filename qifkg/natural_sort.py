"""Sort text so that 9 comes before 10."""

import re

_DIGITS = re.compile(r"[0-9]+")


def numbers_padded(text: str) -> str:
    """A sort key in which numbers compare by value and letter case matters."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(18), text)


def natural(*texts: str | None) -> list[str]:
    """A sort key of several texts that ignores letter case. None sorts as empty text."""
    return [numbers_padded(text or "").casefold() for text in texts]
