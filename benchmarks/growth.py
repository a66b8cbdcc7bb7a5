"""Do the time and memory of `qifkg ingest` grow no faster than its input?

Each kind of synthetic input is ingested at a usual size and at ten times that, by a process of its
own with one job. A linear cost gives a ratio of at most that of the input. Net ratios leave out
what an ingest of one tiny file costs, which would flatter the others. Exits 1 if a whole ratio
is above that of the input. Runs on Linux and macOS.

The kinds `characteristics`, `features` and `inspections` are those of one part. For them, the CPU
time of `fair` and `recall` is measured as well as that of `ingest`.

    python benchmarks/growth.py [--scale 0.2] [--repeats 1] [KIND...]
"""

import argparse
import os
import platform
import random
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import one_part

TIMES = 10
DOCUMENT = """<QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0"
  idMax="{last}">
<QPId>{qpid}</QPId>
<StandardsDefinitions n="1"><Standard id="1"><Organization><StandardsOrganizationEnum>ISO\
</StandardsOrganizationEnum></Organization><Designator>1101</Designator></Standard>
</StandardsDefinitions>
<Characteristics><FormalStandardId>1</FormalStandardId>
<CharacteristicDefinitions n="1"><DiameterCharacteristicDefinition id="2"><Tolerance>
<MaxValue>0.1</MaxValue><MinValue>-0.1</MinValue><DefinedAsLimit>false</DefinedAsLimit>
</Tolerance></DiameterCharacteristicDefinition></CharacteristicDefinitions>
<CharacteristicNominals n="1"><DiameterCharacteristicNominal id="3">
<CharacteristicDefinitionId>2</CharacteristicDefinitionId><TargetValue>10</TargetValue>
</DiameterCharacteristicNominal></CharacteristicNominals>
<CharacteristicItems n="{count}">{items}</CharacteristicItems></Characteristics>
<Results><MeasurementResultsSet n="1"><MeasurementResults id="4">@POINTS@
<MeasuredCharacteristics><CharacteristicMeasurements n="{count}">{measurements}
</CharacteristicMeasurements></MeasuredCharacteristics>
<InspectionStatus><InspectionStatusEnum>PASS</InspectionStatusEnum></InspectionStatus>
</MeasurementResults></MeasurementResultsSet></Results></QIFDocument>
"""
ITEM = """<DiameterCharacteristicItem id="{0}"><Name>Bore {0}</Name>
<CharacteristicNominalId>3</CharacteristicNominalId></DiameterCharacteristicItem>
"""
MEASUREMENT = """<DiameterCharacteristicMeasurement id="{0}">
<Status><CharacteristicStatusEnum>PASS</CharacteristicStatusEnum></Status>
<CharacteristicItemId>{1}</CharacteristicItemId><Value>{2:.5f}</Value>
</DiameterCharacteristicMeasurement>
"""


@dataclass(frozen=True)
class Cost:
    input_bytes: int
    seconds: float
    peak_bytes: int


def write_measurements(folder: Path, count: int, points: Iterable[str] = ()) -> None:
    chance = random.Random(1)
    items = range(10, 10 + count)
    text = DOCUMENT.format(
        last=10 + 2 * count,
        qpid=uuid.UUID(int=count, version=4),
        count=count,
        items="".join(map(ITEM.format, items)),
        measurements="".join(
            MEASUREMENT.format(item + count, item, chance.uniform(9.9, 10.1)) for item in items
        ),
    )
    before, after = text.split("@POINTS@")
    with (folder / "results.qif").open("w", encoding="utf-8") as file:
        file.write(before)
        file.writelines(points)
        file.write(after)


def write_points(folder: Path, count: int) -> None:
    def lines() -> Iterable[str]:
        chance = random.Random(1).random
        yield f'<MeasuredPointSets n="1"><MeasuredPointSet id="5" count="{count}"><Points>\n'
        for _ in range(count):
            yield f"    {chance() * 500:.6f} {chance() * 500:.6f} {chance() * 500:.6f}\n"
        yield "</Points><Compensated>true</Compensated></MeasuredPointSet></MeasuredPointSets>"

    write_measurements(folder, 1, lines())


def write_files(folder: Path, count: int) -> None:
    from qifkg.demo import write_archive

    write_archive(folder, results=max(count, 4))


Writer = Callable[[Path, int], None]
KINDS: dict[str, tuple[Writer, int]] = {
    "measurements": (write_measurements, 5_000),
    "points": (write_points, 1_000_000),
    "files": (write_files, 100),
}
PART_KINDS: dict[str, tuple[Writer, int]] = {
    "characteristics": (one_part.write_characteristics, 100),
    "features": (one_part.write_features, 100),
    "inspections": (one_part.write_inspections, 100),
}


