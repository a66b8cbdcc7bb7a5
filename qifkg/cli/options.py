"""Arguments and options that several commands share."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from qifkg import suggested_commands
from qifkg.cli.console import current_store
from qifkg.errors import QifkgError

Format = TypeVar("Format", bound=StrEnum)

DEFAULT_STORE = Path(suggested_commands.DEFAULT_STORE)

#: Endings that other programs go by, so that a file with anything else in it would not open.
_PROMISING = {
    *("csv", "tsv", "json", "html", "htm", "svg", "xml", "rdf", "owl"),
    *("xlsx", "xls", "ods", "docx", "pdf", "png", "jpg", "jpeg"),
}


def _remembered(store: Path | None) -> Path | None:
    current_store.set(store)
    return store


StoreOption = Annotated[
    Path,
    typer.Option(
        "--store",
        envvar="QIFKG_STORE",
        metavar="DIR",
        help="The store's folder.",
        callback=_remembered,
    ),
]
PathsArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="PATH...", help="QIF files (also .xml, .zip, .gz), or folders to search."
    ),
]
JobsOption = Annotated[
    int | None,
    typer.Option(
        "--jobs", min=1, metavar="N", help="Worker processes; by default one per core, up to 8."
    ),
]
WaitOption = Annotated[
    float | None,
    typer.Option(
        "--wait",
        min=0,
        metavar="SECONDS",
        help="How long to wait if another command is writing to the store; by default no limit.",
    ),
]
ValidateOption = Annotated[bool, typer.Option(help="Validate the files and store the findings.")]
GeometryOption = Annotated[
    bool, typer.Option(help="Index geometry, topology and visualisation too.")
]
DocumentArgument = Annotated[
    str,
    typer.Argument(
        metavar="KEY",
        help="A file name, QPId (QIF Persistent Identifier), document IRI or SHA-512 (16 digits "
        "are enough).",
    ),
]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write to a file, not to the screen."),
]

# The filters of `audit`, `stats` and `export`.
PlantOption = Annotated[str | None, typer.Option(metavar="NAME", help="Only this plant.")]
PartOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Only this product: its name, part number or UUID (* is a wildcard); failing those, a "
        "serial number.",
    ),
]
SerialOption = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Only this serial number.")
]
LotOption = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Only the parts of this lot.")
]
SupplierOption = Annotated[
    str | None, typer.Option(metavar="CODE", help="Only the parts from this supplier.")
]
OrderOption = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="Only the parts of this purchase order.")
]
NonconformanceOption = Annotated[
    str | None,
    typer.Option(metavar="NUMBER", help="Only the parts with this nonconformance number."),
]
FromOption = Annotated[
    str | None, typer.Option("--from", metavar="DATE", help="The first day, as 2026-03-01 (UTC).")
]
UntilOption = Annotated[str | None, typer.Option(metavar="DATE", help="The last day, included.")]
AliasesOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Other spellings of plant names; by default plants.toml in the store."
    ),
]


def format_of(output: Path | None, default: Format) -> Format:
    """The format that an output file's name ends in, else the default."""
    ending = output.suffix[1:].lower() if output else ""
    formats = {member.value: member for member in type(default)}
    if ending in _PROMISING and ending not in formats:
        raise QifkgError(
            f"{output}: this command writes no .{ending} files; its formats are "
            f"{', '.join(formats)}. Change the ending, or choose one with --format"
        )
    return formats.get(ending, default)


def require_text(*keys: str) -> None:
    """Bytes that are not in the terminal's encoding reach Python as halves of characters."""
    for key in keys:
        try:
            key.encode()
        except UnicodeEncodeError:
            raise QifkgError(f"{key!r} is not text in this terminal's encoding") from None


def job_count(jobs: int | None) -> int:
    # More workers than this only wait for the one process that loads the index.
    return jobs or min(os.cpu_count() or 1, 8)
