import gzip
import hashlib
import io
import pickle
import random
import tarfile
import zipfile

import pytest

from qifkg import Store
from qifkg.conversion import open_files
from qifkg.reading.file_search import find_files
from qifkg.store.record import originals
from qifkg.store.record.folder import StoreFolder
from tests.documents import nquads, plan_file, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

PLAN, TAKEN = plan_file().encode(), results_file().encode()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def encrypted(data):
    """The archive with its first member marked as encrypted."""
    flags = data.index(b"PK\x01\x02") + 8
    return data[:flags] + b"\1" + data[flags + 1 :]


def tarred(name, content):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        info = tarfile.TarInfo(name)
        info.size = len(content)
        archive.addfile(info, io.BytesIO(content))
    return data.getvalue()


def put(folder, contents):
    folder.mkdir(exist_ok=True)
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return folder


@pytest.mark.parametrize(
    "contents",
    [
        {"a.zip": zipped({"dir/plan.qif": PLAN, "dir\\sub\\taken.qif": TAKEN, "a.pdf": b"%PDF"})},
        {"a.ZIP": zipped({"plan.qif": PLAN}, zipfile.ZIP_STORED), "taken.qif": TAKEN},
        {"plan.qif.gz": gzip.compress(PLAN), "taken.qif.GZ": gzip.compress(TAKEN)},
        {"plan.qif": gzip.compress(PLAN), "x.qif": zipped({"taken.qif": TAKEN})},
        {"plan.qif.gz": PLAN, "taken.qif": TAKEN},
    ],
    ids=["zip", "stored", "gzip", "misnamed", "unpacked on download"],
)
def test_packed_files_give_the_clean_documents(tmp_path, contents):
    clean = nquads(*write(tmp_path / "clean", plan=PLAN, taken=TAKEN))
    assert nquads(put(tmp_path / "packed", contents)).replace(".qif.gz", ".qif") == clean


def test_a_member_knows_its_names_and_survives_pickling(tmp_path):
    put(tmp_path, {"a.zip": zipped({"dir/é x.qif": PLAN}), "b.xml.gz": gzip.compress(TAKEN)})
    files, _ = find_files(tmp_path)
    member, packed = pickle.loads(pickle.dumps(files))
    assert [member, packed] == files
    assert (member.name, member.size, member.read()) == ("é x.qif", len(PLAN), PLAN)
    assert member.label == member.origin == f"{tmp_path / 'a.zip'}/dir/é x.qif"
    assert member.path == tmp_path / "a.zip"
    assert (packed.name, packed.size, packed.read()) == ("b.xml", len(TAKEN), TAKEN)


def test_the_store_keeps_the_member_as_the_original(tmp_path):
    put(tmp_path, {"a.zip": zipped({"plan.qif": PLAN})})
    assert Store(tmp_path / "store").ingest(tmp_path / "a.zip").ok
    sha512 = hashlib.sha512(PLAN).hexdigest()
    assert originals.read(StoreFolder(tmp_path / "store"), sha512, "plan.qif") == PLAN


def test_what_holds_no_qif_is_passed_over_unless_named(tmp_path):
    litter = b"\x00\x05\x16\x07\x00\x02\x00\x00"
    members = {"a.xml": PLAN, "b.xml": b"<b/>", "__MACOSX/._a.qif": litter, "folder.qif/": b""}
    others = {"photos.zip": zipped({"a.jpg": b"x"}), "log.gz": gzip.compress(b"started")}
    library = open_files(put(tmp_path, {"a.zip": zipped(members), **others}))
    assert (library.errors, [f.name for (f,) in library.files.values()]) == ([], ["a.xml"])
    causes = [error.cause for error in open_files([tmp_path / name for name in others]).errors]
    assert [cause.split()[-1] for cause in causes] == ["archive", "file"]


def test_the_list_of_members_is_read_once(tmp_path, monkeypatch):
    put(tmp_path, {"a.zip": zipped({f"{n:05}.qif": plan_file(n) for n in range(1000)})})
    files = pickle.loads(pickle.dumps(find_files(tmp_path)[0]))
    monkeypatch.delattr(zipfile, "ZipFile")
    assert [file.read().decode() for file in files] == [plan_file(n) for n in range(1000)]


STORED = zipped({"plan.qif": PLAN}, zipfile.ZIP_STORED)
REFUSED = {
    "locked.zip/plan.qif": (encrypted(STORED), "encrypted"),
    "cut.zip": (STORED[:-30], "damaged or cut short"),
    "empty.zip": (b"", "damaged or cut short"),
    "flipped.zip/plan.qif": (STORED.replace(b"Bore", b"Core"), "damaged"),
    "outer.zip/inner.zip": (zipped({"inner.zip": STORED}), "archive inside an archive"),
    "outer.zip/a.qif.gz": (zipped({"a.qif.gz": gzip.compress(PLAN)}), "archive inside"),
    "inner.zip.gz": (gzip.compress(STORED), "archive inside an archive"),
    "bzip2.zip/plan.qif": (zipped({"plan.qif": PLAN}, zipfile.ZIP_BZIP2), "other than Deflate"),
    "cut.qif.gz": (gzip.compress(PLAN)[:-20], "damaged or cut short"),
    "checksum.qif.gz": (gzip.compress(PLAN)[:-8] + bytes(8), "damaged"),
    "all.tar.gz": (tarred("plan.qif", PLAN), "unpack it first"),
}


@pytest.mark.parametrize("label", REFUSED)
def test_a_bad_archive_is_an_error_and_the_rest_goes_in(tmp_path, label):
    content, cause = REFUSED[label]
    library = open_files(put(tmp_path, {label.split("/")[0]: content, "taken.qif": TAKEN}))
    (error,) = library.errors
    assert error.file == str(tmp_path / "x")[:-1] + label
    assert cause in error.cause
    assert [file.name for (file,) in library.files.values()] == ["taken.qif"]


def test_one_locked_member_does_not_keep_out_the_others(run, tmp_path):
    put(tmp_path, {"a.zip": encrypted(zipped({"plan.qif": PLAN, "taken.qif": TAKEN}))})
    done = run("ingest", "a.zip")
    assert (done.code, "a.zip/plan.qif: encrypted" in done.err) == (2, True)
    assert [row["file"] for row in Store("qifkg-store").query("documents")] == ["taken.qif"]


@pytest.mark.parametrize("name", ["a.zip", "a.qif.gz"])
def test_a_damaged_archive_gives_an_error_or_the_true_bytes(tmp_path, name):
    whole = zipped({"é.qif": PLAN}) if name == "a.zip" else gzip.compress(PLAN, mtime=0)
    chance = random.Random(1)
    for at in range(len(whole)):
        flipped = whole[:at] + bytes([whole[at] ^ chance.randrange(1, 256)]) + whole[at + 1 :]
        for damaged in (flipped, whole[:at]):
            library = open_files(put(tmp_path, {name: damaged}))
            assert library.errors or [f.read() for (f,) in library.files.values()] == [PLAN]
