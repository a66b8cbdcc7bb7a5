"""What a key given to `trace` names."""

import pyoxigraph as ox

from qifkg.errors import UnknownKeyError
from qifkg.mapping.source import uuid_of
from qifkg.store.reader import Index
from qifkg.thread.rows import rows_about


def find_starts(index: Index, key: str) -> list[str]:
    """The nodes that carry this QPId, UUID or serial number."""
    key = key.strip()
    keys: list[ox.NamedNode | ox.Literal] = [ox.Literal(key)]
    if uuid := uuid_of(key.strip("{}").removeprefix("urn:uuid:")):
        keys.append(ox.NamedNode(f"urn:uuid:{uuid}"))
    starts = sorted({row["start"] for row in rows_about(index, "trace/starts", "key", keys)})
    if not starts:
        raise UnknownKeyError(f"nothing in the store has the QPId, UUID or serial number {key!r}")
    return starts
