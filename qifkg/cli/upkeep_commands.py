"""`qifkg status`, `remove` and `reindex`"""

from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import print_lines, progress_bar, say
from qifkg.plain_text import one_line


def status(store: options.StoreOption = options.DEFAULT_STORE) -> None:
    """Show what the store holds."""
    from dataclasses import asdict

    from qifkg.query.status import status
    from qifkg.store.record.folder import StoreFolder

    totals = asdict(status(StoreFolder(store)))
    rows = [("store", str(store)), *((k.replace("_", " "), f"{v:,}") for k, v in totals.items())]
    print_lines(f"{name:<17}{value}" for name, value in rows)


def remove(
    keys: Annotated[
        list[str],
        typer.Argument(
            metavar="KEY...",
            help="A file name, SHA-512, document IRI or QPId (QIF Persistent Identifier).",
        ),
    ],
    store: options.StoreOption = options.DEFAULT_STORE,
    force: Annotated[
        bool, typer.Option("--force", help="Even if other documents depend on it.")
    ] = False,
    wait: options.WaitOption = None,
) -> None:
    """Remove documents and their original files from the store.

    A file name or SHA-512 removes only that file: its document stays while it has another file.
    The log records the removal.
    """
    from qifkg.store import removal
    from qifkg.store.record.folder import StoreFolder
    from qifkg.store.writer import writing

    options.require_text(*keys)
    with writing(StoreFolder(store), "remove", wait=wait) as writer:
        for name in removal.remove(writer, keys, force):
            say(f"removed {one_line(name)}")


def reindex(
    store: options.StoreOption = options.DEFAULT_STORE,
    jobs: options.JobsOption = None,
    wait: options.WaitOption = None,
) -> None:
    """Rebuild the index from the originals and the log."""
    from qifkg.store.record.folder import StoreFolder
    from qifkg.store.writer import reindex

    with progress_bar() as progress:
        failures = reindex(StoreFolder(store), options.job_count(jobs), wait, progress)
    for failure in failures:
        say(f"error: {failure}")
    say(f"The index of {store} was rebuilt{', but is incomplete' if failures else ''}.")
    raise typer.Exit(2 if failures else 0)
