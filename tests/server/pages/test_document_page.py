import hashlib
from email.message import Message
from urllib.parse import unquote

import pytest

from qifkg.server.pages.original_page import disposition
from qifkg.store.record import originals
from qifkg.store.record.folder import StoreFolder
from tests.server.pages.odd import ODD_NAME
from tests.server.pages.visits import found, text_of


def test_a_finding_leads_to_its_line_in_any_encoding(odd):
    page = found(odd.server, f"{ODD_NAME}.qif")
    assert ["line 1203", "error", "structure"] in [row[:3] for row in page.rows("Findings")]
    assert page.href("line 1203").endswith("#L1203")
    lines = page.follow("line 1203")
    assert "1,001 to 1,204 of 1,204 lines" in lines.text
    line = lines.root.get_element_by_id("L1203")
    assert line.find("code").text == "<Größe/>"
    assert text_of(line.find("p")).startswith("error")
    assert "501 to 1,000 of" in lines.follow("Previous").text


@pytest.mark.parametrize("name", [ODD_NAME, "one-line"])
def test_the_original_is_downloaded_as_it_came(odd, name):
    reply = odd.server.get(found(odd.server, f"{name}.qif").href("Download"))
    assert reply.body == odd.files[name].read_bytes()
    assert reply.media_type == "application/octet-stream"
    assert unquote(reply.headers["Content-Disposition"].partition("UTF-8''")[2]) == f"{name}.qif"


def test_no_file_name_breaks_out_of_its_header():
    name = 'a"; x=\\\r\nSet-Cookie: é/../%41.qif'
    header = Message()
    header["Content-Disposition"] = disposition(name)
    assert disposition(name).isascii()
    assert disposition(name).isprintable()
    keys = [key for key, _ in header.get_params(header="Content-Disposition")]
    assert keys == ["attachment", "filename", "filename"]


def test_a_line_too_long_to_show_says_how_much_is_left(odd):
    rest = odd.files["one-line"].stat().st_size - 1_000_000
    page = found(odd.server, "one-line.qif").follow("View the original")
    assert f"The line goes on for {rest:,} bytes" in page.text


def test_a_damaged_original_is_not_handed_out(odd):
    data = odd.files["plan"].read_bytes()
    stored = originals.path_of(StoreFolder(odd.server.store), hashlib.sha512(data).hexdigest())
    page = found(odd.server, "plan.qif")
    stored.chmod(0o644)
    stored.write_bytes(data.replace(b"0.1", b"0.2"))
    try:
        refused = [page.follow(link) for link in ("View the original", "Download the original")]
    finally:
        stored.write_bytes(data)
    assert [(each.status, "is damaged" in each.text) for each in refused] == [(500, True)] * 2


def test_a_document_names_those_around_it(odd):
    cited_by = [row[:2] for row in found(odd.server, "plan.qif").rows("Other documents")]
    assert cited_by == [["is cited by", "copy-1.qif"], ["is cited by", "copy-2.qif"]]
    assert found(odd.server, "orphan.qif").rows("Other documents")[0][2] == "missing"
