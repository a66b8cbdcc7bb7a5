"""Delete, cut or roll back each file of a store: the answer is right, or the remedy works."""

import random
import re
import shutil

import pytest

from tests.store.harmed_stores import follow_remedies, make_history

pytestmark = pytest.mark.usefixtures("core_ontology_only")

#: One of each kind is harmed. A kind that is not in the backup under its name gets another's bytes.
KINDS = [
    "FORMAT",
    "log.jsonl",
    "log.end-*",
    "originals/*/*",
    "index/VERSION",
    "index/catalog.sqlite",
    "index/catalog.crc32",
    "index/current.json",
    "index/checkpoints/*/CURRENT",
    "index/checkpoints/*/MANIFEST-*",
    "index/checkpoints/*/OPTIONS-*",
    "index/checkpoints/*/*.sst",
    "index/checkpoints/*/*.log",
    "index/checkpoints/*/sizes.json",
    "index/checkpoints/*/dropped*",
    "index/tables/*.json",
    "index/tables/*/measurements.parquet",
    "index/tables/*/*.parquet",
]
#: Between them, these read the catalogue, the graph, the tables and every original.
COMMANDS = [
    ["status"],
    ["query", "documents", "--format", "csv"],
    ["query", "measurements", "--format", "csv"],
    ["retrieve", "taken.qif"],
    ["retrieve", "model.stp"],
    ["check", "--quick"],
]
ANSWERS = {}


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return make_history(tmp_path_factory.mktemp("history"))


@pytest.fixture
def store(history, tmp_path, run):
    path = shutil.copytree(history / "store", tmp_path / "qifkg-store")
    if not ANSWERS:
        ANSWERS.update({tuple(command): run(*command).out for command in COMMANDS})
    return path


def assert_right_or_remedied(run, chance):
    for command in chance.sample(COMMANDS, len(COMMANDS)):
        done = run(*command)
        if done.code or "is not indexed" in done.err:
            follow_remedies(run, done)
            done = run(*command)
        assert (done.code, done.out) == (0, ANSWERS[tuple(command)]), (command, done.err)


def test_every_file_of_a_store_is_of_a_kind(history):
    store = history / "store"
    files = {path for path in store.rglob("*") if path.is_file() and path.name != "writer.lock"}
    assert files == {path for kind in KINDS for path in store.glob(kind)}


@pytest.mark.slow
@pytest.mark.parametrize("harm", ["delete", "cut", "roll back"])
@pytest.mark.parametrize("kind", KINDS)
def test_one_file_is_harmed(run, history, store, kind, harm):
    chance = random.Random(f"{kind} {harm}")
    # Names in the index are random, and sizes hardly.
    path = chance.choice(sorted(store.glob(kind), key=lambda p: (p.stat().st_size, p.name)))
    before = path.read_bytes()
    if harm == "delete":
        path.unlink()
    elif harm == "cut":
        path.write_bytes(before[: chance.randrange(len(before) or 1)])
    else:
        older = sorted((history / "backup").glob(kind))
        older = [each for each in older if each.name == path.name] or older
        path.write_bytes(chance.choice(older).read_bytes())
    if not path.exists() or path.read_bytes() != before:
        assert_right_or_remedied(run, chance)


@pytest.mark.parametrize(
    "put_back",
    [
        ["index/catalog.sqlite", "index/current.json", "index/checkpoints/*", "index/tables/*"],
        ["index/current.json", "index/checkpoints/*", "index/tables/*"],
    ],
)
def test_part_of_a_backup_is_copied_over_the_store(run, history, store, put_back):
    for path in (path for pattern in put_back for path in (history / "backup").glob(pattern)):
        copy = shutil.copytree if path.is_dir() else shutil.copyfile
        copy(path, store / path.relative_to(history / "backup"))
    assert_right_or_remedied(run, random.Random(1))


@pytest.mark.slow
@pytest.mark.parametrize(
    "edit",
    [
        lambda log: log[:-1],
        lambda log: log.replace(b"\n", b"\r\n"),
        lambda log: log.replace(b"\n", b"\0", 1),
        lambda log: log.replace(b"taken.qif", b"token.qif"),
        lambda log: re.sub(rb'[^\n]*"name":"early[^\n]*\n', b"", log),
        lambda log: b"".join(reversed(log.splitlines(keepends=True))),
    ],
    ids=["last line end", "CRLF", "joined", "edited", "line lost", "reversed"],
)
def test_the_log_is_harmed_within(run, store, edit):
    (store / "log.jsonl").write_bytes(edit((store / "log.jsonl").read_bytes()))
    assert run("check", "--quick").code == 1
    assert_right_or_remedied(run, random.Random(2))
