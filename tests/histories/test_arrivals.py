"""The order in which files arrive changes nothing, and no unrelated file clears a failure."""

import random
import subprocess
import sys
from collections import defaultdict

import pytest

from qifkg import Store
from tests.histories.answers import assert_same, dispositions
from tests.histories.seeds import every_seed
from tests.store.interruptions import stop_at

pytestmark = pytest.mark.slow

FAILED = "FAIL", "REWORK"
KILLED = 9
#: Dies, with no chance to tidy up, just before it flushes or renames for the nth time.
#: Other threads do not count, since they come in any order.
DIE = f"""
import itertools, os, sys, threading
from qifkg import Store
store, moment, action, *names = sys.argv[1:]
calls = itertools.count(1)
def fatal(real):
    def call(*arguments, **options):
        if threading.current_thread() is threading.main_thread() and next(calls) == int(moment):
            os._exit({KILLED})
        return real(*arguments, **options)
    return call
os.fsync, os.replace = fatal(os.fsync), fatal(os.replace)
if action == "ingest":
    Store(store).ingest(names, validate=False)
else:
    Store(store).remove(*names, force=True)
"""


@every_seed
def test_only_a_new_measurement_or_a_correction_clears_a_failure(folder, history, tmp_path):
    """The plans come first, since results say nothing without theirs."""
    chance = random.Random(history.seed)
    issues = chance.sample(history.issues, len(history.issues))
    # With the failures in early, each later file is a chance to clear one wrongly.
    early = [issue for issue in issues if any(entry.failed for entry in issue.entries)]
    store, files = Store(tmp_path / "store"), folder / "files"
    assert store.ingest([files / file.name for file in history.plans + early], validate=False).ok
    failed = defaultdict(set)
    for entry in (entry for issue in early for entry in issue.entries):
        failed[entry.label] |= entry.failed

    before = dispositions(store)
    assert set(before.values()) & set(FAILED)
    for issue in (issue for issue in issues if issue not in early):
        assert store.ingest(files / issue.name, validate=False).ok
        after = dispositions(store)
        cleared = {p for p in before if before[p] in FAILED and after.get(p) not in FAILED}
        measured = {
            entry.label
            for entry in issue.entries
            if any(line.diameter in failed[entry.label] for line, _ in entry.readings)
        }
        corrected = {entry.label for old in issue.issues[1:] for entry in old.entries}
        assert cleared <= measured | corrected, issue.name
        before = after
    assert_same(before.items(), [(p.label, p.disposition) for p in history.parts if p.serial])


def contents(store):
    """Every quad but those of the events and the ontology, and the table of parts."""
    query = """SELECT ?s ?p (STR(?o) AS ?text) (DATATYPE(?o) AS ?type) ?g {
        GRAPH ?g { ?s ?p ?o }
        FILTER (?g NOT IN (<https://w3id.org/qifkg/events>, <https://w3id.org/qifkg/ontology>)) }"""
    quads = [tuple(row.values()) for row in store.query(query)]
    return quads + store.frame("parts").to_csv(index=False).splitlines()


@every_seed
def test_a_store_built_in_any_order_equals_one_built_at_once(folder, store, history, tmp_path, run):
    chance = random.Random(history.seed)
    path, names = tmp_path / "store", sorted(history.texts)
    other, files = Store(path), folder / "files"

    def ingest(names, **options):
        assert other.ingest([files / name for name in names], validate=False, **options).ok

    def kill(action, arguments, moments):
        command = [sys.executable, "-c", DIE, path, chance.randint(1, moments), action, *arguments]
        assert subprocess.run(list(map(str, command)), check=False).returncode == KILLED

    chance.shuffle(names)
    first, *batches = (names[n::6] for n in range(6))
    ingest(first)
    stored, removed = list(first), []
    troubles = ["killed ingest", "killed removal", "stopped", "removal", "removal"]
    for batch, trouble in zip(batches, chance.sample(troubles, 5), strict=True):
        if trouble == "killed ingest":
            kill("ingest", [files / name for name in batch], moments=20)
        elif trouble == "stopped":
            with pytest.raises(KeyboardInterrupt):
                ingest(batch, progress=stop_at("indexing", 1))
        else:
            some = chance.sample(stored, 4)
            stored = [name for name in stored if name not in some]
            removed += some
            if trouble == "removal":
                other.remove(*some, force=True)
            else:
                kill("remove", some, moments=10)
        ingest(batch)
        stored += batch
    ingest(removed)
    assert_same(contents(other), contents(store))
    assert run("check", "--jobs", 1, "--store", path).code == 0

    # What is removed for good leaves no mark either.
    gone = chance.sample(names, 8) + [i.name for i in history.reports if i.corrects][:2]
    other.remove(*set(gone), force=True)
    fewer = Store(tmp_path / "fewer")
    assert fewer.ingest([files / name for name in names if name not in gone], validate=False).ok
    assert_same(contents(other), contents(fewer))
