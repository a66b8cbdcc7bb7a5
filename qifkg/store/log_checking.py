"""Notice a log that is missing, shortened, exchanged or damaged."""

from collections.abc import Iterator

from qifkg.plain_text import plural
from qifkg.store.index import checkpoints
from qifkg.store.record import log, log_end
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.holdings import Stray, strays


def require_whole_log(folder: StoreFolder) -> None:
    """For every command. While there is an index, this reads only one line of the log."""
    if checkpoints.current(folder) is None:
        require_sound_log(folder)
    elif fault := lost_end(folder):
        raise log.DamagedLogError(next(log.faults(folder.log), fault))


def require_sound_log(folder: StoreFolder) -> None:
    """For work that reads the whole log anyway."""
    # Release 0.1.0 kept no list of incoming files. Where an index agrees with the log, an
    # original that the log lacks is most likely from an ingest that was killed.
    found = strays(folder) if checkpoints.current(folder) is None else []
    for fault in log_faults(folder, found):
        raise log.DamagedLogError(fault)


def log_faults(folder: StoreFolder, found: list[Stray]) -> Iterator[str]:
    """A message for each thing that is wrong with the log, given the store's stray originals."""
    yield from log.faults(folder.log)
    if fault := lost_end(folder):
        yield fault
    elif log.lacks_last_line_end(folder.log):
        yield f"{folder.log}: the log is truncated: the last event has no line end"
    if count := sum(stray.cause == "unlogged" for stray in found):
        state = "lacks" if folder.log.exists() else "is missing, so there is no record of"
        yield f"{folder.log}: the log {state} {plural(count, 'original')} in the store"


def lost_end(folder: StoreFolder) -> str | None:
    """A message if the log's mark or the index knows of events that the log does not have."""
    newest = checkpoints.current(folder)
    if log_end.is_reached(folder) and not (newest and newest.position > log.size(folder.log)):
        return None
    if not folder.log.exists():
        return f"{folder.log}: the log is missing"
    return f"{folder.log}: the log is truncated, or is not the one that was last written"
