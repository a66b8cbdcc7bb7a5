"""Where and when stored files came in, by which a user tells files of one name apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from qifkg.errors import AmbiguousKeyError
from qifkg.plain_text import one_line
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.holdings import Holdings, holdings
from qifkg.store.record.log import Event


class Arrivals:
    """This reads the whole log, unless it is given holdings, so make one for many files."""

    def __init__(self, source: StoreFolder | Holdings) -> None:
        held = source if isinstance(source, Holdings) else holdings(source)
        self._files: dict[str, list[tuple[int, Event]]] = defaultdict(list)
        for number, event in enumerate(held.files.values()):
            self._files[str(event.get("document"))].append((number, event))
        self._first = {(e["sha512"], e["name"]): e for e in reversed(held.originals)}

    def of_file(self, sha512: str, name: str) -> str:
        """`a.qif (from /in/a.qif, ingested 2026-03-01 09:30:00 UTC)`"""
        event = self._first.get((sha512, name))
        return _described(event) if event else one_line(name)

    def of_documents(self, digests: Iterable[str]) -> list[str]:
        """As `of_file`, for each file of these documents, in the order in which they came."""
        found = dict(file for digest in digests for file in self._files.get(digest, ()))
        return [_described(found[number]) for number in sorted(found)]


@contextmanager
def telling_arrivals(folder: StoreFolder) -> Iterator[None]:
    """Add to an ambiguous key's message where and when its candidates' files came in."""
    try:
        yield
    except AmbiguousKeyError as error:
        if not error.documents:
            raise
        listed = "".join(f"\n  {file}" for file in Arrivals(folder).of_documents(error.documents))
        raise AmbiguousKeyError(f"{error}\nThe files are:{listed}") from None


def _described(event: Event) -> str:
    time = str(event.get("time"))[:19].replace("T", " ")
    return one_line(f"{event['name']} (from {event.get('source')}, ingested {time} UTC)")
