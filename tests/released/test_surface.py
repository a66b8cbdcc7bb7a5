"""A program written against a release keeps working. The lists are never to be written anew."""

from pathlib import Path

import pytest

from tests.released import running, surface
from tests.released.lists import breaks, parse
from tests.released.outputs import COMMANDS


def require_no_break(pattern, listing):
    lists = sorted(Path(__file__).parent.glob(pattern))
    assert lists
    for path in lists:
        found = breaks(parse(path.read_text(encoding="utf-8")), parse(listing))
        assert not found, "\n".join([f"Against {path.name}:", *found])


def test_nothing_released_is_gone_or_changed():
    require_no_break("surface-*.txt", surface.listing())


@pytest.mark.slow
def test_no_json_key_column_or_url_parameter_is_gone(tmp_path):
    require_no_break("running-*.txt", running.listing(tmp_path))


def test_the_list_runs_every_command_that_gives_json():
    offered = {
        subject.removeprefix("command qifkg ").removesuffix(" --format")
        for (subject, aspect), value in parse(surface.listing()).items()
        if aspect == "choices" and "json" in value.split()
    }
    assert offered == {name for name, _, formats in COMMANDS if "json" in formats}


@pytest.mark.parametrize(
    ("aspect", "old", "new", "compatible"),
    [
        ("columns", "a b", "a b c", True),
        ("columns", "a b", "a c b", False),
        ("columns", "a b", "a", False),
        ("positional", "a b", "b a", False),
        ("choices", "a b", "c b a", True),
        ("choices", "a b", "a", False),
        ("parameters", "a c", "a b c", True),
        ("parameters", "a b", "a c", False),
        ("is a", "", "text", True),
        ("is a", "text", "", False),
        ("requires", "a", "", True),
        ("requires", "", "a", False),
        ("default", "1", "2", False),
    ],
)
def test_only_additions_are_compatible(aspect, old, new, compatible):
    found = breaks(parse(f"x | {aspect} | {old}"), parse(f"x | {aspect} | {new}\ny | is | new"))
    assert (not found) == compatible
