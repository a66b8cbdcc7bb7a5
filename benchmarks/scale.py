"""qifkg on synthetic archives of 1,000 and 10,000 results files, beside what it is held against.

Every figure is a ratio from this one run, of whole processes unless it says otherwise.

    python benchmarks/scale.py [--small 1000] [--work DIR] [PART...]
"""

import argparse
import os
import platform
import shutil
import statistics
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import morph
from processes import QIFKG, Run, in_turns, run

from qifkg.demo import Archive, write_archive
from qifkg.query.library import library_query, query_names
from qifkg.query.parameters import bound_text
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.trace.thread import trace

#: Files held back, to be added one at a time.
LATE = 5
BULK_LOAD = """import sys, pyoxigraph as ox
store = ox.Store(sys.argv[2])
store.bulk_load(path=sys.argv[1])
store.flush()"""
DUMP = """import sys, pyoxigraph as ox
ox.Store.read_only(sys.argv[1]).dump(sys.argv[2])"""
SCAN = """import pathlib, sys
from lxml import etree
for path in pathlib.Path(sys.argv[1]).rglob("*.qif"):
    if any(e.text == sys.argv[2] for e in etree.parse(path).iter("{*}SerialNumber")):
        print(path)"""
TINY = """<QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0" idMax="30">
<QPId>5f0c2a52-6d0e-4c57-9f0b-3a1d7c1e9b44</QPId><Results><MeasurementResultsSet n="6">{}
</MeasurementResultsSet><ActualComponentSets n="1"><ActualComponentSet n="6">{}
</ActualComponentSet></ActualComponentSets></Results></QIFDocument>"""
PASS = "<InspectionStatusEnum>PASS</InspectionStatusEnum>"


def row(work: str, ours: str, theirs: str, ratio: float, target: str) -> None:
    bound = float(target.split()[-1])
    met = ratio >= bound if target.startswith("at least") else ratio <= bound
    print(f"| {work} | {ours} | {theirs} | {ratio:.2f} | {target} | {'met' if met else 'MISSED'} |")
    sys.stdout.flush()


def timed(work: str, ours: float, theirs: float, target: str) -> None:
    def text(seconds: float) -> str:
        return f"{seconds:.1f} s" if seconds >= 2 else f"{seconds * 1000:.0f} ms"

    row(work, text(ours), text(theirs), ours / theirs, target)


def size_of(folder: Path) -> int:
    """Bytes, with files that are hard links to one another counted once."""
    found = (path.stat() for path in folder.rglob("*") if path.is_file())
    return sum({status.st_ino: status.st_size for status in found}.values())


