"""Where a spreadsheet will wrap text, so that a row can be made high enough for it.

Excel fits no merged cell to its text, and programs differ on the others, so every height is set.
The widths err on the wide side: a spare line does no harm, and a hidden one does.
"""

import re
import unicodedata
from functools import cache

#: In ems, for Arial. Any other ASCII character is at most as wide as a digit, or nearly.
_WIDTHS = {" !',./:;I[\\]fijlt|": 0.3, '"()*-`r{}': 0.39, "%@MWmw": 1.0}
_DIGIT, _CAPITAL, _SYMBOL = 0.57, 0.76, 1.1
#: Room for the font that stands in where there is no Arial, and for rounding to pixels.
_MARGIN, _BOLD = 1.1, 1.1
_WORD = re.compile(r"\n|[^ \n]+ *| +")


@cache
def _width(character: str) -> float:
    letter = unicodedata.normalize("NFD", character)[0]
    if not letter.isascii():
        return _SYMBOL
    usual = _CAPITAL if letter.isupper() or letter == "&" else _DIGIT
    return next((width for group, width in _WIDTHS.items() if letter in group), usual)


def ems_for(text: str, is_bold: bool = False) -> float:
    """How wide a cell must be for no line of a text to wrap."""
    longest = max(sum(map(_width, line)) for line in text.split("\n"))
    return longest * _MARGIN * (_BOLD if is_bold else 1)


def wrapped(text: str, ems: float, is_bold: bool = False) -> list[str]:
    """The lines of a text in a cell so many ems wide. Joined, they are the text again."""
    room = ems / _MARGIN / (_BOLD if is_bold else 1)
    lines, used = [""], 0.0
    for word in _WORD.findall(text):
        if word == "\n":
            lines[-1] += word
            lines.append("")
            used = 0.0
            continue
        if used and used + sum(map(_width, word.rstrip(" "))) > room:
            lines.append("")
            used = 0.0
        for character in word:
            # One space may hang over the edge.
            overhang = _width(" ") if character == " " else 0
            if used and used + _width(character) > room + overhang:
                lines.append("")
                used = 0.0
            lines[-1] += character
            used += _width(character)
    return lines
