import codecs

import pytest

from qifkg.errors import InputError
from tests.documents import MM, characteristics, document, nquads, results, units, write

EVERY_SCRIPT = "Ø10 µm 内径 Диаметр 𝑑"


def text(name=EVERY_SCRIPT, declared=None):
    head = f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else ""
    return head + document(units(MM) + characteristics(name=name) + results())


@pytest.fixture
def graph(tmp_path):
    return lambda content: nquads(*write(tmp_path, part=content))


@pytest.fixture
def refusal(tmp_path):
    from qifkg import convert

    def refuse(content):
        with pytest.raises(InputError) as caught:
            convert(write(tmp_path, part=content))
        return caught.value

    return refuse


@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("declared", [None, "UTF-8", "utf-16", "UTF-32", "unicode"])
def test_unicode_is_told_from_the_bytes(graph, codec, mark, declared):
    assert graph((mark + text(declared=declared)).encode(codec)) == graph(text())


@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-32-be"])
def test_a_byte_order_mark_beats_a_declared_code_page(graph, codec):
    assert graph(("\ufeff" + text(declared="windows-1252")).encode(codec)) == graph(text())


@pytest.mark.parametrize(
    ("declared", "codec", "name"),
    [
        ("ISO-8859-1", "latin-1", "Ø10 ±0,1°"),
        ("ISO-8859-1", "cp1252", "“Ø10” – 5 €"),
        ("windows-1252", "cp1252", "Ø½"),
        ("Windows-1250", "cp1250", "Průměr"),
        ("windows-1251", "cp1251", "Диаметр"),
        ("KOI8-R", "koi8-r", "Диаметр"),
        ("IBM850", "cp850", "Größe"),
        ("windows-874", "cp874", "รูเจาะ"),
        ("Shift_JIS", "shift_jis", "内径 表\\ソ"),
        ("Shift_JIS", "cp932", "①内径㎜"),
        ("Windows-31J", "cp932", "①内径㎜"),
        ("x-sjis", "cp932", "内径"),
        ("windows-932", "cp932", "内径"),
        ("EUC-JP", "euc-jp", "内径"),
        ("ISO-2022-JP", "iso-2022-jp", "内径"),
        ("GB2312", "gbk", "内径镕"),
        ("windows-936", "gbk", "内径"),
        ("GB18030", "gb18030", EVERY_SCRIPT),
        ("Big5", "cp950", "內徑€"),
        ("ks_c_5601-1987", "cp949", "내경똠"),
        ("windows-949", "cp949", "내경"),
        ("ANSI", "ascii", "Bore"),
        ("US-ASCII", "utf-8", "Ø10"),
    ],
)
def test_a_declared_code_page(graph, declared, codec, name):
    found = graph(text(name, declared).encode(codec))
    assert found == graph(text(name))
    assert name.replace("\\", "\\\\") in found


@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize(
    ("before", "after", "padding"),
    [
        ("\r\n \t", "", b""),
        ("\ufeff\n\n", "", b""),
        ("\ufeff\ufeff", "", b""),
        ("", "\x1a", b""),
        ("", "", b"\x1a"),
        ("", "", bytes(4097)),
        ("", "\0\0\r\n", b""),
    ],
    ids=range(7),
)
def test_what_stands_around_the_xml(graph, codec, before, after, padding):
    written = (before + text(declared="UTF-8") + after).encode(codec) + padding
    assert graph(written) == graph(text())


@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
def test_lines_stay_those_of_the_file(refusal, codec):
    broken = "\r\n\r\n" + text(declared="UTF-8").replace("</QPId>", "</QPid>")
    assert refusal(broken.encode(codec)).line == 5


@pytest.mark.parametrize("declared", [None, "UTF-8", "utf-16"])
def test_undeclared_legacy_bytes_are_not_guessed(refusal, declared):
    error = refusal(text("Ø10", declared).encode("cp1252"))
    assert error.line == (4 if declared else 3)
    assert "the byte 0xD8 is not UTF-8" in error.cause
    assert 'encoding="windows-1252"' in error.cause


def test_a_stray_byte_far_into_a_large_file(refusal):
    error = refusal(text("é\n" * 2_000_000 + "@").encode().replace(b"@", b"\xe9"))
    assert (error.line, "0xE9" in error.cause) == (2_000_003, True)


@pytest.mark.parametrize(("declared", "name"), [("ISO-8859-1", "Ø10"), ("GBK", "内径")])
def test_utf8_that_declares_a_code_page_is_not_garbled(refusal, declared, name):
    error = refusal(text(name, declared))
    assert (error.line, "look like UTF-8" in error.cause) == (4, True)


@pytest.mark.parametrize("declared", ["ANSI", "klingon", "hex", "unicode_escape", "idna"])
def test_an_unknown_encoding_is_named(refusal, declared):
    assert f"{declared} is not known" in refusal(text("Ø", declared).encode("cp1252")).cause


def test_bytes_that_do_not_fit_their_encoding(refusal):
    error = refusal(text("@ ", "Shift_JIS").encode().replace(b"@", b"\x81"))
    assert (error.line, "0x81 is not Shift_JIS" in error.cause) == (4, True)
    error = refusal(codecs.BOM_UTF8 + text("Ø", "windows-1252").encode("cp1252"))
    assert (error.line, "mixes two encodings" in error.cause) == (4, True)
    error = refusal(text("\ud800x").encode("utf-16", "surrogatepass"))
    assert (error.line, "is not UTF-16" in error.cause) == (3, True)


@pytest.mark.parametrize("codec", ["utf-8", "utf-16", "utf-16-be", "gb18030"])
def test_a_file_cut_inside_a_character(refusal, codec):
    whole = text("内径", codec)
    assert "cut short" in refusal(whole[: whole.index("径") + 1].encode(codec)[:-1]).cause
