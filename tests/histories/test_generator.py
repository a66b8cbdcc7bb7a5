"""The histories are valid QIF, owe nothing to qifkg, and hold what the laws are about."""

import os
import subprocess
import sys
from pathlib import Path

from lxml import etree

from tests.histories.seeds import SEEDS, every_seed
from tests.histories.truth import history_of

EVENTS = """single file, set file, batch file, self-contained file, cited plan, mm, inch,
    file that names no lot, placeholder, purchase, bought assembly, record of several levels,
    rework, cleared failure, rejection by eye, damage after an inspection,
    inspected again: same limits, inspected again: some lines, inspected again: opened limits,
    inspected again: new revision, inspected again: new balloons,
    pass of less, pass of another diameter with the balloon, pass only by opened limits,
    pass under another balloon, pass that may be the twin's,
    component removed, failed component removed, removed part built in again,
    serial number reused by another product, serial number reused: lot,
    serial number reused: supplier, serial number reused: spelling,
    serial number reused: two assemblies, twin whose lot is named late, copy of a mistaken issue,
    copy, later version that only adds, later version that repeats the earlier,
    corrected value, corrected serial number, corrected lot, corrected component, corrected twice,
    false failure, false pass, another part's serial number, serial number of no part"""

WRITE_ALONE = """
import sys
from pathlib import Path
from tests.histories.truth import History
History(int(sys.argv[1])).write(Path(sys.argv[2]))
assert "qifkg" not in sys.modules
"""


@every_seed
def test_the_files_are_valid(history, official_xsd):
    assert len(history.texts) > 30
    for text in history.texts.values():
        official_xsd.assertValid(etree.fromstring(text))


def test_the_seeds_have_every_kind_of_event():
    happened = {event for seed in SEEDS for event in history_of(seed).events}
    assert happened == {event.strip() for event in EVENTS.split(",")}


def test_the_seeds_have_a_failure_three_assemblies_deep():
    assert any(
        part.has_failed and part.name in ("Shaft", "Bush")
        for history in map(history_of, SEEDS)
        for pump in history.parts
        if pump.name == "Pump"
        for part in history.contents(pump)
    )


def test_a_seed_gives_the_same_files_in_a_process_without_qifkg(tmp_path):
    command = [sys.executable, "-c", WRITE_ALONE, str(SEEDS[0]), tmp_path]
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    subprocess.run(command, cwd=Path(__file__).parents[2], env=environment, check=True)
    written = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert written == history_of(SEEDS[0]).texts
