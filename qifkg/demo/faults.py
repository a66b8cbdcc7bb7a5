"""The extra documents that faults in links need, and where each fault is to be found."""

from pathlib import Path, PurePosixPath

from qifkg.demo.document import Document
from qifkg.demo.resources_file import write_fixtures
from qifkg.demo.revisions import TIGHTENED
from qifkg.demo.schedule import SPOILED
from qifkg.demo.truth import File, Planted

_FIXTURE_LISTS = {"unresolved-link": "lost fixtures", "ambiguous-link": "fixtures"}
_CULPRITS = {
    "verdict-mismatch": f"measurement {SPOILED}",
    "missing-nonconformance": f"measurement {SPOILED}",
    "limits-differ": f"measurement {TIGHTENED}",
}


def write_twins(folder: Path) -> tuple[list[File], Planted]:
    """Two different documents under one QPId. Without them no link can be ambiguous."""
    twins = [
        write_fixtures(folder, Document(name, _FIXTURE_LISTS["ambiguous-link"]), serial)
        for name, serial in (("fixtures-1.qif", "FIX-01"), ("fixtures-2.qif", "FIX-02"))
    ]
    return twins, Planted("qpid-clash", twins[-1].path.name, None)


def broken_link(document: Document, fault: str | None) -> str:
    """A reference to a fixture, since nothing else that an audit checks depends on one."""
    return document.ref("FixtureId", "fixture", _fixtures(fault)) if fault in _FIXTURE_LISTS else ""


def planted_in(document: Document, fault: str) -> Planted:
    if fault in _FIXTURE_LISTS:
        culprit = document.link(_fixtures(fault))
    else:
        culprit = document.id(_CULPRITS.get(fault, "results"))
    return Planted(fault, PurePosixPath(document.name).name, culprit)


def _fixtures(fault: str) -> Document:
    # With no URI, no file name can settle the link, and no check looks for a missing file.
    fixtures = Document(_FIXTURE_LISTS[fault], on_disk=False)
    fixtures.id("fixture")
    return fixtures
