"""A program written against a release keeps working. The lists are never to be written anew."""

from pathlib import Path

import pytest

from tests.released.surface import breaks, listing, parse


def test_nothing_released_is_gone_or_changed():
    current = parse(listing())
    lists = sorted(Path(__file__).parent.glob("surface-*.txt"))
    assert lists
    for path in lists:
        found = breaks(parse(path.read_text(encoding="utf-8")), current)
        assert not found, "\n".join([f"Against {path.name}:", *found])


@pytest.mark.parametrize(
    ("aspect", "old", "new", "compatible"),
    [
        ("columns", "a b", "a b c", True),
        ("columns", "a b", "a c b", False),
        ("columns", "a b", "a", False),
        ("positional", "a b", "b a", False),
        ("choices", "a b", "c b a", True),
        ("choices", "a b", "a", False),
        ("requires", "a", "", True),
        ("requires", "", "a", False),
        ("default", "1", "2", False),
    ],
)
def test_only_additions_are_compatible(aspect, old, new, compatible):
    found = breaks(parse(f"x | {aspect} | {old}"), parse(f"x | {aspect} | {new}\ny | is | new"))
    assert (not found) == compatible
