"""What was declared for documents, and what they still lack."""

from collections import defaultdict
from collections.abc import Iterable

import pyoxigraph as ox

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


def _nodes(documents: Iterable[str]) -> list[ox.NamedNode]:
    return list(map(ox.NamedNode, sorted(set(documents))))
