"""How the store spells a key that a user has typed. It is looked up, and nothing is scanned."""

from collections.abc import Container

import pyoxigraph as ox

from qifkg.name_keys import folded, one_meant
from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index

#: The parameters of library queries that take a key, with its kind.
PARAMETERS = {
    **{kind: kind for kind in ("serial", "lot", "product", "feature", "file")},
    "part": "product",
    "balloon": "designator",
}


def spellings(index: Index, typed: str, kinds: Container[str] | None = None) -> list[str]:
    """Every key of these kinds that differs from the typed one only in letter case and spacing.

    The kinds are serial, device, lot, designator, file, product and feature.
    """
    key = folded(typed)
    try:
        terms = [ox.Literal(text) for text in dict.fromkeys((key, typed))]
    except ValueError:
        return []
    found = rows_about(index, "store/spellings", "key", terms)
    fitting = {row["spelling"] for row in found if kinds is None or row["kind"] in kinds}
    return sorted(spelling for spelling in fitting if folded(spelling) == key)


def spelt(index: Index, typed: str, kind: str) -> list[str]:
    """What to match for a key. All spellings of a product count, as they are one product."""
    found = spellings(index, typed, [kind])
    return found if kind == "product" else one_meant(typed, found)
