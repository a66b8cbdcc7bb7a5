"""The recall page and its downloads."""

import json

import pytest

from qifkg import Store
from tests.query.test_recall import CASES
from tests.server.pages.visits import visit
from tests.server.servers import serving

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recall")
    Store(folder / "store").ingest(CASES / "recall" / "device", validate=False)
    with serving(folder / "store", folder, "--workers", 1) as running:
        yield running


def test_the_page_lists_what_the_command_does(server, run):
    expected = run("recall", "--device", "z-100", "--store", server.store, "--format", "json").out
    page = visit(server, "/recall", by="device", key="z-100")
    assert [(row[0], row[2].split()[0]) for row in page.rows("Recalled parts")] == [
        (each["serial"], each["certainty"]) for each in json.loads(expected)["parts"]
    ]
    assert "13 parts: 9 certain, 4 possible" in page.text
    assert server.get(page.href("JSON")).body == expected.encode()
    assert server.get(page.href("Download for Excel")).body.startswith(b"PK")
    assert page.follow("D-PROBE").status == 200


def test_the_page_and_the_form_close_with_what_cannot_be_ruled_out(server):
    closing = "12 parts leave a sensor unnamed, and so cannot be ruled out"
    page = visit(server, "/recall", by="device", key="P-7")
    assert closing in page.text
    assert len(page.rows("Parts that cannot be ruled out")) == 12
    assert closing in visit(server, "/queries/recall-device", device="P-7").text


def test_mistakes_come_back_with_what_was_typed(server):
    page = visit(server, "/recall", by="lot", key="<b>L", until="soon")
    assert (page.status, page.root.xpath("//input[@name='key']/@value")) == (400, ["<b>L"])
    assert (
        "Nothing in the store has the lot '<b>L'"
        in visit(server, "/recall", by="lot", key="<b>L").text
    )
    assert server.get("/recall/download", {"key": "L", "format": "pdf"}).status == 400


@pytest.mark.parametrize(
    ("path", "asked"),
    [
        ("/api/queries/recall-device", {"device": "P-7"}),
        ("/api/queries/recall-device", {"device": "P-7", "format": "csv"}),
        ("/queries/recall-device", {"device": "P-7", "download": "csv"}),
        ("/recall/download", {"by": "device", "key": "P-7", "format": "csv"}),
    ],
)
def test_what_holds_only_rows_has_the_count_in_a_header(server, path, asked):
    assert server.get(path, asked).headers["Qifkg-Not-Ruled-Out"] == "12"
