"""qifkg on synthetic archives of 1,000 and 10,000 results files, beside what it is held against.

Every figure is a ratio from this one run, of whole processes unless it says otherwise. qifkg
uses every core; the lxml pass and the bulk load are one process each. `remote` needs Virtuoso.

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
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import urlopen

from plants import Plant, size_of
from processes import QIFKG, in_turns, run

from qifkg import Store
from qifkg.query.library import library_query, query_names
from qifkg.query.parameters import bound_text
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.trace.thread import trace

sys.path.append(str(Path(__file__).parents[1]))
from tests.server.servers import serving
from tests.store.remote.servers import VIRTUOSO_LOGIN, virtuoso

BULK_LOAD = """import sys, pyoxigraph as ox
store = ox.Store(sys.argv[2])
store.bulk_load(path=sys.argv[1])
store.flush()"""
DUMP = """import sys, pyoxigraph as ox
ox.Store.read_only(sys.argv[1]).dump(sys.argv[2])"""
LXML_PASS = """import pathlib, sys
from lxml import etree
total = 0.0
for path in pathlib.Path(sys.argv[1]).rglob("*.qif"):
    for measurements in etree.parse(path).iter("{*}CharacteristicMeasurements"):
        total += sum(len(value.text) for value in measurements.iterfind("*/{*}Value"))
