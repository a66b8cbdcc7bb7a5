"""`qifkg remote set`, `show` and `unset`"""

from enum import StrEnum
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import print_lines, progress_bar, say

app = typer.Typer(help="Keep the index in a SPARQL server.", no_args_is_help=True)


class Auth(StrEnum):
    NONE = "none"
    BASIC = "basic"
    DIGEST = "digest"
    BEARER = "bearer"


@app.command("set")
def set_(
    query: Annotated[str, typer.Option(metavar="URL", help="The SPARQL 1.1 Query endpoint.")],
    update: Annotated[str, typer.Option(metavar="URL", help="The SPARQL 1.1 Update endpoint.")],
    graph_store: Annotated[
        str, typer.Option(metavar="URL", help="The Graph Store Protocol endpoint.")
    ],
    auth: Annotated[
        Auth,
        typer.Option(
            help="basic and digest send the environment variables QIFKG_REMOTE_USER and "
            "QIFKG_REMOTE_PASSWORD; bearer sends QIFKG_REMOTE_TOKEN."
        ),
    ] = Auth.NONE,
    take_over: Annotated[
        bool, typer.Option("--take-over", help="Replace another store's index on the server.")
    ] = False,
    store: options.StoreOption = options.DEFAULT_STORE,
    jobs: options.JobsOption = None,
    wait: options.WaitOption = None,
) -> None:
    """Test a SPARQL server, and move the index there.

    The store is created if it does not exist. A request to the server may take 600 seconds, or as
    many as the environment variable QIFKG_REMOTE_TIMEOUT says.
    """
    from qifkg.store.moving import move_to
    from qifkg.store.record.folder import StoreFolder
    from qifkg.store.remote import remote_settings

    folder = StoreFolder(store)
    remote = remote_settings.Remote(query, update, graph_store, auth.value)
    with progress_bar() as progress:
        count = options.job_count(jobs)
        failures = move_to(
            folder, remote, take_over=take_over, jobs=count, wait=wait, progress=progress
        )
    if (saved := remote_settings.load(folder)) and not saved.evaluates:
        say(
            "The server rounds values or evaluates SPARQL in its own way. So it will only be asked "
            "for the triples that a query needs, and the query is evaluated on this machine."
        )
    _finish(failures, f"The index of {store} is now at {query}")


@app.command()
def show(store: options.StoreOption = options.DEFAULT_STORE) -> None:
    """Show where the index is, and whether it is up to date.

    Exit 2 if the server does not hold this store's index.
    """
    from qifkg.store.index import checkpoints
    from qifkg.store.index.index_version import refuse_newer
    from qifkg.store.reader import is_current
    from qifkg.store.record.folder import StoreFolder
    from qifkg.store.remote import ownership, remote_settings
    from qifkg.store.remote.endpoint import Endpoint

    folder = StoreFolder(store)
    folder.require()
    refuse_newer(folder)
    remote = remote_settings.load(folder)
    if remote is None:
        print_lines([f"The index is embedded, in {folder.index}."])
        return
    _print("query", remote.query)
    _print("update", remote.update)
    _print("graph store", remote.graph_store)
    _print("auth", remote.auth)
    _print("evaluation", "on the server" if remote.evaluates else "on this machine")
    mark = ownership.require(folder, Endpoint(remote))
    whole = is_current(folder, checkpoints.current(folder)) and not ownership.is_writing(mark)
    _print("index", "up to date" if whole else "behind: a write is under way or was interrupted")


@app.command()
def unset(
    drop: Annotated[
        bool, typer.Option("--drop", help="Also delete the store's graphs from the server.")
    ] = False,
    store: options.StoreOption = options.DEFAULT_STORE,
    jobs: options.JobsOption = None,
    wait: options.WaitOption = None,
) -> None:
    """Build the embedded index again, and stop using the server."""
    from qifkg.store.moving import move_back
    from qifkg.store.record.folder import StoreFolder

    with progress_bar() as progress:
        count = options.job_count(jobs)
        failures = move_back(
            StoreFolder(store), drop=drop, jobs=count, wait=wait, progress=progress
        )
    if not drop:
        say("The server keeps the graphs that it has; they are no longer updated.")
    _finish(failures, f"The index of {store} is embedded again")


def _print(name: str, value: str) -> None:
    print_lines([f"{name:<13}{value}"])


def _finish(failures: list[str], outcome: str) -> None:
    for failure in failures:
        say(f"error: {failure}")
    say(f"{outcome}{', but is incomplete' if failures else ''}.")
    raise typer.Exit(2 if failures else 0)
