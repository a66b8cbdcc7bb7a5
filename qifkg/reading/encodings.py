"""From bytes in whatever encoding a tool wrote to UTF-8, line for line, and never by a guess."""

import codecs
import re

from qifkg.errors import InputError

CUT_SHORT = "the file is cut short: it ends before </QIFDocument>"

#: A byte-order mark, else the zero bytes around the first character, which is always ASCII.
_WIDE = {
    "utf-32-le": re.compile(rb"\xff\xfe\0\0|[\t\n\r <]\0\0\0"),
    "utf-32-be": re.compile(rb"\0\0\xfe\xff|\0\0\0[\t\n\r <]"),
    "utf-16-le": re.compile(rb"\xff\xfe|[\t\n\r <]\0"),
    "utf-16-be": re.compile(rb"\xfe\xff|\0[\t\n\r <]"),
}
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]{0,200}?encoding\s*=\s*["']([ -!#-&(-~]{1,60})["']""")
_LATE_DECLARATION = re.compile(rb"((?:\xef\xbb\xbf|\s+)++)(<\?xml\s[^>]*\?>)?")
#: Left behind by fixed-size buffers and by DOS.
_PADDING = b"\0\x1a"
_CHUNK = 1 << 22

#: Names that Windows and Java write and Python lacks.
_ALIASES = {"windows-31j": "cp932", "cswindows31j": "cp932", "macintosh": "mac-roman"}
_CODE_PAGE = re.compile(r"(?:windows|ms|cp|ibm)[-_]?0*([0-9]+)")
#: Tools declare the standard and write their system's extension of it. The first that fits counts.
_READINGS = {
    "iso8859-1": ("cp1252", "iso8859-1"),
    "iso8859-9": ("cp1254", "iso8859-9"),
    "tis-620": ("cp874",),
    "shift_jis": ("shift_jis", "cp932"),
    "gb2312": ("gb2312", "gb18030"),
    "gbk": ("gbk", "gb18030"),
    "euc_kr": ("euc_kr", "cp949"),
    "big5": ("big5", "cp950"),
}
#: Python's names for what is no character set, or a different one on each machine.
_NO_CHARACTER_SET = re.compile(r".*escape|idna|punycode|undefined|charmap|mbcs|oem")
#: A declaration that could be read byte by byte is in none of the wide encodings that it may name.
_MEANS_UTF8 = re.compile(r"utf-?(?:8|16|32).*|(?:iso-10646-)?ucs-?[24].*|unicode(?:fffe)?|ascii")
_SEVEN_BIT = ("iso2022", "hz", "utf-7")
#: UTF-8 that legacy text does not give by chance, as a diameter sign before a fraction would.
_SURELY_UTF8_NOT_NARROW = re.compile(rb"[\xc2-\xd1\xe0-\xef][\x80-\xbf]")
_SURELY_UTF8_NOT_EAST_ASIAN = re.compile(rb"(?:[\xe0-\xef][\x80-\xbf]{2}){2}")


def as_utf8(data: bytes, label: str) -> bytes:
    """The file as UTF-8, whatever it still declares. A clean file is not copied."""
    if wide := _wide_encoding(data):
        data = _recode(_whole_units(data, wide), (wide,), label, wide[:6].upper())
    else:
        data = _from_narrow(_unpadded(data), label)
    return _declaration_first(data)


def markup_of(start: bytes) -> bytes:
    """The start of a file, good enough to read its tags from."""
    wide = _wide_encoding(start)
    return start.decode(wide, "replace").encode() if wide else start


def line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1


def _wide_encoding(data: bytes) -> str | None:
    return next((name for name, start in _WIDE.items() if start.match(data)), None)


def _unpadded(data: bytes) -> bytes:
    padded = data[-256:].rstrip().endswith((b"\0", b"\x1a"))
    return data.rstrip(_PADDING + b" \t\r\n") if padded else data


def _whole_units(data: bytes, encoding: str) -> bytes:
    """Without padding, which may have any length, but with the zeros of the last character."""
    data = data.rstrip(_PADDING + b" \t\r\n")
    return data + bytes(-len(data) % (4 if "32" in encoding else 2))


def _from_narrow(data: bytes, label: str) -> bytes:
    found = _DECLARED.match(data)
    declared = found[1].decode().strip() if found else "UTF-8"
    codec = _codec(declared)
    if codec and codec.startswith(_SEVEN_BIT):
        return _recode(data, (codec,), label, declared)
    if data.isascii():
        return data
    fault = _first_not_utf8(data)
    if codec == "utf-8":
        if fault is not None:
            raise _undecodable(data, fault, "utf-8", label, "UTF-8")
        return data
    if codec is None:
        cause = f"the declared encoding {declared} is not known; {_fix(data)}"
        raise InputError(label, cause, line_at(data, found.end() if found else 0))
    if fault is None and (sign := _sign_of_utf8(codec).search(data)):
        cause = (
            f"the file declares {declared}, but its bytes look like UTF-8; "
            'save it as UTF-8 and declare encoding="UTF-8"'
        )
        raise InputError(label, cause, line_at(data, sign.start()))
    return _recode(data, _READINGS.get(codec, (codec,)), label, declared)


def _codec(declared: str) -> str | None:
    name = declared.lower().removeprefix("x-")
    page = _CODE_PAGE.fullmatch(name)
    for candidate in (_ALIASES.get(name, name), f"cp{page[1]}" if page else name):
        try:
            name = codecs.lookup(candidate).name
            # Codecs such as base64 are refused here.
            b"<<<<".decode(name, "ignore")
        except (LookupError, UnicodeError):
            continue
        if not _NO_CHARACTER_SET.fullmatch(name):
            return "utf-8" if _MEANS_UTF8.fullmatch(name) else name
    return "utf-8" if _MEANS_UTF8.fullmatch(name) else None


def _sign_of_utf8(codec: str) -> re.Pattern[bytes]:
    one_byte_each = len(b"\xe0\xe0".decode(codec, "replace")) == 2
    return _SURELY_UTF8_NOT_NARROW if one_byte_each else _SURELY_UTF8_NOT_EAST_ASIAN


def _first_not_utf8(data: bytes) -> UnicodeDecodeError | None:
    """Checked chunk by chunk, because one wide character would double the size of a whole scan."""
    at = 0
    while at < len(data):
        try:
            at += codecs.utf_8_decode(data[at : at + _CHUNK], None, at + _CHUNK >= len(data))[1]
        except UnicodeDecodeError as fault:
            return UnicodeDecodeError("utf-8", data, at + fault.start, at + fault.end, fault.reason)
    return None


def _recode(data: bytes, readings: tuple[str, ...], label: str, name: str) -> bytes:
    for codec in readings:
        try:
            # Half a surrogate pair is left for the XML parser to refuse.
            return data.decode(codec).encode("utf-8", "surrogatepass")
        except UnicodeDecodeError as fault:
            error = _undecodable(data, fault, codec, label, name)
    raise error


def _undecodable(
    data: bytes, fault: UnicodeDecodeError, codec: str, label: str, name: str
) -> InputError:
    line = data[: fault.start].decode(codec, "replace").count("\n") + 1
    if fault.end >= len(data):
        return InputError(label, CUT_SHORT, line)
    cause = f"the byte 0x{data[fault.start]:02X} is not {name}; {_fix(data)}"
    return InputError(label, cause, line)


def _fix(data: bytes) -> str:
    if _wide_encoding(data) or data.startswith(codecs.BOM_UTF8):
        return "the file is damaged, or mixes two encodings: correct this line and save it as UTF-8"
    return (
        "save the file as UTF-8, or name its real encoding in its first line, as in "
        '<?xml version="1.0" encoding="windows-1252"?>'
    )


def _declaration_first(data: bytes) -> bytes:
    """XML allows nothing before its declaration but one byte-order mark."""
    found = _LATE_DECLARATION.match(data)
    if not found or found[1] == codecs.BOM_UTF8:
        return data
    return b"\n" * found[0].count(b"\n") + data[found.end() :]
