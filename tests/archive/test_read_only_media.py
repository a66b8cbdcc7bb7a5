"""A store on a disc. Root may write anywhere, so the refusals are imitated."""

import errno
import io
import os
import shutil
from pathlib import Path

import pytest

from qifkg import verify_bag
from tests.archive_scenes import tree
from tests.documents import plan_file
from tests.released.packed import unpacked
from tests.store.harmed_stores import make_history

pytestmark = pytest.mark.usefixtures("core_ontology_only")
COMMANDS = [("query", "parts"), ("export", "parts"), ("audit", "--format", "csv")]


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return make_history(tmp_path_factory.mktemp("history"))


def make_read_only(monkeypatch, home, number):
    """`os.access` goes on calling the folder writable, as it does on Windows."""

    def guarded(real, writes):
        def call(path, *arguments, **options):
            is_inside = isinstance(path, str | Path) and Path(path).absolute().is_relative_to(home)
            if is_inside and writes(*arguments, **options):
                raise OSError(number, os.strerror(number), str(path))
            return real(path, *arguments, **options)

        return call

    monkeypatch.setattr(io, "open", guarded(io.open, lambda mode="r", *_, **__: mode[0] != "r"))
    monkeypatch.setattr(os, "open", guarded(os.open, lambda flags, *_, **__: flags & os.O_CREAT))
    for name in ("mkdir", "unlink", "replace", "utime"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name), lambda *_, **__: True))


@pytest.mark.parametrize(
    ("index", "number"), [("whole", errno.EACCES), ("none", errno.EROFS), ("older", errno.EACCES)]
)
def test_retrieve_fixity_and_export(run, history, home, monkeypatch, index, number):
    shutil.copytree(history / "store", home)
    if index != "whole":
        shutil.rmtree(home / "index")
    if index == "older":
        shutil.copytree(history / "backup/index", home / "index")
    before = tree(home)
    make_read_only(monkeypatch, home, number)
    assert (run("retrieve", "plan.qif").out, run("retrieve", "model.stp").out) == (
        plan_file(),
        "solid",
    )
    assert run("retrieve", "taken.qif", "--with-dependencies", "-o", "all").code == 0
    assert set(tree("all")) == {"taken.qif", "plan.qif"}
    assert run("archive", "fixity").err.endswith("5 files checked: all are intact.\n")
    assert run("archive", "export", "bag").code == 0
    assert (verify_bag("bag").ok, verify_bag("bag").documents) == (True, 4)
    assert index == "older" or "SN-1" in run("query", "parts").out
    assert tree(home) == before


def test_the_store_of_an_earlier_release_gives_todays_answers(run, tmp_path, monkeypatch, caplog):
    disc = unpacked("store-204f6b8", tmp_path)
    copy = shutil.copytree(disc, tmp_path / "copy")
    expected = [run(*command, "--store", copy).out for command in COMMANDS]
    assert "PASS" in expected[0] or "FAIL" in expected[0]
    before = tree(disc)
    make_read_only(monkeypatch, disc, errno.EROFS)
    found = [run(*command, "--store", disc) for command in COMMANDS]
    assert [each.out for each in found] == expected
    assert caplog.text.count("so one is made in a temporary folder") == 1
    assert tree(disc) == before
