"""How long work on a store reports its progress, and how many processes it may use."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass

#: Called with the name of a stage, the things done in it, and the things to do in all.
Progress = Callable[[str, int, int], None]

READING_ORIGINALS = "reading originals"
REBUILDING = "rebuilding the index"
SAVING = "saving the index"
#: A user may not have asked for these stages, and so must be told why a command takes long.
REBUILD_STAGES = (READING_ORIGINALS, REBUILDING, SAVING)


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` that shows nothing."""


@dataclass(frozen=True)
class WriterDefaults:
    """For a writer that is given neither, such as the one with which a query rebuilds an index."""

    jobs: int = 1
    progress: Callable[[], AbstractContextManager[Progress]] = lambda: nullcontext(no_progress)


_defaults: ContextVar[WriterDefaults | None] = ContextVar("writer_defaults", default=None)


def writer_defaults() -> WriterDefaults:
    """One process and no display, unless the program has chosen otherwise."""
    return _defaults.get() or WriterDefaults()


@contextmanager
def using_defaults(defaults: WriterDefaults) -> Iterator[None]:
    """Make these the defaults within the block."""
    token = _defaults.set(defaults)
    try:
        yield
    finally:
        _defaults.reset(token)