@dataclass
class Plant:
    """An archive, and its store once that is needed."""

    folder: Path
    results: int

    @cached_property
    def archive(self) -> Archive:
        shutil.rmtree(self.folder, ignore_errors=True)
        archive = write_archive(self.folder / "files", results=self.results + LATE)
        (self.folder / "late").mkdir()
        for inspection in archive.inspections[-LATE:]:
            inspection.path.rename(self.folder / "late" / inspection.path.name)
        return archive

    @cached_property
    def ingest(self) -> Run:
        files = self.archive.folder
        return run(*QIFKG, "ingest", files, "--store", self.folder / "store", watch_memory=True)

    @property
    def store(self) -> Path:
        _ = self.ingest
        return self.folder / "store"

    def command(self, *arguments: object) -> tuple[object, ...]:
        return (*QIFKG, *arguments, "--store", self.store)

    @property
    def serial(self) -> str:
        """Of a part that is like most: from the middle, and in no study."""
        return str(self.archive.inspections[self.results // 2].serial)


def convert(small: Plant, large: Plant) -> None:
    output = small.folder / "all.nq"
    seconds = run(*QIFKG, "convert", small.archive.folder, "-o", output).seconds
    with output.open("rb") as lines:
        ours = sum(1 for _ in lines) / seconds
    files = (inspection.path for inspection in small.archive.inspections[:-LATE])
    triples, their_seconds = morph.triples_and_seconds(files, small.folder.parent / "morph")
    rates = (f"{rate:,.0f} triples/s" for rate in (ours, triples / their_seconds))
    row("`convert`, beside Morph-KGC", *rates, ours * their_seconds / triples, "at least 10")


def bulk(small: Plant, large: Plant) -> None:
    (checkpoint,) = small.store.glob("index/checkpoints/*")
    quads = small.folder / "stored.nq"
    run(sys.executable, "-c", DUMP, checkpoint, quads)
    # In the order in which ingest meets them, which a dump does not keep.
    lines = quads.read_bytes().splitlines(keepends=True)
    quads.write_bytes(b"".join(sorted(lines, key=lambda line: line.rsplit(b" ", 2)[1])))
    loaded = run(sys.executable, "-c", BULK_LOAD, quads, small.folder / "bulk").seconds
    work = f"`ingest`, beside a bulk load of its {len(lines):,} quads"
    timed(work, small.ingest.seconds, loaded, "at most 2")


def growth(small: Plant, large: Plant) -> None:
    timed("`ingest`, large beside small", large.ingest.seconds, small.ingest.seconds, "at most 12")
    peak = large.ingest.peak_bytes / 1e9
    row("its peak memory, all processes", f"{peak:.2f} GB", "2 GB", peak / 2, "at most 1")
    store, xml = size_of(large.store), size_of(large.archive.folder)
    sizes = (f"{size / 1e6:,.0f} MB" for size in (store, xml))
    row("the large store on disk, beside its XML", *sizes, store / xml, "at most 8")


def lookups(small: Plant, large: Plant) -> None:
    plants = (large, small)
    scan = (sys.executable, "-c", SCAN, large.archive.folder, large.serial)
    traces = [plant.command("trace", plant.serial) for plant in plants]
    of_large, of_small, scanned = in_turns(*traces, scan, repeats=5)
    timed("`trace` of a serial, large beside small", of_large, of_small, "at most 1.5")
    timed("finding it with lxml, beside `trace`", scanned, of_large, "at least 10")
    with (
        open_index(StoreFolder(large.store)) as first,
        open_index(StoreFolder(small.store)) as second,
    ):
        about_one = [
            query
            for query in map(library_query, query_names())
            if [p.name for p in query.parameters if not p.optional] == ["serial"]
        ]
        for query in [None, *about_one]:
            times: tuple[list[float], list[float]] = ([], [])
            for step in range(21):
                for plant, index, taken in zip(plants, (first, second), times, strict=True):
                    serial = str(plant.archive.inspections[plant.results // 2 + 3 * step].serial)
                    if query and query.name == "as-built":
                        serial = plant.archive.as_built.serial
                    started = time.perf_counter()
                    if query:
                        assert list(index.query(bound_text(query, {"serial": serial})))
                    else:
                        trace(index, serial)
                    taken.append(time.perf_counter() - started)
            work = f"`{f'query {query.name}' if query else 'trace'}` without start-up, likewise"
            timed(work, *map(statistics.median, times), "at most 1.5")


def audit(small: Plant, large: Plant) -> None:
    times = (run(*plant.command("audit", "--format", "json")).seconds for plant in (large, small))
    timed("`audit`, large beside small", *times, "at most 12")


def one_more(small: Plant, large: Plant) -> None:
    medians = []
    for plant in (large, small):
        commands = [plant.command("ingest", path) for path in (plant.folder / "late").iterdir()]
        medians.append(statistics.median(run(*command).seconds for command in commands))
    timed("one more file, large beside small", *medians, "at most 1.5")


def start_up(small: Plant, large: Plant) -> None:
    tiny = small.folder.parent / "tiny.qif"
    results = (
        f'<MeasurementResults id="{n}"><InspectionStatus>{PASS}</InspectionStatus>'
        f'<ActualComponentIds n="1"><Id>{n + 10}</Id></ActualComponentIds></MeasurementResults>'
        for n in range(1, 7)
    )
    parts = (
        f'<ActualComponent id="{n}"><Status>{PASS}</Status></ActualComponent>'
        for n in range(11, 17)
    )
    tiny.write_text(TINY.format("".join(results), "".join(parts)), encoding="utf-8")
    imports = (sys.executable, "-c", "import lxml.etree, pyoxigraph")
    floor, *times = in_turns(imports, (*QIFKG, "--help"), (*QIFKG, "validate", tiny), repeats=11)
    timed("`--help`, beside importing lxml and pyoxigraph", times[0], floor, "at most 4")
    timed("`validate` of a 2 KB file, likewise", times[1], floor, "at most 12")


PARTS = {f.__name__: f for f in (start_up, convert, bulk, growth, lookups, audit, one_more)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: {', '.join(PARTS)}")
    parser.add_argument("--small", type=int, default=1000, help="the large archive is ten times it")
    parser.add_argument("--work", type=Path, help="a folder to work in, and to leave as it is")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        work = (arguments.work or Path(scratch)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        small, large = (Plant(work / f"{n}", n) for n in (arguments.small, 10 * arguments.small))
        print(f"{small.results:,} and {large.results:,} results files; {os.cpu_count()} cores,")
        print(f"{platform.machine()}, Python {platform.python_version()}\n")
        print("| work | measured | beside | ratio | target | |\n|---|---|---|---|---|---|")
        for name in arguments.parts or PARTS:
            PARTS[name](small, large)


if __name__ == "__main__":
    main()