def run(store: Path, *arguments: str) -> tuple[float, int, float]:
    """The seconds, peak bytes and CPU seconds of a command."""
    command = [sys.executable, "-m", "qifkg", *arguments, f"--store={store}"]
    with tempfile.TemporaryFile() as messages:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=messages, stderr=messages) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            messages.seek(0)
            sys.exit(f"{arguments[0]} failed:\n{messages.read().decode(errors='replace')}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, peak, usage.ru_utime + usage.ru_stime


def ingest(folder: Path, store: Path) -> tuple[float, int]:
    seconds, peak, _ = run(store, "ingest", str(folder), "--jobs=1")
    shutil.rmtree(store)
    return seconds, peak


def measure_part(write: Writer, count: int, repeats: int) -> dict[str, float]:
    """By command, its CPU seconds."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as scratch:
            folder, store = Path(scratch, "input"), Path(scratch, "store")
            folder.mkdir()
            write(folder, count)
            commands = {
                "ingest": (str(folder), "--jobs=1"),
                "fair": (one_part.SERIAL, "-o", str(Path(scratch, "fair.xlsx"))),
                "recall": ("--device", one_part.DEVICE),
            }
            runs.append({name: run(store, name, *rest)[2] for name, rest in commands.items()})
    return {name: min(each[name] for each in runs) for name in runs[0]}


def measure(write: Writer, count: int, repeats: int) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "input")
        folder.mkdir()
        # Elsewhere, for a child's peak memory starts at that of the process that it is forked from.
        with ProcessPoolExecutor(1) as writer:
            writer.submit(write, folder, count).result()
        size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
        runs = [ingest(folder, Path(scratch, "store")) for _ in range(repeats)]
    return Cost(size, min(seconds for seconds, _ in runs), min(peak for _, peak in runs))


def growth(small: float, large: float, fixed: float, unit: str, scale: float = 1) -> str:
    net = f"{(large - fixed) / (small - fixed):.1f}" if small > 1.1 * fixed else "unknown"
    return f"{small / scale:.1f} to {large / scale:.1f} {unit}: x{large / small:.1f}, net x{net}"


def print_ingests(kinds: list[str], scale: float, repeats: int) -> bool:
    """Whether a cost grew faster than the input."""
    fixed = measure(write_measurements, 1, repeats)
    print(f"\nOne tiny file: {fixed.seconds:.1f} s, {fixed.peak_bytes / 1e6:.0f} MB\n")
    print("| input | count | size | time | peak memory |\n|---|---|---|---|---|")
    too_fast = False
    for kind in kinds:
        write, usual = KINDS[kind]
        count = max(1, round(usual * scale))
        small, large = (measure(write, n, repeats) for n in (count, TIMES * count))
        sizes = f"{small.input_bytes / 1e6:.1f} to {large.input_bytes / 1e6:.1f} MB"
        ratio = large.input_bytes / small.input_bytes
        seconds = growth(small.seconds, large.seconds, fixed.seconds, "s")
        memory = growth(small.peak_bytes, large.peak_bytes, fixed.peak_bytes, "MB", 1e6)
        cells = (kind, f"{count:,} to {TIMES * count:,}", f"{sizes}: x{ratio:.1f}", seconds, memory)
        print(f"| {' | '.join(cells)} |", flush=True)
        too_fast |= max(large.seconds / small.seconds, large.peak_bytes / small.peak_bytes) > ratio
    return too_fast


def print_parts(kinds: list[str], scale: float, repeats: int) -> bool:
    """The same for the commands on one part."""
    fixed = measure_part(one_part.write_characteristics, 1, repeats)
    print(f"\n| one part's | count | {' | '.join(fixed)} |\n|---|---|{'---|' * len(fixed)}")
    too_fast = False
    for kind in kinds:
        write, usual = PART_KINDS[kind]
        count = max(1, round(usual * scale))
        small, large = (measure_part(write, n, repeats) for n in (count, TIMES * count))
        cells = (growth(small[name], large[name], fixed[name], "s") for name in fixed)
        print(f"| {kind} | {count:,} to {TIMES * count:,} | {' | '.join(cells)} |", flush=True)
        too_fast |= any(large[name] > TIMES * small[name] for name in fixed)
    return too_fast


def main() -> int:
    known = [*KINDS, *PART_KINDS]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"of {', '.join(known)}")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the usual sizes")
    parser.add_argument("--repeats", type=int, default=3, help="runs, of which the best counts")
    options = parser.parse_args()
    if unknown := set(options.kinds) - set(known):
        parser.error(f"no such kind: {', '.join(sorted(unknown))}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    too_fast = False
    for own, print_table in ((KINDS, print_ingests), (PART_KINDS, print_parts)):
        if kinds := [kind for kind in options.kinds or known if kind in own]:
            too_fast |= print_table(kinds, options.scale, options.repeats)
    return int(too_fast)


if __name__ == "__main__":
    sys.exit(main())
