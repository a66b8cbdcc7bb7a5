import pytest

from qifkg.reports.first_article.text_wrap import wrapped
from tests.audit.cases import judged
from tests.documents import MM, characteristics, document, results, units

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def with_word(text):
    kind = "UserDefinedAttribute"
    taken = judged("PASS", text.replace("<", "&lt;"), kind=kind)
    return document(units(MM) + characteristics(kind, "", "") + results(taken))


@pytest.mark.slow
@pytest.mark.parametrize("text", ["=1+1", "{=SUM(A1)}", "http://example.org", "<r><t>x</t></r>"])
def test_users_text_stays_text(fair, store_of, text):
    assert fair(store_of(a=with_word(text))).lines[0].result == text


def test_long_text_goes_on_in_further_rows(fair, store_of):
    text = " ".join(f"word{number}" for number in range(4000))
    assert len(text) > 32_767
    report = fair(store_of(a=with_word(text)))
    assert "".join(line.result for line in report.lines) == text
    names = report.names
    assert "".join(cell for (cell,) in names["Form3_Field9"]) == text
    assert len(names["Form3_Field5"]) == len(names["Form3_Lines"]) == len(report.lines)
    heights = [float(row.get("ht")) for row in report.xml[2].iter("{*}row")]
    assert 200 < max(heights) < 409


def test_each_sheet_is_set_up_for_printing(fair, store_of):
    report = fair(store_of(a=with_word("ok")))
    titles = report.book.iterfind(".//{*}definedName[@name='_xlnm.Print_Titles']")
    assert [each.text for each in titles] == [
        "'Form 1'!$1:$3",
        "'Form 2'!$1:$3",
        "'Form 3'!$1:$5",
        "Missing!$1:$2",
    ]
    for sheet in report.xml:
        assert "Page &P of &N" in sheet.findtext(".//{*}oddFooter")
        assert sheet.find("{*}pageSetup").get("fitToHeight") == "0"


def test_text_wraps_at_spaces_and_line_breaks_and_within_a_long_word():
    assert wrapped("00 00 00\n\n00000000", 3.5) == ["00 00 ", "00\n", "\n", "00000", "000"]
    assert len(wrapped("W" * 20, 5)) > len(wrapped("i" * 20, 5))
    assert wrapped("漢字漢字", 3) == ["漢字", "漢字"]
