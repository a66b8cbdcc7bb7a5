"""Remember what takes a look at the whole store, for as long as the store is unchanged."""

import asyncio
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar, cast

from starlette.requests import Request

from qifkg.query.plant_aliases import DEFAULT_NAME
from qifkg.server.http.responses import settings_of, work
from qifkg.store.index import checkpoints
from qifkg.store.record.folder import StoreFolder

Result = TypeVar("Result")

#: Results that are held. Each scope of the audit, of a list or of a product is one.
_MOST = 16


@dataclass
class _Entry:
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    result: object = None


@dataclass
class Memory:
    state: object = None
    #: The one that was used last is last.
    entries: dict[Hashable, _Entry] = field(default_factory=dict)

    def entry(self, state: object, key: Hashable) -> _Entry:
        if state != self.state:
            self.state, self.entries = state, {}
        found = self.entries.pop(key, _Entry())
        self.entries[key] = found
        if len(self.entries) > _MOST:
            del self.entries[next(iter(self.entries))]
        return found


async def remembered(request: Request, job: Callable[..., Result], *arguments: Hashable) -> Result:
    """As `work`. Who asks while the job runs waits for it, and takes no second worker."""
    memory: Memory = request.scope["qifkg.memory"]
    # The state is read first, so a result is never older than the state that it is kept under.
    entry = memory.entry(_state(settings_of(request).folder), (job, arguments))
    async with entry.lock:
        if entry.result is None:
            entry.result = await work(request, job, *arguments)
    return cast(Result, entry.result)


def _state(folder: StoreFolder) -> object:
    aliases = folder.path / DEFAULT_NAME
    with suppress(OSError):
        return checkpoints.current(folder), aliases.read_bytes() if aliases.exists() else None
    # Equal to no other state.
    return object()
