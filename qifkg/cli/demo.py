"""`qifkg demo`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import counted, progress_bar, say
from qifkg.errors import QifkgError

_MARK = "SYNTHETIC.txt"
_NOTE = (
    "Synthetic data written by `qifkg demo`, which replaces this folder's contents on each run.\n"
)


def demo(
    folder: Annotated[Path, typer.Option(metavar="DIR", help="Where the files go.")] = Path(
        "qifkg-demo"
    ),
    store: options.StoreOption = options.DEFAULT_STORE,
    results: Annotated[int, typer.Option(min=1, metavar="N", help="Results files.")] = 24,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other values.")] = 1,
) -> None:
    """Write a synthetic archive, ingest it, and trace a part through it."""
    from qifkg.cli.ingest import summarise
    from qifkg.cli.trace import trace
    from qifkg.demo import write_archive
    from qifkg.store.folder import StoreFolder
    from qifkg.store.ingest import ingest

    _prepare(folder)
    archive = write_archive(folder / "files", results=results, seed=seed)
    say(f"Wrote a synthetic archive with {counted(results, 'results file')} to {folder / 'files'}.")
    if _holds_others(store, {file.path.name for file in archive.files}):
        say(f"The store {store} holds other files, so the synthetic ones get a store of their own.")
        store = folder / "store"
    with progress_bar() as progress:
        report = ingest(
            StoreFolder(store), folder / "files", jobs=options.job_count(None), progress=progress
        )
    summarise(report, store)
    say(f"\nThe thread of the part {archive.trace_serial}:\n")
    trace(archive.trace_serial, store)
    place = f'--store "{store}"' if " " in os.fspath(store) else f"--store {store}"
    say("\nTry next:")
    for command in ("status", "query measurements", f"trace {archive.design.qpid}"):
        say(f"  qifkg {command} {place}")
    say(
        "Keep your own files apart from the synthetic ones:\n  qifkg ingest FOLDER --store my-store"
    )


def _holds_others(store: Path, names: set[str]) -> bool:
    from qifkg.store.folder import StoreFolder
    from qifkg.store.reader import open_catalog

    if not StoreFolder(store).exists():
        return False
    with open_catalog(StoreFolder(store)) as catalog:
        return any(file.name not in names for file in catalog.files())


def _prepare(folder: Path) -> None:
    import shutil

    try:
        if folder.exists() and not (folder / _MARK).exists() and any(folder.iterdir()):
            raise QifkgError(f"{folder}: this folder holds other files; name another with --folder")
        for name in ("files", "store"):
            shutil.rmtree(folder / name, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _MARK).write_text(_NOTE, encoding="utf-8")
    except OSError as error:
        raise QifkgError(f"{folder}: cannot be written: {error.strerror}") from None
