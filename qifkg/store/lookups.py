"""The few questions that a writer puts to the index that it has just published."""

from collections.abc import Iterator, Sequence

import pyoxigraph as ox

from qifkg.folders import QUERIES
from qifkg.store.folder import StoreFolder
from qifkg.store.pool import batches
from qifkg.store.reader import open_checkpoint
from qifkg.store.sparql import bind

#: Oxigraph starts a join from a `VALUES` block only while it takes the block for small.
_AT_ONCE = 200


def about(
    folder: StoreFolder, query: str, documents: Sequence[ox.NamedNode]
) -> Iterator[dict[str, str]]:
    """The rows of a query in `queries/archive/` in which `?document` is one of these."""
    if not documents:
        return
    text = (QUERIES / "archive" / f"{query}.rq").read_text(encoding="utf-8")
    with open_checkpoint(folder) as index:
        for batch in batches(((document, 1) for document in documents), _AT_ONCE):
            answer = index.query(bind(text, {"document": batch}))
            assert isinstance(answer, ox.QuerySolutions)
            for row in answer:
                yield {v.value: row[v].value for v in answer.variables if row[v] is not None}
