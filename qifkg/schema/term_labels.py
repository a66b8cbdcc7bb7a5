"""Make a label from the name of a QIF type, element or attribute."""

import re

#: The parts of names that capitals alone would split wrongly, or that have a spelling of their own.
_SPELLINGS = {
    **{word: word for word in ("QPIds", "QPId", "AACMM", "CMM", "CPs", "B89")},
    **{index: index for index in ("Cpk", "Cpm", "Cmk", "Ppk", "Cp", "Cm", "Pp")},
    **{f"{axis}axis": f"{axis} axis" for axis in "XYZ"},
    "BoxCox": "Box-Cox",
    "Cartesian": "Cartesian",
    "KV": "kV",
    "Nurbs": "NURBS",
    "Ok": "OK",
    "Poissons": "Poisson's",
    "RandR": "R&R",
    "Xslt": "XSLT",
    "Youngs": "Young's",
    "Zextension": "Z extension",
}
_WORD = re.compile(
    rf"(?:{'|'.join(_SPELLINGS)})(?![a-z])"
    r"|(?P<dimensions>[123][dD])(?![a-z])"
    # D3 is three doubles, and I2 two integers.
    r"|[DI][0-9](?![0-9])"
    r"|[A-Z]+(?![a-z])|(?P<plain>[A-Z]?[a-z]+)|[0-9]+"
)


def label_of(name: str) -> str:
    """`CartesianCMMB89TestType` is a "Cartesian CMM B89 test type"."""
    return " ".join(map(_spelt, _WORD.finditer(name)))


def _spelt(word: re.Match[str]) -> str:
    if word["dimensions"]:
        return word[0].upper()
    return word[0].lower() if word["plain"] else _SPELLINGS.get(word[0], word[0])
