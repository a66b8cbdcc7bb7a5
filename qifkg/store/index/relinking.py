"""Bring the linked graphs and tables up to date with the documents that were written."""

from collections.abc import Callable, Collection, Iterator
from contextlib import closing

from qifkg.linking.linker import Linker
from qifkg.store.index.document_graphs import Graphs
from qifkg.store.index.working_tables import WorkingTables


def outdated_groups(tables: WorkingTables, documents: Collection[str] | None) -> set[str]:
    """The groups that these documents had a share in, or have now; with None, all groups.

    The documents' rows must have been put in place, and not yet flushed.
    """
    found: set[str] = set()
    if documents:
        with closing(tables.flushed()) as before:
            found = Linker(before).groups_touched_by(documents)
    tables.flush()
    if documents is None or documents:
        with closing(tables.flushed()) as now:
            linker = Linker(now)
            found |= (
                linker.all_groups() if documents is None else linker.groups_touched_by(documents)
            )
    return found


def relink(
    tables: WorkingTables, groups: Collection[str], progress: Callable[[int], None]
) -> Iterator[Graphs]:
    """Put the groups' rows in place, and yield their graphs."""
    done = 0
    with closing(tables.flushed()) as now:
        for linked in Linker(now).link(groups):
            tables.replace_linked({each.graph: each.rows() for each in linked})
            yield {each.graph: each.nquads() for each in linked}
            progress(done := done + len(linked))
