"""The chains of events that a store knows: its own, and those that bags have brought."""

from collections.abc import Callable, Collection, Iterable, Iterator

from qifkg.batching import batches
from qifkg.store.record import log
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.log import WITHHELD, Event

#: Events of these types name no file, and bear on every document.
_GENERAL = ("fixity", "trust", "distrust")
_EVENTS_A_LINE = 500


class Chains:
    """Events by their hash. Each knows the one before it, so the chains need no names."""

    def __init__(self, folder: StoreFolder) -> None:
        self._events: dict[str, Event] = {}
        self._own: str | None = None
        for event, _ in log.read(folder.log):
            self._own = event["hash"]
            if event["type"] == "history":
                self.add(event["events"])
                # Its events go into a bag as chains of their own, and not a second time in here.
                event = log.withhold(event)
            self._events[event["hash"]] = event

    def add(self, events: Iterable[Event]) -> list[Event]:
        """Return those that tell something new."""
        new = []
        for event in events:
            known = self._events.get(event["hash"])
            if known is None or (WITHHELD in known and WITHHELD not in event):
                self._events[event["hash"]] = event
                new.append(event)
        return new

    def has_imported(self, bag: str) -> bool:
        own = self._chain(self._own)
        return any(e.get("type") == "import" and e.get("bag") == bag for e in own)

    def for_bag(self, digests: Collection[str] | None) -> list[list[Event]]:
        """The store's own chain first. With `digests`, only what bears on those is disclosed."""

        def is_about(event: Event) -> bool:
            return WITHHELD not in event and (
                digests is None or str(event.get("document")) in digests
            )

        def is_told(event: Event) -> bool:
            return is_about(event) or event.get("type") in _GENERAL

        earlier = {event["previous"] for event in self._events.values()}
        others = map(self._chain, sorted(self._events.keys() - earlier - {self._own}))
        chains = [self._chain(self._own), *(chain for chain in others if any(map(is_about, chain)))]
        told = {chain[-1]["hash"]: chain for one in chains if (chain := _told(one, is_told))}
        return list(told.values())

    def _chain(self, head: str | None) -> list[Event]:
        chain = []
        while head is not None:
            chain.append(self._events[head])
            head = chain[-1]["previous"]
        return chain[::-1]


def _told(chain: list[Event], is_told: Callable[[Event], bool]) -> list[Event]:
    """Up to the last event that is told, with the others withheld."""
    end = max((number for number, event in enumerate(chain, 1) if is_told(event)), default=0)
    return [event if is_told(event) else log.withhold(event) for event in chain[:end]]


def history_events(events: list[Event]) -> Iterator[Event]:
    for batch in batches(((event, 1) for event in events), _EVENTS_A_LINE):
        yield {"type": "history", "events": batch}
