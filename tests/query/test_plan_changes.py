"""What changed between two revisions of a plan."""

from pathlib import Path

from qifkg.query.library import library_query
from qifkg.query.parameters import bound_text
from qifkg.store.index.select_rows import text_rows
from tests.memory_index import indexed

CHAIN = Path(__file__).parents[1] / "cases" / "thread" / "chain"
A, B = "e4f85ea7-44b2-5be8-9125-db437c1b5317", "871affb0-4410-5c33-a4e9-fdbfa19e7e96"


def test_swapped_balloons_are_listed_under_their_new_numbers():
    text = bound_text(library_query("plan-changes"), {"old": A, "new": B})
    assert [
        (row["designator"], row["item"], row["before"].split(":")[0], row["after"].split(":")[0])
        for row in text_rows(indexed(CHAIN), text)
    ] == [("1", "Journal", "2 Journal", "1 Journal"), ("2", "Bore", "1 Bore", "2 Bore")]
