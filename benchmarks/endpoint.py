"""How does `qifkg serve` hold up under load, beside Oxigraph's own server?

Both serve the same index of a synthetic archive on loopback, one after the other, and get the same
queries by direct POST on kept-alive connections. Each answer is checked, and both servers must
give the same rows. Exits 1 on any error, or if qifkg reaches less than half of Oxigraph's
throughput on the serial-number lookup. Needs the `dev` extra.

    python benchmarks/endpoint.py [--seconds 30] [--clients 16] [--results 500] [WORKLOAD...]
"""

import argparse
import asyncio
import itertools
import json
import os
import platform
import shutil
import socket
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import httptools
import psutil

from qifkg import Store
from qifkg.demo import write_archive
from qifkg.query.library import Query, library_query
from qifkg.query.parameters import bound_text
from qifkg.store.index import checkpoints
from qifkg.store.record.folder import StoreFolder

TARGET = 0.5
#: The least that a query can ask, so that little but the cost of a request is left.
ONE_TRIPLE = "SELECT ?part { ?part <https://w3id.org/qifkg/core#serial> ?serial }"
HEADERS = {"Content-Type": "application/sparql-query", "Accept": "application/sparql-results+json"}


def workloads(serials: list[str]) -> dict[str, list[str]]:
    def for_each_serial(query: Query) -> list[str]:
        return [bound_text(query, {"serial": serial}) for serial in serials]

    return {
        "serial-lookup": for_each_serial(library_query("part-record")),
        "one-triple": for_each_serial(Query("one-triple", ONE_TRIPLE)),
        "documents": [library_query("documents").text],
    }


@dataclass(frozen=True)
class Server:
    port: int
    process: psutil.Process

    def ask(self, query: str) -> bytes:
        url = f"http://127.0.0.1:{self.port}/sparql"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(urllib.request.Request(url, query.encode(), HEADERS)) as response:
            return bytes(response.read())

    def cpu_seconds(self) -> float:
        family = [self.process, *self.process.children(recursive=True)]
        return sum(sum(process.cpu_times()[:2]) for process in family)


@contextmanager
def running(command: list[str], log: Path) -> Iterator[Server]:
    """PORT in the command stands for a free one."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with log.open("wb") as file:
        process = subprocess.Popen([w.replace("PORT", str(port)) for w in command], stderr=file)
    server = Server(port, psutil.Process(process.pid))
    try:
        while not answers(server):
            if process.poll() is not None:
                sys.exit(log.read_text(encoding="utf-8"))
            time.sleep(0.1)
        yield server
    finally:
        process.terminate()
        process.wait()


def answers(server: Server) -> bool:
    with suppress(OSError):
        return bool(server.ask("ASK {}"))
    return False


@dataclass
class Tally:
    latencies: list[float] = field(default_factory=list)
    errors: int = 0


class Response:
    """Callbacks for httptools, which keeps the clients' share of the cores small."""

    size = 0
    whole = False

    def on_body(self, body: bytes) -> None:
        self.size += len(body)

    def on_message_complete(self) -> None:
        self.whole = True


async def client(port: int, work: Iterator[tuple[bytes, int]], end: float, tally: Tally) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    while (start := time.perf_counter()) < end:
        request, size = next(work)
        response = Response()
        parser = httptools.HttpResponseParser(response)
        with suppress(OSError, httptools.HttpParserError):
            writer.write(request)
            while not response.whole and (data := await reader.read(1 << 18)):
                parser.feed_data(data)
        if response.whole and (parser.get_status_code(), response.size) == (200, size):
            tally.latencies.append(time.perf_counter() - start)
        else:
            tally.errors += 1
            writer.close()
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.close()


def request_for(query: str) -> bytes:
    body = query.encode()
    headers = HEADERS | {"Host": "127.0.0.1", "Content-Length": len(body)}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    return f"POST /sparql HTTP/1.1\r\n{lines}\r\n".encode() + body