print(total)"""
WITH_SERIAL = "SELECT ?iri { ?iri kg:serial ?serial ; kg:lot ?lot } LIMIT 1"
#: The audit exits with 1 if it finds an error.
AUDITED = (0, 1)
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


def bulk(small: Plant, large: Plant) -> None:
    _ = small.ingest
    (checkpoint,) = small.store.glob("index/checkpoints/*")
    quads = small.folder / "stored.nq"
    run(sys.executable, "-c", DUMP, checkpoint, quads)
    # In the order in which ingest meets them, which a dump does not keep.
    lines = quads.read_bytes().splitlines(keepends=True)
    quads.write_bytes(b"".join(sorted(lines, key=lambda line: line.rsplit(b" ", 2)[1])))
    shutil.rmtree(small.folder / "bulk", ignore_errors=True)
    loaded = run(sys.executable, "-c", BULK_LOAD, quads, small.folder / "bulk").seconds
    work = f"`ingest`, beside a bulk load of its {len(lines):,} quads"
    timed(work, small.ingest.seconds, loaded, "at most 2")


def growth(small: Plant, large: Plant) -> None:
    timed("`ingest`, large beside small", large.ingest.seconds, small.ingest.seconds, "at most 12")
    peak = large.ingest.peak_bytes / 1e9
    row("its peak memory, all processes", f"{peak:.2f} GB", "2 GB", peak / 2, "at most 1")
    on_disk("the large store on disk, beside its XML", large.store)


def on_disk(work: str, store: Path) -> None:
    ours, xml = size_of(store), size_of(store / "originals")
    row(work, *(f"{size / 1e6:,.0f} MB" for size in (ours, xml)), ours / xml, "at most 15")


def whole_store(small: Plant, large: Plant) -> None:
    """Work that visits every measurement, beside reading every file again on one core."""
    lxml = (sys.executable, "-c", LXML_PASS, large.archive.folder)
    csv = large.folder / "rows.csv"
    commands = {
        "`audit`": (("audit", "--format", "json", "-o", large.folder / "audit.json"), 2),
        "`export readings` to CSV": (("export", "readings", "-o", csv), 2),
        "`query measurements` to CSV": (("query", "measurements", "-o", csv), 3),
    }
    ours = (large.command(*arguments) for arguments, _ in commands.values())
    theirs, *times = in_turns(lxml, *ours, repeats=3, codes=AUDITED)
    for (work, (_, most)), seconds in zip(commands.items(), times, strict=True):
        timed(f"{work}, beside the lxml pass", seconds, theirs, f"at most {most}")
    audited = run(*large.command(*commands["`audit`"][0]), watch_memory=True, codes=AUDITED)
    peak = audited.peak_bytes / 1e9
    row("the audit's peak memory", f"{peak:.2f} GB", "1 GB", peak, "at most 1")


def one_part(small: Plant, large: Plant) -> None:
    plants = (large, small)
    for work, arguments in {
        "`audit --serial`": lambda plant: ("audit", "--serial", plant.serial),
        "`trace` of a serial": lambda plant: ("trace", plant.serial),
        "`recall` of one lot": lambda plant: ("recall", "--lot", plant.inspection.lot),
    }.items():
        commands = (plant.command(*arguments(plant)) for plant in plants)
        times = in_turns(*commands, repeats=5, codes=AUDITED)
        timed(f"{work}, large beside small", *times, "at most 1.5")
    timed("one part's page, large beside small", *map(page_seconds, plants), "at most 1.5")


def page_seconds(plant: Plant) -> float:
    """The median time of a running server for the pages of different parts."""
    times = []
    with serving(plant.store, plant.folder / "server", "--workers", 1) as server:
        for inspection in plant.archive.inspections[plant.results // 2 :][:33:3]:
            (found,) = Store(plant.store).query(WITH_SERIAL, {"serial": str(inspection.serial)})
            address = f"http://127.0.0.1:{server.port}/part?{urlencode(found)}"
            started = time.perf_counter()
            with urlopen(address) as page:
                assert str(inspection.serial).encode() in page.read()
            times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def remote(small: Plant, large: Plant) -> None:
    moved, folder = small.folder / "remote-store", small.folder / "virtuoso"
    for path in (moved, folder):
        shutil.rmtree(path, ignore_errors=True)
    shutil.copytree(small.store, moved, ignore=shutil.ignore_patterns("index"))
    folder.mkdir()
    os.environ.update(VIRTUOSO_LOGIN)
    with virtuoso(folder) as server:
        run(*QIFKG, "remote", "set", *server.options[:-2], "--store", moved)
        audits = ((*QIFKG, "audit", "--format", "json", "--store", s) for s in (moved, small.store))
        times = in_turns(*audits, repeats=3, codes=AUDITED)
    timed("`audit` of the small store in Virtuoso, beside embedded", *times, "at most 2")


def generated(small: Plant, large: Plant) -> None:
    """The table rules on ten copies of the large store's tables. It has no target."""
    script, folder = Path(__file__).with_name("copied_tables.py"), large.folder / "copied"
    shutil.rmtree(folder, ignore_errors=True)
    run(sys.executable, script, "write", large.store, folder)
    done = run(sys.executable, script, "audit", folder, watch_memory=True)
    print(
        f"| {done.output.strip()} | {done.seconds:.1f} s, {done.peak_bytes / 1e9:.2f} GB | | | | |"
    )


def removals(small: Plant, large: Plant) -> None:
    """Last, for it uses the store up: a third of the files go, in ten commands."""
    names = [each.path.name for each in large.archive.inspections[100 : large.results : 3]]
    for start in range(10):
        run(*large.command("remove", "--force", *names[start::10]))
    on_disk(f"the same after {len(names):,} removals", large.store)
    shutil.rmtree(large.store)


def lookups(small: Plant, large: Plant) -> None:
    """The queries about one part, in this process."""
    plants = (large, small)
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


def one_more(small: Plant, large: Plant) -> None:
    plants = (large, small)
    late = zip(
        *(sorted((each.archive.folder.parent / "late").iterdir()) for each in plants), strict=True
    )
    rounds = [
        [
            run(*plant.command("ingest", path)).seconds
            for plant, path in zip(plants, paths, strict=True)
        ]
        for paths in late
    ]
    medians = map(statistics.median, zip(*rounds, strict=True))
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


PARTS = {
    f.__name__: f
    for f in (
        start_up,
        bulk,
        growth,
        whole_store,
        one_part,
        lookups,
        remote,
        generated,
        one_more,
        removals,
    )
}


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
