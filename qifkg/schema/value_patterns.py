"""Regular expressions for the text of XSD values, in the syntax that every SHACL engine reads."""

DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
POSITIVE_DECIMAL = r"\+?(?:0*[1-9][0-9]*(?:\.[0-9]*)?|0*\.0*[1-9][0-9]*)"
ZONE = "(?:Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
END_OF_DAY = r"24:00:00(?:\.0+)?"
#: A year may be negative and have more than four digits. There is no year 0.
_YEAR = "(?:[1-9][0-9]{3,}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])"
_FOURTH = "(?:0[48]|[2468][048]|[13579][26])"
_LEAP_YEAR = f"(?:(?:[1-9][0-9]*)?(?:[0-9]{{2}}{_FOURTH}|{_FOURTH}00)|[1-9][0-9]*0000)"
DATE = (
    f"-?(?:{_YEAR}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)"
    f"|(?:0[13578]|1[02])-31)|{_LEAP_YEAR}-02-29)"
)

_LETTER = "A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u1fff\u3001-\ud7a3"
_NAME = f"[{_LETTER}][-.0-9\u00b7{_LETTER}]*"
_ESCAPE = "%[0-9A-Fa-f]{2}"
_SEGMENT = rf"(?:[^%#?/\[\]]|{_ESCAPE})*"
_AUTHORITY = (
    rf"//(?:(?:[^%#?/@\[\]]|{_ESCAPE})*@)?(?:\[[^\]]*\]|(?:[^%#?/:@\[\]]|{_ESCAPE})*)(?::[0-9]+)?"
)
_URI = (
    rf"(?:(?:[A-Za-z][-+.A-Za-z0-9]*:)?{_AUTHORITY}|[A-Za-z][-+.A-Za-z0-9]*:{_SEGMENT}"
    rf"|(?:[^%#?/:\[\]]|{_ESCAPE})*)(?:/{_SEGMENT})*"
    rf"(?:\?(?:[^%#\[\]]|{_ESCAPE})*)?(?:#(?:[^%#]|{_ESCAPE})*)?"
)

#: By built-in type. Whole numbers have `whole_numbers`.
BUILTIN = {
    "ID": _NAME,
    "IDREF": _NAME,
    "NMTOKEN": f"[-.:0-9\u00b7{_LETTER}]+",
    "anyURI": _URI,
    "boolean": "true|false|0|1",
    "dateTime": rf"{DATE}T(?:(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?"
    rf"|{END_OF_DAY}){ZONE}",
    "decimal": DECIMAL,
    "double": f"{DECIMAL}(?:[eE][+-]?[0-9]+)?|-?INF|NaN",
}


def whole_numbers(least: int | None, most: int | None, padded: bool = True) -> str:
    """Whole numbers from `least`, which is 0, 1 or none, up to `most`."""
    if least not in (0, 1):
        return "[+-]?[0-9]+"
    positive = "[1-9][0-9]*" if most is None else _up_to(str(most))
    digits = positive if least else f"0|{positive}"
    return rf"\+?0*(?:{digits})" if padded else digits


def _up_to(limit: str) -> str:
    choices = [f"[1-9][0-9]{{0,{len(limit) - 2}}}"] if len(limit) > 1 else []
    for at, digit in enumerate(limit):
        lowest = 0 if at else 1
        if int(digit) > lowest:
            rest = len(limit) - at - 1
            choices.append(f"{limit[:at]}[{lowest}-{int(digit) - 1}][0-9]{{{rest}}}")
    return "|".join([*choices, limit])


def list_of(item: str, length: int | None) -> str:
    if length is None:
        return f"(?:(?:{item})(?: (?:{item}))*)?"
    return f"(?:{item})(?: (?:{item})){{{length - 1}}}"