@dataclass(frozen=True)
class Figures:
    throughput: float
    p95: float
    cpu: float
    errors: int
    rows: list[list[str]]


async def measure(server: Server, queries: list[str], clients: int, seconds: float) -> Figures:
    bodies = list(map(server.ask, queries))
    work = itertools.cycle(zip(map(request_for, queries), map(len, bodies), strict=True))
    # The first round warms the caches of every worker.
    for duration in (min(seconds / 5, 2), seconds):
        tally, cpu, start = Tally(), server.cpu_seconds(), time.perf_counter()
        end = start + duration
        await asyncio.gather(*(client(server.port, work, end, tally) for _ in range(clients)))
    elapsed, count = time.perf_counter() - start, len(tally.latencies)
    p95 = statistics.quantiles(tally.latencies, n=20)[-1]
    rows = [sorted(map(str, json.loads(body)["results"]["bindings"])) for body in bodies]
    return Figures(count / elapsed, p95, (server.cpu_seconds() - cpu) / count, tally.errors, rows)


def commands(scratch: Path, results: int) -> tuple[dict[str, list[str]], list[str]]:
    """Build the data. Give the command of each server, and the serial numbers."""
    oxigraph = shutil.which("oxigraph", path=sysconfig.get_path("scripts"))
    if oxigraph is None:
        sys.exit("Oxigraph's server is missing: pip install oxigraph")
    archive = write_archive(scratch / "archive", results=results)
    folder = StoreFolder(scratch / "store")
    Store(folder.path).ingest(archive.folder, validate=False, jobs=os.cpu_count() or 1)
    checkpoint = checkpoints.current(folder)
    assert checkpoint
    checkpoints.clone(checkpoints.path_of(folder, checkpoint.name), scratch / "copy")
    ours = [sys.executable, "-m", "qifkg", "serve", "--port", "PORT", "--store", str(folder.path)]
    theirs = [oxigraph, "serve-read-only", "--union-default-graph", "--bind", "127.0.0.1:PORT"]
    serials = [inspection.serial for inspection in archive.inspections if inspection.serial]
    return {"qifkg": ours, "Oxigraph": [*theirs, "--location", str(scratch / "copy")]}, serials


def report(workload: str, ours: Figures, theirs: Figures) -> bool:
    ratio = ours.throughput / theirs.throughput
    for name, f, share in (("qifkg", ours, f"{ratio:.2f}"), ("Oxigraph", theirs, "")):
        times = f"{f.p95 * 1000:.1f} | {f.cpu * 1000:.2f}"
        print(f"| {workload} | {name} | {f.throughput:.0f} | {times} | {f.errors} | {share} |")
    agree = ours.rows == theirs.rows and all(ours.rows)
    if not agree:
        print(f"{workload}: the servers' rows differ, or an answer is empty", file=sys.stderr)
    return agree and not ours.errors and (ratio >= TARGET or workload != "serial-lookup")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--clients", type=int, default=16)
    parser.add_argument("--results", type=int, default=500, help="results files in the store")
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(workloads([])))
    given = parser.parse_args()
    if unknown := set(given.workloads) - set(workloads([])):
        parser.error(f"there is no workload {unknown.pop()}")
    figures: dict[str, list[Figures]] = {name: [] for name in given.workloads or workloads([])}
    with tempfile.TemporaryDirectory() as scratch:
        servers, serials = commands(Path(scratch), given.results)
        queries = workloads(serials)
        for command in servers.values():
            with running(command, Path(scratch, "log")) as server:
                for name, found in figures.items():
                    load = measure(server, queries[name], given.clients, given.seconds)
                    found.append(asyncio.run(load))
    print(f"{platform.platform()}, {os.cpu_count()} cores; {given.results} results files, ", end="")
    print(f"{given.clients} clients, {given.seconds:g} s\n")
    print("| workload | server | requests/s | p95, ms | CPU a request, ms | errors | ratio |")
    print("|---|---|--:|--:|--:|--:|--:|")
    met = [report(name, *pair) for name, pair in figures.items()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
