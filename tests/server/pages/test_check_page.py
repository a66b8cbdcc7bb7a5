"""A file is checked as by `qifkg validate`, and nothing of it is kept."""

import io
import zipfile

import pytest
from lxml import html

import qifkg
from tests import documents as d
from tests.server.pages.odd import MARKUP
from tests.server.pages.visits import Page, post
from tests.server.servers import BEARER, BROWSER, serving, until

FAULTY = d.results_file(41, plan=98)


def upload(server, name, data, headers=BROWSER):
    name = name.replace('"', "%22")
    body = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
    data = data.encode() if isinstance(data, str) else data
    headers = headers | {"Content-Type": "multipart/form-data; boundary=edge"}
    reply = server.request("POST", "/check", body.encode() + data + b"\r\n--edge--\r\n", headers)
    return Page(server, reply.status, html.fromstring(reply.text))


def test_the_findings_are_those_of_validate_and_nothing_stays(odd, tmp_path):
    server = odd.server
    # UTF-16 has bytes that would not survive being taken for text or for line ends.
    data = FAULTY.replace("\n", "\r\n").replace("UTF-8", "UTF-16").encode("utf-16")
    (path := tmp_path / "Prüfung 測定.qif").write_bytes(data)
    page = upload(server, path.name, data)
    expected = [[f"line {f.line}", f.rule, f.message] for f in qifkg.validate(path)]
    assert expected
    assert [[line, *rest] for line, _, *rest in page.rows("Findings")] == expected
    assert path.name in page.text
    assert server.spooled() == []
    assert len(qifkg.Store(server.store).query("documents")) == len(odd.files)


def test_links_are_sought_in_the_store_and_in_the_archive(odd):
    def names_the_plan(data, number):
        page = upload(odd.server, "some", data)
        assert page.status == 200
        return d.qpid(number) in page.text

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("results.qif", FAULTY)
        archive.writestr("plan.qif", d.plan_file(98))
    assert names_the_plan(FAULTY, 98)
    assert not names_the_plan(packed.getvalue(), 98)
    assert not names_the_plan(d.results_file(42, plan=5), 5)


@pytest.mark.parametrize("name", [MARKUP, "../../up.qif", "..", "NUL.qif", "測" * 300])
def test_a_name_is_only_text(odd, name):
    page = upload(odd.server, name, FAULTY)
    assert page.root.findtext(".//h2") == name.replace('"', "%22")
    assert not page.root.xpath("//*[@id='planted'] | //@onerror")
    assert odd.server.spooled() == []


@pytest.mark.parametrize(
    ("name", "data", "status", "message"),
    [
        ("cut.qif", "<QIFDocument>\n<a>", 400, "cut.qif:"),
        ("empty.qif", "", 400, "empty.qif: "),
        ("bad.zip", b"PK\x03\x04\xff", 400, "bad.zip: the archive is damaged"),
        ("", "", 400, "Choose one file"),
        ("big.qif", " " * (1 << 20), 413, "The file is larger than the server's limit of 1 MB"),
    ],
    ids=["cut", "empty", "damaged", "none", "large"],
)
def test_what_cannot_be_checked_is_explained(odd, name, data, status, message):
    page = upload(odd.server, name, data)
    assert page.status == status
    assert page.root.xpath("string(//*[@role='alert'])").startswith(message)
    assert "no findings" not in page.text
    assert str(odd.server.folder) not in page.text


def test_another_kind_of_post_is_refused(odd):
    assert post(odd.server, "/check", file=FAULTY).status == 415


def test_it_needs_the_login_and_a_known_host(locked):
    assert upload(locked, "a.qif", "").status == 401
    assert "Host" in upload(locked, "a.qif", "", BROWSER | BEARER | {"Host": "other.test"}).text
    assert "a.qif: " in upload(locked, "a.qif", "", BROWSER | BEARER).text


@pytest.mark.slow
def test_a_check_is_stopped_at_the_time_limit_and_leaves_nothing(tmp_path):
    many = d.document(d.results(*(d.measurement(100 + n) for n in range(3000))), 1)
    with serving(tmp_path / "store", tmp_path, "--workers", 1, "--timeout", 0.1) as server:
        page = upload(server, "long.qif", many)
        assert (page.status, "The check was stopped" in page.text) == (504, True)
        until(lambda: not server.spooled())
