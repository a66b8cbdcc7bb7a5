"""Time whole processes, and watch the memory of each with all its children."""

import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

QIFKG = (sys.executable, "-m", "qifkg")


@dataclass(frozen=True)
class Run:
    seconds: float
    #: The most resident memory that the process and its children held together; 0 if not watched.
    peak_bytes: int
    output: str


def run(*command: object, watch_memory: bool = False, codes: tuple[int, ...] = (0,)) -> Run:
    peak = 0
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=err)
        while watch_memory and process.poll() is None:
            with suppress(psutil.Error):
                root = psutil.Process(process.pid)
                family = [root, *root.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
        code = process.wait()
        seconds = time.perf_counter() - started
        out.seek(0)
        err.seek(0)
        if code not in codes:
            sys.exit(f"{command} exited {code}:\n{err.read().decode(errors='replace')}")
        return Run(seconds, peak, out.read().decode(errors="replace"))


def in_turns(
    *commands: tuple[object, ...], repeats: int, codes: tuple[int, ...] = (0,)
) -> list[float]:
    """The median seconds of each command. They take turns, so that noise falls on all alike."""
    rounds = [[run(*each, codes=codes).seconds for each in commands] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]
