"""`qifkg check`"""

from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import for_this_store, print_lines, progress_bar, say
from qifkg.plain_text import plural


def check(
    store: options.StoreOption = options.DEFAULT_STORE,
    quick: Annotated[
        bool, typer.Option("--quick", help="Skip comparing the index with each original.")
    ] = False,
    salvage: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Do not check; copy every original to this folder."),
    ] = None,
    jobs: options.JobsOption = None,
    wait: options.WaitOption = None,
) -> None:
    """Check a store for damage, and say how to repair it.

    Exit 1 if there is damage; 2 if a newer release wrote the index, which is then not checked.
    """
    from contextlib import closing

    from qifkg.store import checking
    from qifkg.store.index.process_pool import Pool
    from qifkg.store.record.disk import explained
    from qifkg.store.record.folder import StoreFolder

    folder = StoreFolder(store)
    if salvage:
        with explained(salvage):
            say(f"{plural(checking.salvage(folder, salvage), 'original')} copied to {salvage}.")
        return
    with progress_bar() as progress, closing(Pool(options.job_count(jobs))) as pool:
        problems = checking.check(folder, pool, progress, quick=quick, wait=wait)
    print_lines(map(for_this_store, problems))
    damage = sum(problem.is_damage for problem in problems)
    if not damage and any(problem.what == checking.INDEX_NOT_CHECKED for problem in problems):
        say("Originals and log agree; the index was not checked.")
        raise typer.Exit(2)
    say(f"{plural(damage, 'problem')} found." if damage else "Originals, log and index agree.")
    raise typer.Exit(1 if damage else 0)
