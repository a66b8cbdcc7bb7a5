import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qifkg.errors import InputError
from qifkg.reading import whitespace
from qifkg.reading.xml_tree import read_tree
from tests.documents import (
    MM,
    Graph,
    characteristics,
    document,
    measurement,
    nquads,
    qpid,
    results,
    units,
    write,
)

CLEAN = document(units(MM) + characteristics(name="Bore &amp; face") + results())
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
QIF3 = "http://qifstandards.org/xsd/qif3"
PREFIXED = re.sub(r"<(/?)", r"<\1q:", CLEAN).replace("xmlns=", "xmlns:q=")
TYPED = CLEAN.replace("<Value>", '<Value xsi:type="MeasuredLinearValueType">')
OTHER = '<Note xmlns="##other"/>\n'


def wrapped(inner, more=""):
    return (
        f'<?xml version="1.0"?>\n<MTConnectAssets xmlns="urn:mtconnect.org:MTConnectAssets:2.0" '
        f'{more}>\n<Header/><Assets><QIFDocumentWrapper assetId="a>b">{inner}'
        "</QIFDocumentWrapper></Assets></MTConnectAssets>"
    )


def refusal(content):
    with pytest.raises(InputError) as caught:
        read_tree(content if isinstance(content, bytes) else content.encode(), "a.qif")
    return caught.value


SPELLINGS = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "indented": CLEAN.replace("><", ">\n\t<"),
    "prefixes": PREFIXED,
    "comment in a value": CLEAN.replace("10.05", "10<!-- mm -->.0<?pi?>5"),
    "CDATA": CLEAN.replace("10.05", "1<![CDATA[0.0]]>5").replace("&amp;", "<![CDATA[&]]>"),
    "character references": CLEAN.replace("10.05", "1&#48;&#x2E;05"),
    "xsi:type": TYPED.replace("idMax", f"{XSI} idMax"),
    "xsi:type for a substitute": CLEAN.replace(
        "<DiameterCharacteristicItem ",
        f'<CharacteristicItem {XSI} xsi:type="DiameterCharacteristicItemType" ',
    ).replace("</DiameterCharacteristicItem>", "</CharacteristicItem>"),
    "DOCTYPE": "<!DOCTYPE QIFDocument [<!ELEMENT QPId ANY>]>" + CLEAN,
    "long preamble": " " * 5000 + f"<!-- {'<a>' * 5000} -->" + CLEAN,
    "wrapper": f"<QIFDocumentWrapper>{CLEAN}</QIFDocumentWrapper>",
    "assets": wrapped(CLEAN),
    "assets in UTF-16": wrapped(CLEAN).encode("utf-16"),
    "prefix from the wrapper": wrapped(
        PREFIXED.replace(f'xmlns:q="{QIF3}"', ""), f'xmlns:q="{QIF3}"'
    ),
    "xsi from the wrapper": wrapped(TYPED, XSI),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_gives_the_clean_document(tmp_path, spelling):
    assert SPELLINGS[spelling] != CLEAN
    found = nquads(*write(tmp_path / "a", part=SPELLINGS[spelling]))
    assert found == nquads(*write(tmp_path / "b", part=CLEAN))


def test_a_wrapped_document_is_a_root_on_its_own_lines():
    root = read_tree(wrapped(CLEAN).encode(), "a.xml")
    assert (root.getparent(), root.sourceline, root[0].sourceline) == (None, 3, 4)


@pytest.mark.parametrize("times", [1, 500])
def test_a_namespace_that_is_no_uri_is_harmless(tmp_path, times):
    graph = Graph(tmp_path, a=document(results() + f"<UserDataXML>{OTHER * times}</UserDataXML>"))
    assert graph.values("?m a kg:CharacteristicMeasurement ; kg:value ?v") == ["10.05"]
    assert graph.values("?d qif:UserDataXML/rdf:value ?v")[0].count("##other") == times


