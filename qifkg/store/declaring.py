"""The events that add, correct and withdraw declarations."""

import logging
from collections.abc import Collection, Iterable

from qifkg.errors import QifkgError
from qifkg.mapping.declarations import Declaration, Declaring, declaring
from qifkg.plain_text import one_line
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.log import Event, ends_document

_log = logging.getLogger("qifkg")


def declaration_events(catalog: Catalog, digests: Iterable[str], change: Declaring) -> list[Event]:
    """An event for each of the documents whose declaration this changes."""
    had = {digest: catalog.declaration(digest) for digest in digests} if change else {}
    wanted = {digest: change.applied_to(earlier) for digest, earlier in had.items()}
    return [_event(digest, new) for digest, new in wanted.items() if new != had[digest]]


def adopted_events(
    catalog: Catalog, chain: Iterable[Event], digests: Collection[str], held: Collection[str]
) -> list[Event]:
    """Events that take over what another store's chain declares. This store's word goes first.

    `held` are those of the digests that the store had before.
    """
    last: dict[str, Event] = {}
    for event in chain:
        if event.get("type") == "declaration" or ends_document(event):
            last[str(event.get("document"))] = event
    events = []
    for digest, event in last.items():
        if event["type"] == "removal" or digest not in digests or not catalog.files(digest):
            continue
        name, own = catalog.names(digest)[0], catalog.declaration(digest)
        try:
            theirs = _checked(event)
        except QifkgError as error:
            _warn(f"{name}: the bag's declaration was left out: {error}")
            continue
        if (merged := own.over(theirs)) != theirs.over(own):
            ours, others = "; ".join(own.phrases()), "; ".join(theirs.phrases())
            _warn(f"{name}: the bag declares {others}, and the store keeps its own: {ours}")
        if merged != own:
            events.append(_event(digest, merged))
            if digest in held:
                was, now = "; ".join(own.phrases()) or "nothing", "; ".join(merged.phrases())
                _warn(f"{name}: the bag's declaration changes what is declared from {was} to {now}")
    return events


def _checked(event: Event) -> Declaration:
    """An event may come from another program's bag, so no value is taken on trust."""
    units = event.get("units") or []
    texts = [event.get(name) for name in ("plant", "part_number", "timezone")]
    if not isinstance(units, list) or not all(
        isinstance(each, str) for each in (*units, *(text for text in texts if text is not None))
    ):
        raise QifkgError("its members are not texts")
    return declaring(units or None, texts[0], texts[1], texts[2]).declared


def _warn(message: str) -> None:
    _log.warning("warning: %s", one_line(message))


def _event(digest: str, declaration: Declaration) -> Event:
    return {"type": "declaration", "document": digest, **declaration.members()}
