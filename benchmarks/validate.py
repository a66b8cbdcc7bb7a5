"""How long does `qifkg validate` take, beside lxml's XSD validation alone and beside pySHACL?

Each is timed as a whole process, and the best of `--repeats` counts. Memory is the peak resident
size of the process and its workers together. pySHACL is given a tenth of a folder's results files,
and its time without start-up is scaled up. Exits 1 if a target is missed. Needs the reference data.

    python benchmarks/validate.py [--reference DIR] [--repeats 3] [--no-pyshacl] [WORKLOAD...]
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from qifkg.demo import write_archive

VALIDATE = [sys.executable, "-c", "from qifkg.cli.app import main; main()", "validate"]
IMPORTS = [sys.executable, "-c", "import lxml.etree, pyoxigraph"]
XSD_ALONE = """
import pathlib, sys
from lxml import etree
schema, path = etree.XMLSchema(file=sys.argv[1]), pathlib.Path(sys.argv[2])
for file in sorted(path.rglob("*.qif")) if path.is_dir() else [path]:
    schema.assertValid(etree.parse(file))
"""
#: The least speed, as a multiple of the baseline's.
TARGETS = {"small": 1 / 12, "large": 1, "official-results": 2, "synthetic-results": 2}
MOST_MEGABYTES = 500
RESULTS = 500


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    megabytes: float


def timed(command: list[str], folder: Path) -> Run:
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            # Often at first, so that a short run is timed closely; then seldom, to cost little.
            time.sleep(min(0.05, (time.perf_counter() - start) / 50))
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read().decode(errors="replace")
    if process.returncode and not (process.returncode == 1 and " checked: " in text):
        sys.exit(f"{command[-1]} failed:\n{text[-2000:]}")
    return Run(seconds, peak / 1e6)


def prepare(workload: str, samples: Path, folder: Path) -> Path:
    if workload == "small":
        return samples / "Rules/DMERules2.QIF"
    if workload == "large":
        return samples / "Large/nist_ctc_04_asme1_cr2040_rd.qif"
    folder /= workload
    if workload == "synthetic-results":
        write_archive(folder, results=RESULTS)
        return folder
    folder.mkdir()
    originals = sorted(samples.glob("Results/Sheet_Metal/*_sample_*.QIF"))
    for number in range(RESULTS):
        own = f"<QPId>{uuid.UUID(int=number + 1)}".encode()
        data = re.sub(
            rb"<QPId>[^<]*", own, originals[number % len(originals)].read_bytes(), count=1
        )
        (folder / f"SN-{number}.qif").write_bytes(data)
    return folder


def with_pyshacl(path: Path, folder: Path) -> float:
    """For a folder, an estimate: the cost of the first file once, and that of the others scaled."""

    def seconds(files: list[Path]) -> float:
        return timed([*VALIDATE, "--engine", "pyshacl", *map(str, files)], folder).seconds

    if not path.is_dir():
        return seconds([path])
    results = sorted(path.rglob("SN-*.qif"))
    some = results[::10]
    first = seconds(some[:1])
    return first + (seconds(some) - first) * (len(results) - 1) / (len(some) - 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(TARGETS))
    parser.add_argument("--reference", type=Path, default=os.environ.get("QIFKG_REFERENCE_DIR"))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-pyshacl", action="store_true")
    arguments = parser.parse_args()
    if arguments.reference is None or set(arguments.workloads) - TARGETS.keys():
        parser.error("give --reference or set QIFKG_REFERENCE_DIR, and name only known workloads")
    reference = arguments.reference.resolve()
    xsd = reference / "schema/3.0/QIFApplications/QIFDocument.xsd"
    os.environ.pop("QIFKG_STORE", None)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for workload in arguments.workloads or TARGETS:
            path = prepare(workload, reference / "samples/3.0", folder)
            alone = [sys.executable, "-c", XSD_ALONE, str(xsd), str(path)]
            label, other = ("imports", IMPORTS) if workload == "small" else ("XSD alone", alone)
            pairs = [
                (timed([*VALIDATE, str(path)], folder), timed(other, folder))
                for _ in range(arguments.repeats)
            ]
            ours, baseline = map(min, zip(*pairs, strict=True))
            speed = baseline.seconds / ours.seconds
            met = speed >= TARGETS[workload] and ours.megabytes < MOST_MEGABYTES
            missed |= not met
            slow = "" if arguments.no_pyshacl else f"; pyshacl {with_pyshacl(path, folder):.1f} s"
            print(
                f"{workload}: {ours.seconds:.2f} s, {ours.megabytes:.0f} MB; "
                f"{label} {baseline.seconds:.2f} s; speed {speed:.2f} of that, "
                f"target {TARGETS[workload]:.2f} {'met' if met else 'MISSED'}{slow}",
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
