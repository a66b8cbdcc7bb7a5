"""What was declared for documents, and what they still lack."""

from collections import defaultdict
from collections.abc import Iterable

import pyoxigraph as ox

from qifkg.name_keys import folded
from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index


def declared_for(index: Index, documents: Iterable[str]) -> dict[str, list[str]]:
    """By file name, what is declared and used in these documents and in those that they cite.

    The phrases are such as `units mm, degree` and `plant Ulm`.
    """
    found: dict[str, set[str]] = defaultdict(set)
    for row in rows_about(index, "store/declared", "document", _nodes(documents)):
        found[row["file"]].add(row["declared"])
    return {file: sorted(phrases) for file, phrases in sorted(found.items())}


def gaps_in(
    index: Index, documents: Iterable[str]
) -> tuple[dict[str, set[str]], dict[tuple[str, str], set[str]]]:
    """The documents that have each gap; and those in which each subject and value filled one."""
    lacking: dict[str, set[str]] = defaultdict(set)
    filled: dict[tuple[str, str], set[str]] = defaultdict(set)
    for row in rows_about(index, "store/gaps", "document", _nodes(documents)):
        found = filled[row["subject"], row["value"]] if "value" in row else lacking[row["subject"]]
        found.add(row["document"])
    return dict(lacking), dict(filled)


def products_joined_by(index: Index, part_number: str) -> set[str]:
    """The names of all products in the store with a part number, if a named one has it declared."""
    key = folded(part_number)
    found = rows_about(index, "store/numbered-products", "key", [ox.Literal(key)])
    products = [row for row in found if folded(row["number"]) == key]
    is_declared = any("declared" in row for row in products)
    return {row["name"] for row in products} if is_declared else set()


def _nodes(documents: Iterable[str]) -> list[ox.NamedNode]:
    return list(map(ox.NamedNode, sorted(set(documents))))
