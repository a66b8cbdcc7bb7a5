"""The few questions that a writer puts to the index that it has just published."""

from collections.abc import Iterator, Sequence

import pyoxigraph as ox

from qifkg.data_folders import QUERIES
from qifkg.store.index.select_rows import bound_rows
from qifkg.store.reader import open_checkpoint
from qifkg.store.record.folder import StoreFolder


def about(
    folder: StoreFolder, query: str, documents: Sequence[ox.NamedNode]
) -> Iterator[dict[str, str]]:
    """The rows of a query in `queries/archive/` in which `?document` is one of these."""
    if not documents:
        return
    text = (QUERIES / "archive" / f"{query}.rq").read_text(encoding="utf-8")
    with open_checkpoint(folder) as index:
        yield from bound_rows(index, text, "document", documents)
