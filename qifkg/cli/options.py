"""Arguments and options that several commands share."""

import os
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_STORE = Path("qifkg-store")

StoreOption = Annotated[
    Path,
    typer.Option("--store", envvar="QIFKG_STORE", metavar="DIR", help="The store's folder."),
]
PathsArgument = Annotated[
    list[Path],
    typer.Argument(metavar="PATH...", help="Files, or folders to search for .qif files."),
]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", min=1, metavar="N", help="Processes to use; by default one a core."),
]
WaitOption = Annotated[
    float | None,
    typer.Option(
        "--wait",
        min=0,
        metavar="SECONDS",
        help="Give up if another writer holds the store so long.",
    ),
]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write to a file, not to the screen."),
]


def job_count(jobs: int | None) -> int:
    # More workers than this only wait for the one process that loads the index.
    return jobs or min(os.cpu_count() or 1, 8)
