"""The official samples, against the findings of the standard's own checks."""

import csv
from collections import Counter
from pathlib import Path

import pytest

from qifkg.validation.file_run import validate_files

pytestmark = pytest.mark.slow

#: Defects that the samples really have, and that neither the XSD nor the XSLT checks look for.
DEFECTS = {
    ("ExternalReferencesAndQPIds/All-in-one.QIF", "reference", ""): (
        "FormalStandardId is 9, the id of a sphericity measurement"
    ),
    ("Results/QIF_PTS_SAMPLE.QIF", "reference", "828"): (
        "a point's WholePointSetId is the id of the point itself, not of a point set"
    ),
}


def test_the_errors_are_the_official_ones_and_the_known_defects(reference):
    with (reference / "expected/official-findings.tsv").open(encoding="utf-8") as file:
        official = [(r["file"], r["rule"], r["id"]) for r in csv.DictReader(file, delimiter="\t")]
    folder = reference / "samples/3.0"
    outcome = validate_files(folder)
    errors = [
        (Path(f.file).relative_to(folder).as_posix(), f.rule, f.id or "")
        for f in outcome.findings
        if f.severity == "error"
    ]
    assert (len(official), len(outcome.files), outcome.errors) == (101, 59, [])
    assert Counter(errors) == Counter([*official, *DEFECTS])
    # Every array of the samples is whole.
    assert not {"array-count", "parallel-arrays"} & {f.rule for f in outcome.findings}
