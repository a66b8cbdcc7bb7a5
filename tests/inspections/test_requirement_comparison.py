import pytest

from qifkg.inspections.requirement_comparison import Limits, relation


@pytest.mark.parametrize(
    ("one", "governing", "expected"),
    [
        ((19.95, 20.05), (19.95, 20.05), "equal"),
        ((0.785433 * 25.4, 0.78937 * 25.4), (19.95, 20.05), "equal"),
        ((19.96, 20.05), (19.95, 20.05), "tighter"),
        ((19.95, 20.051), (19.95, 20.05), "wider"),
        ((20.0, 20.06), (19.95, 20.05), "wider"),
        ((None, 20.05), (19.95, 20.05), "wider"),
        ((0.0, 0.1), (None, 0.1), "tighter"),
        ((None, None), (None, 0.1), "wider"),
        ((None, 0.1, "at MMC"), (None, 0.1), "different"),
    ],
)
def test_relation(one, governing, expected):
    assert relation(Limits(*one), Limits(*governing)) == expected