@pytest.mark.parametrize("times", [0, 1, 500])
@pytest.mark.parametrize("fault", ["<a></b>", "<x:a/>", '<a b="1" b="2"/>', "&nbsp;", "<a>\1</a>"])
def test_harmless_namespaces_hide_no_real_error(times, fault):
    error = refusal(document(f"<UserDataXML>{OTHER * times}{fault}</UserDataXML>"))
    assert error.line == times + 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\xff\xfe", "empty"),
        (bytes(10_000), "zero bytes"),
        (b"!Type:Bank\nD01/02/2024\n", "Quicken"),
        (b"%PDF-1.7\n\xe2\xe3\xcf\xd3\n", "not an XML file"),
        (b"id;value\n1;10,05\n", "not an XML file"),
        (b"7z\xbc\xaf\x27\x1c", "unpack it first"),
        ("<html><body/></html>", "root element is html"),
        (CLEAN + CLEAN, "not well-formed XML: Extra content"),
        (CLEAN.replace("&amp;", "&"), "not well-formed XML"),
        (CLEAN.replace("10.05", "10\0.05"), "not well-formed XML"),
        (wrapped(""), "no QIF documents"),
    ],
    ids=range(13),
)
def test_a_refusal_names_its_cause(content, cause):
    assert cause in refusal(content).cause


def test_a_file_cut_anywhere_is_said_to_be_cut():
    causes = {refusal(CLEAN[:end]).cause for end in range(1, len(CLEAN.rstrip()))}
    assert causes == {"the file is cut short: it ends before </QIFDocument>"}


@pytest.mark.parametrize("text", ["10,05", "1.005,0", "10.05 mm", "10 05", "１０.０５", "1_0"])
def test_a_near_miss_of_a_number_keeps_its_text_and_is_no_number(tmp_path, text):
    graph = Graph(tmp_path, a=document(units(MM) + results(measurement(21, text), measurement(22))))
    rows = graph.rows(
        "SELECT ?text ?si { ?m a kg:CharacteristicMeasurement ; kg:value ?text "
        "OPTIONAL { ?m kg:valueSI ?si } }"
    )
    assert set(rows) == {(text, None), ("10.05", "0.01005")}


@pytest.mark.parametrize("text", ["03/04/2024 10:00", "04.03.2024", "2024-02-30T10:00:00"])
def test_a_near_miss_of_a_time_keeps_its_text_and_is_no_time(tmp_path, text):
    start = f"<InspectionStart>{text}</InspectionStart>"
    taken = results(before=f"<InspectionTraceability>{start}</InspectionTraceability>")
    graph = Graph(tmp_path, a=document(taken))
    assert graph.values("?t qif:InspectionStart ?v FILTER (DATATYPE(?v) = xsd:string)") == [text]
    assert graph.values("?r kg:time ?v") == []
    assert graph.values("?m a kg:CharacteristicMeasurement ; kg:value ?v") == ["10.05"]


def test_a_malformed_qpid_keeps_its_text_and_identifies_nothing(tmp_path):
    graph = Graph(tmp_path, a=CLEAN.replace(qpid(1), qpid(1)[:-1]))
    assert graph.values("?d qif:QPId ?v") == [qpid(1)[:-1]]
    assert graph.values("?d kg:qpid|kg:identifier ?v") == []
    assert graph.values("?m a kg:CharacteristicMeasurement ; kg:value ?v") == ["10.05"]


def test_holders_of_one_id_are_not_merged(tmp_path):
    graph = Graph(tmp_path, a=document(results(measurement(21, "1"), measurement(21, "2"))))
    rows = graph.rows("SELECT ?m ?v { ?m a kg:CharacteristicMeasurement ; kg:value ?v }")
    assert (len(dict(rows)), sorted(dict(rows).values())) == (2, ["1", "2"])


@given(st.lists(st.text(" \t\r\n\xa0x", max_size=40), min_size=20))
def test_white_space_is_treated_alike_in_texts_of_any_length(texts):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(whitespace, "_CHUNK", 5)
        for text in texts:
            inner = text.strip(" \t\r\n")
            assert whitespace.unindent(text) == re.sub(r"[ \t]*\n[ \t]*", "\n", inner)
            assert whitespace.collapse(text) == re.sub(r"[ \t\r\n]+", " ", inner)
