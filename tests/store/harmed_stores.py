"""A small store with a history, a backup from its middle, and the remedies that commands print."""

import re
import shlex
import shutil

from qifkg import Store
from tests.archive_scenes import naming
from tests.documents import plan_file, results_file, write


def make_history(folder):
    """Fill `folder` with `in`, `store`, and the `backup` that was taken after the first ingest."""
    first, later = folder / "in/first", folder / "in/later"
    write(first, plan=plan_file(), early=results_file(3, serial="SN-3"), wrong=plan_file(9))
    write(later, taken=results_file(), copy=results_file(), design=naming("model.stp", number=5))
    (later / "model.stp").write_bytes(b"solid")
    store = Store(folder / "store")
    assert store.ingest(first, validate=False).ok
    shutil.copytree(folder / "store", folder / "backup")
    store.remove("wrong.qif")
    assert store.ingest(later, validate=False, plant="Ulm").ok
    return folder


def remedy_in(done):
    """The arguments of the first command that a failed run tells the user to run."""
    found = re.search(r"`qifkg ([^`]+)`", done.out + done.err)
    assert found, f"no remedy in: {done.out}{done.err}"
    return [word.strip("\"'") for word in shlex.split(found[1], posix=False)]


def follow_remedies(run, done):
    """Run what is printed; `check` may name a further command."""
    for _ in range(3):
        done = run(*remedy_in(done))
        if done.code == 0:
            return
    raise AssertionError(f"the remedies do not end: {done.out}{done.err}")
