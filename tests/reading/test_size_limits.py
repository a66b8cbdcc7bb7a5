import gzip
import re
import socket
import zipfile
from pathlib import Path

import pytest

from qifkg import Store, limits
from qifkg.conversion import open_files
from tests.documents import document, link, listed, plan_file, results, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

SECRET = "content of another file"
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def causes(path):
    return [error.cause for error in open_files(path).errors]


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"^\| `(MAX_\w+)` \| ([\d,]+) \|", page, re.MULTILINE))
    assert stated == {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}


def test_a_scan_of_500_megabytes_is_within_the_limits():
    assert 500 << 20 < limits.MAX_FILE_BYTES <= limits.MAX_UNPACKED_BYTES


@pytest.mark.parametrize("name", ["a.qif", "a.qif.gz", "a.zip"])
def test_the_size_of_a_file_packed_or_not(tmp_path, monkeypatch, name):
    data = (plan_file() + " " * 100_000).encode()
    if name.endswith(".zip"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.qif", data)
    else:
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(data))
    assert causes(tmp_path) == []
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(data) - 1)
    assert causes(tmp_path) == [f"larger than the limit of {len(data) - 1:,} bytes a file"]


def test_a_member_cannot_unpack_to_more_than_it_states(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.qif", plan_file() + " " * 100_000)
        archive.getinfo("a.qif").file_size = 5000
    assert "damaged" in causes(tmp_path)[0]


@pytest.mark.parametrize(
    ("name", "value"), [("MAX_MEMBERS", 3), ("MAX_UNPACKED_BYTES", 3 * len(plan_file()))]
)
def test_the_size_of_an_archive(tmp_path, monkeypatch, name, value):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number in range(3):
            archive.writestr(f"{number}.qif", plan_file(number))
    monkeypatch.setattr(limits, name, value)
    assert causes(tmp_path) == []
    monkeypatch.setattr(limits, name, value - 1)
    assert f"than the limit of {value - 1:,} " in causes(tmp_path)[0]


def test_the_number_of_elements(tmp_path, monkeypatch):
    write(tmp_path, a=document("<UserDataXML>" + "<a/><b></b>" * 50 + "</UserDataXML>"))
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 103)
    assert causes(tmp_path) == []
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 102)
    assert causes(tmp_path) == ["more elements than the limit of 102 a file"]


def nested(depth):
    return document(f'<a {XSI} xsi:type="x">' * (depth - 1) + "</a>" * (depth - 1))


def plan_steps(depth):
    """Known elements, which the mapper descends into, down to the given depth."""
    groups = (depth - 3) // 2
    inner = '<Steps n="1"><UnorderedActionGroup>'
    steps = inner * groups + "</UnorderedActionGroup></Steps>" * groups
    return document(f"<Plan><UnorderedPlanRoot>{steps}</UnorderedPlanRoot></Plan>")


@pytest.mark.parametrize("make", [nested, plan_steps])
def test_the_deepest_file_goes_in(tmp_path, make):
    assert Store(tmp_path / "store").ingest(write(tmp_path, a=make(limits.MAX_DEPTH))).ok


@pytest.mark.parametrize("depth", [limits.MAX_DEPTH + 1, 2000, 50_000])
def test_a_deeper_file_is_refused(tmp_path, depth):
    (error,) = open_files(write(tmp_path, a=nested(depth))).errors
    assert (error.line, f"limit of {limits.MAX_DEPTH} levels" in error.cause) == (3, True)


def reaching_for(address):
    """Files that name an address in each way that XML and QIF have. The first six are refused."""
    named = document(f"<Header><Description>&e;</Description></Header>{results()}")
    hints = f'{XSI} xsi:schemaLocation="http://qifstandards.org/xsd/qif3 {address}" idMax'
    include = f'<i:include xmlns:i="http://www.w3.org/2001/XInclude" href="{address}"/>'
    entity = f'<!DOCTYPE QIFDocument [<!ENTITY e SYSTEM "{address}">]>'
    external = f'<!DOCTYPE QIFDocument SYSTEM "{address}">'
    return [
        entity + named,
        (entity + named).encode("utf-16"),
        f"{entity}<QIFDocumentWrapper>{named}{named}</QIFDocumentWrapper>",
        f'<!DOCTYPE QIFDocument [<!ENTITY % p SYSTEM "{address}"> %p;]>' + named,
        external + named,
        external + plan_file(3).replace('idMax="999"', 'idMax="9&e;9"'),
        external + plan_file(4),
        f'<?xml-stylesheet href="{address}"?>' + plan_file(5).replace("idMax", hints),
        document(f"<UserDataXML>{include}</UserDataXML>", 6),
        document(listed("ExternalQIFReferences", link(1, 99, address)), 7),
    ]


def test_nothing_that_a_file_names_is_fetched_or_read(run, tmp_path):
    (tmp_path / "other.dtd").write_text(f'<!ENTITY e "{SECRET}">', encoding="utf-8")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        web = f"http://127.0.0.1:{listener.getsockname()[1]}/other.dtd"
        for at, address in enumerate([web, (tmp_path / "other.dtd").as_uri(), "other.dtd"]):
            files = {f"{at}-{n}": text for n, text in enumerate(reaching_for(address))}
            write(tmp_path / "given", **files)
        converted, ingested = run("convert", "given"), run("ingest", "given")
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert SECRET not in converted.out + converted.err + ingested.err
    for done in (converted, ingested):
        refused = re.findall(r"(\d-\d)\.qif:\d+: .*expands no entities", done.err)
        assert sorted(refused) == [f"{at}-{n}" for at in range(3) for n in range(6)]
    assert "12 files stored" in ingested.err


def test_a_cited_file_outside_the_paths_given_is_not_read(tmp_path):
    (plan,) = write(tmp_path, plan=plan_file())
    taken = write(
        tmp_path / "given", a=results_file(uri="../plan.qif"), b=results_file(3, uri=plan)
    )
    store = Store(tmp_path / "store")
    assert store.ingest(taken).ok
    assert [row["item"] for row in store.query("measurements")] == [None, None]


def test_entities_that_multiply_are_refused_unexpanded(tmp_path):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    write(tmp_path, a=f'<!DOCTYPE QIFDocument [<!ENTITY e0 "x">{levels}]>' + document("&e12;"))
    assert "the DOCTYPE defines an entity" in causes(tmp_path)[0]


def test_a_doctype_cannot_give_attributes_a_default(tmp_path):
    write(tmp_path, a='<!DOCTYPE QIFDocument [<!ATTLIST Id xId CDATA "1">]>' + plan_file())
    assert "the DOCTYPE defines attributes" in causes(tmp_path)[0]
