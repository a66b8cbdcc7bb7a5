"""The other files of a run that the findings of a file depend on."""

from collections.abc import Callable, Iterable, Iterator

from qifkg.mapping.file_set import Entry, FileSet
from qifkg.mapping.links import file_name_in
from qifkg.mapping.source import Identity
from qifkg.validation.data_graph import Neighbours


def neighbours_in(file_set: FileSet, leads_out: Callable[[str], bool]) -> Neighbours:
    """What the link rules need to know of a set's files and of its store."""

    def named(name: str) -> list[tuple[str, str | None]]:
        return [(entry.identity.digest, entry.identity.qpid) for entry in file_set.named(name)]

    def stored_holders(qpid: str) -> list[tuple[str, str]]:
        holders = file_set.store.holders(qpid) if file_set.store else ()
        return [(holder.digest, min(holder.names)) for holder in holders]

    def level(digest: str) -> int:
        return min((entry.level for entry in file_set.entries.get(digest, ())), default=0)

    return Neighbours(named, stored_holders, level, leads_out)


def needed_for(file_set: FileSet, entries: Iterable[Entry]) -> list[Entry]:
    """All that a worker has to be sent to check `entries`: they, and the files they depend on."""
    waiting = [entry.identity for entry in entries]
    # Of the other documents with a file's QPId, a finding names only the first.
    clashing = {d for identity in waiting for d in sorted(file_set.with_qpid(identity.qpid))[:2]}
    seen = set()
    while waiting:
        identity = waiting.pop()
        if identity.digest not in seen:
            seen.add(identity.digest)
            waiting += (entry.identity for entry in _cited(file_set, identity))
    return [entry for digest in sorted(clashing | seen) for entry in file_set.entries[digest]]


def _cited(file_set: FileSet, identity: Identity) -> Iterator[Entry]:
    for citation in identity.citations:
        digests = file_set.with_qpid(citation.qpid)
        yield from (file_set.entries[digest][0] for digest in digests)
        yield from () if digests else file_set.named(file_name_in(citation.uri))
