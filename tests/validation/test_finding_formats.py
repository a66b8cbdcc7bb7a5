import json

import rdflib
from lxml import html
from rdflib import SH

from qifkg.validation.engines import read_report
from tests.validation.command import BROKEN, run


def test_the_formats_say_the_same(write):
    write("bad.qif", BROKEN)
    json_, turtle, page = (
        run("validate", "bad.qif", "--format", name).stdout for name in ("json", "ttl", "html")
    )
    findings = json.loads(json_)["findings"]
    messages = {finding["message"] for finding in findings}
    assert list(findings[0]) == ["rule", "severity", "file", "line", "id", "message"]
    assert len(messages) == 2
    report = rdflib.Graph().parse(data=turtle, format="turtle")
    assert {result.message for result in read_report(report)} == messages
    assert [conforms.value for conforms in report.objects(None, SH.conforms)] == [False]
    tree = html.fromstring(page)
    assert messages <= {cell.text_content() for cell in tree.iter("td")}
    assert tree.xpath("//td/b | //@src | //@href") == []
