"""Morph-KGC on the measurements of an archive, in an environment of its own.

It needs an older pyoxigraph than qifkg does. It gets its input as it likes it best, and the time
for that is not counted: one file, no namespaces, and a ready key on each measurement.
"""

import os
import shutil
import sys
import venv
from collections.abc import Iterable
from pathlib import Path

from lxml import etree
from processes import run

REQUIREMENT = "morph-kgc==2.10.0"
CONFIGURATION = """[CONFIGURATION]
output_file={folder}/morph.nq
output_format=N-QUADS
number_of_processes=1
[DataSource]
mappings={folder}/mapping.ttl
"""


def triples_and_seconds(files: Iterable[Path], folder: Path) -> tuple[int, float]:
    folder.mkdir(parents=True, exist_ok=True)
    python = _environment(folder / "env")
    _merge(files, folder / "all.xml")
    mapping = Path(__file__).with_name("measurements.rml.ttl").read_text(encoding="utf-8")
    source = (folder / "all.xml").as_posix()
    (folder / "mapping.ttl").write_text(mapping.replace('"SOURCE"', f'"{source}"'), "utf-8")
    (folder / "morph.ini").write_text(CONFIGURATION.format(folder=folder.as_posix()), "utf-8")
    seconds = run(python, "-m", "morph_kgc", folder / "morph.ini").seconds
    return (folder / "morph.nq").read_bytes().count(b"\n"), seconds


def _environment(folder: Path) -> str | None:
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    if not folder.exists():
        venv.create(folder)
    python = shutil.which("python", path=programs)
    run(sys.executable, "-m", "pip", "--python", python, "install", REQUIREMENT)
    return python


def _merge(files: Iterable[Path], target: Path) -> None:
    with target.open("wb") as merged:
        merged.write(b"<All>")
        for number, file in enumerate(files):
            root = etree.parse(file).getroot()
            for element in root.iter(etree.Element):
                element.tag = etree.QName(element).localname
            etree.cleanup_namespaces(root)
            for measurement in root.iterfind(".//CharacteristicMeasurements/*"):
                measurement.set("key", f"{number}-{measurement.get('id')}")
            merged.write(etree.tostring(root))
        merged.write(b"</All>")
