"""Take in what measuring machines drop into a folder, for as long as the program runs.

The folder is polled, because change notifications are not dependable on network shares.
"""

import logging
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qifkg.errors import InputError, StoreError
from qifkg.reading.file_search import candidates, qif_in
from qifkg.reading.input_file import InputFile
from qifkg.store.ingest import Choices, IngestReport, ingest_files
from qifkg.store.record.disk import explained
from qifkg.store.record.folder import StoreFolder
from qifkg.store.writer import writing

#: Seconds: between looks; for which a file must be unchanged; after which one that still cannot
#: be read is reported; and between later tries of it.
POLL, SETTLE, PATIENCE, RETRY = 1.0, 1.0, 10.0, 60.0

_log = logging.getLogger("qifkg")


@dataclass
class _Seen:
    #: Size and time of the last change.
    stamp: tuple[int, int]
    since: float
    #: When to read it next; None once it is in.
    due: float | None
    reported: bool = False
    #: The labels of the files in it that are stored. An archive may hold good and bad ones.
    taken: frozenset[str] = frozenset()


class Watcher:
    def __init__(
        self, folder: StoreFolder, watched: Sequence[Path], choices: Choices, jobs: int = 1
    ) -> None:
        for path in watched:
            if not path.is_dir():
                raise InputError(str(path), "no such folder to watch")
        with explained(folder.path):
            folder.create()
        self._folder = folder
        self._watched = watched
        self._choices = choices
        self._jobs = jobs
        self._seen: dict[Path, _Seen] = {}
        #: A share that is gone for a while looks like files that were deleted. Taking them again
        #: when it is back would undo whatever a user has removed or corrected since.
        self._absent: dict[Path, _Seen] = {}
        self._troubles: set[str] = set()

    def reports(self) -> Iterator[IngestReport]:
        """Without end: a report whenever something was stored or refused."""
        while True:
            if report := self.look(time.monotonic()):
                yield report
            time.sleep(POLL)

    def look(self, now: float) -> IngestReport | None:
        """Take in the files that have stopped changing. The store is locked only meanwhile."""
        troubles = self._scan(now)
        due = [p for p, seen in self._seen.items() if seen.due is not None and seen.due <= now]
        report = None
        try:
            report = self._take(due, now) if due else None
        except StoreError as error:
            troubles.add(f"{error} (still watching)")
        for trouble in sorted(troubles - self._troubles):
            _log.warning("error: %s", trouble)
        self._troubles = troubles
        return report

    def _scan(self, now: float) -> set[str]:
        troubles = set()
        present = {}
        for found in (found for folder in self._watched for found in candidates(folder)):
            if isinstance(found, InputError):
                troubles.add(str(found))
                continue
            try:
                status = found.stat()
            except OSError:
                continue
            stamp = (status.st_size, status.st_mtime_ns)
            seen = self._seen.get(found) or self._absent.pop(found, None)
            present[found] = (
                seen if seen and seen.stamp == stamp else _Seen(stamp, now, now + SETTLE)
            )
        self._absent |= {
            p: seen for p, seen in self._seen.items() if seen.taken and p not in present
        }
        self._seen = present
        return troubles

    def _take(self, paths: list[Path], now: float) -> IngestReport | None:
        held = {path: qif_in(path) for path in paths}
        files = [
            one
            for path, found in held.items()
            for one in found
            if isinstance(one, InputFile) and one.label not in self._seen[path].taken
        ]
        report = IngestReport((), (), ())
        if files:
            with writing(self._folder, "ingest --watch", jobs=self._jobs) as writer:
                report = ingest_files(writer, files, [], self._choices, self._watched)
        by_label = {error.file: error for error in report.refused}
        stored = {file.path for file in report.files} - by_label.keys()
        refused: list[InputError] = []
        for path, found in held.items():
            labels = (one.label for one in found if isinstance(one, InputFile))
            self._seen[path].taken |= stored.intersection(labels)
            errors = [
                one if isinstance(one, InputError) else by_label.get(one.label) for one in found
            ]
            refused += self._settle(self._seen[path], list(filter(None, errors)), now)
        new = tuple(file for file in report.files if file.new or file.declared)
        unindexed = report.unindexed if new else ()
        return IngestReport(new, tuple(refused), unindexed) if new or refused else None

    @staticmethod
    def _settle(seen: _Seen, errors: list[InputError], now: float) -> list[InputError]:
        """The errors to report now. A writer may only have paused, or have its file locked."""
        if not errors:
            seen.due = None
        elif now - seen.since < PATIENCE:
            seen.due = now + 2 * SETTLE
        else:
            seen.due = now + RETRY
            if not seen.reported:
                seen.reported = True
                return errors
        return []
