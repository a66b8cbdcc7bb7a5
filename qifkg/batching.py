"""Group work into batches of about one size."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def batches(sized: Iterable[tuple[Item, int]], limit: int) -> Iterator[list[Item]]:
    """Consecutive items, in groups that end once their sizes reach `limit`."""
    batch: list[Item] = []
    total = 0
    for item, size in sized:
        batch.append(item)
        total += size
        if total >= limit:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch
