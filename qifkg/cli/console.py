"""Data to standard output, and messages and progress to standard error."""

import logging
import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from qifkg.plain_text import fitting, one_line, terminal_text
from qifkg.platforms import is_closed_pipe
from qifkg.store.output_files import output_file
from qifkg.store.progress import REBUILD_STAGES, Progress
from qifkg.suggested_commands import with_store

#: What a shell reports for any program whose reader, `head` for one, has seen enough.
_PIPE_CLOSED = 141
_SECONDS_BETWEEN_LINES = 5.0

#: The `--store` of the command that is running.
current_store: ContextVar[Path | None] = ContextVar("current_store", default=None)


def for_this_store(message: object) -> str:
    """A message in which each suggested command names the store of the running one."""
    return with_store(str(message), current_store.get())


def say(message: object) -> None:
    print(terminal_text(for_this_store(message)), file=sys.stderr)


def say_written(path: Path | None) -> None:
    """Name the file that a report went to, if it did not go to the screen."""
    if path is not None:
        say(f"Wrote {one_line(str(path))}.")


def warn_of_csv(path: Path | None, instead: str = "give a file name that ends in .xlsx") -> None:
    """For a command that has written CSV, if that went to a file."""
    if path is not None:
        say("note: a spreadsheet with a decimal comma, as in German, reads 52.034 in CSV as 52034.")
        say(f"      For a spreadsheet, {instead}.")


class MessageFormat(logging.Formatter):
    """A logged message as `say` would show it."""

    def format(self, record: logging.LogRecord) -> str:
        return terminal_text(for_this_store(super().format(record)))


def screen_size() -> tuple[int, int] | None:
    """Columns and lines, if standard output is a terminal."""
    if not sys.stdout.isatty():
        return None
    columns, lines = shutil.get_terminal_size()
    # Some Windows consoles start a new line after a character in the last column.
    return max(columns - 1, 20), lines


def can_print(text: str) -> bool:
    try:
        text.encode(sys.stdout.encoding)
    except UnicodeEncodeError:
        return False
    return True


@contextmanager
def _standard_output() -> Iterator[None]:
    try:
        sys.stdout.flush()
        yield
        sys.stdout.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        # Left to Typer, this would exit with 1, which means findings.
        sys.exit(_PIPE_CLOSED)


@contextmanager
def data_output(path: Path | None, *, is_original: bool = False) -> Iterator[IO[bytes]]:
    """Standard output, or a file that takes its name only once it is whole."""
    if path is None:
        with _standard_output():
            yield sys.stdout.buffer
        return
    with output_file(path, is_original=is_original) as file:
        yield file


def print_lines(lines: Iterable[str], path: Path | None = None) -> None:
    """Text for people: in the console's encoding and width, or in a file as UTF-8."""
    if path is None:
        size = screen_size()
        with _standard_output(), fitting(size[0] if size else None):
            sys.stdout.writelines(terminal_text(line) + "\n" for line in lines)
        return
    with data_output(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A function to report progress to. Off a terminal only a rebuild is shown, in plain lines."""
    if not sys.stderr.isatty():
        with _progress_lines() as to_lines:
            yield to_lines
        return
    from rich import progress as rich
    from rich.console import Console

    columns = ("{task.description}", rich.BarColumn(), rich.MofNCompleteColumn())
    bar = rich.Progress(
        *columns, rich.TimeRemainingColumn(), console=Console(stderr=True), transient=True
    )
    stages: dict[str, rich.TaskID] = {}

    def report(stage: str, done: int, total: int) -> None:
        if stage not in stages:
            stages[stage] = bar.add_task(stage, total=total)
        bar.update(stages[stage], completed=done)

    with bar:
        yield report


@contextmanager
def _progress_lines() -> Iterator[Progress]:
    """A thread prints the lines, so that they go on during one long step."""
    latest = ("", 0, 0)
    ended = threading.Event()

    def report(stage: str, done: int, total: int) -> None:
        nonlocal latest
        latest = (stage, done, total)

    def print_now_and_then() -> None:
        while not ended.wait(_SECONDS_BETWEEN_LINES):
            stage, done, total = latest
            if stage in REBUILD_STAGES and done < total:
                say(f"{stage}: {done:,} of {total:,}" if total > 1 else stage)

    printer = threading.Thread(target=print_now_and_then, daemon=True)
    printer.start()
    try:
        yield report
    finally:
        ended.set()
        printer.join()
