"""`qifkg ingest`"""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import progress_bar, say
from qifkg.errors import QifkgError
from qifkg.plain_text import one_line, plural

if TYPE_CHECKING:
    from qifkg.mapping.declarations import Declaring
    from qifkg.store.ingest import IngestReport


def ingest(
    paths: options.PathsArgument,
    store: options.StoreOption = options.DEFAULT_STORE,
    validate: options.ValidateOption = True,
    geometry: options.GeometryOption = True,
    watch: Annotated[
        bool,
        typer.Option("--watch", help="Keep ingesting new files from the folders, until Ctrl-C."),
    ] = False,
    jobs: options.JobsOption = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use this Dask cluster's workers. Not with --watch."),
    ] = None,
    wait: options.WaitOption = None,
    units: Annotated[
        list[str] | None,
        typer.Option(
            "--units",
            metavar="UNITS",
            help="Units for files that state none, one of each kind: mm,degree or inch,degree.",
        ),
    ] = None,
    plant: Annotated[
        str | None, typer.Option(metavar="NAME", help="The plant, for inspections that name none.")
    ] = None,
    part_number: Annotated[
        str | None,
        typer.Option(
            metavar="PN", help="The part number, for a file's only or top product if it has none."
        ),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE",
            help="For times with no zone: a name such as Europe/Berlin, which follows daylight "
            "saving, or a fixed offset such as +02:00.",
        ),
    ] = None,
    withdraw: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WHAT", help="Withdraw a declaration: units, plant, part-number or timezone."
        ),
    ] = None,
) -> None:
    """Load QIF files into the store.

    The store is created if it does not exist. --units, --plant, --part-number and --timezone
    declare what the files leave out, and never override what they state. Ingest a file again to
    change a declaration, or to add the findings or geometry that were skipped.

    Exit 0 if every file was stored, with findings or not; 2 if one was refused.
    """
    from qifkg.mapping.declarations import declaring
    from qifkg.store import ingest
    from qifkg.store.record.folder import StoreFolder

    change = declaring(units or None, plant, part_number, timezone, withdraw or ())
    choices = ingest.Choices(validate, geometry, change)
    if watch and scheduler:
        raise QifkgError("--watch ingests a few files at a time, and cannot use --scheduler")
    if watch:
        from qifkg.store.watching import Watcher

        watcher = Watcher(StoreFolder(store), paths, choices, options.job_count(jobs))
        say(f"Watching {', '.join(map(str, paths))}; Ctrl-C stops.")
        with suppress(KeyboardInterrupt):
            for report in watcher.reports():
                summarise(report, store, change)
        return
    with progress_bar() as progress:
        report = ingest.ingest(
            StoreFolder(store),
            paths,
            choices,
            scheduler=scheduler,
            jobs=options.job_count(jobs),
            wait=wait,
            progress=progress,
        )
    summarise(report, store, change)
    raise typer.Exit(0 if report.ok else 2)


def summarise(report: "IngestReport", store: Path, change: "Declaring | None" = None) -> None:
    """With a `change`, even an empty one, it tells of declarations and of gaps too."""
    from qifkg.cli.declaration_summary import declaration_lines
    from qifkg.query.status import totals_of
    from qifkg.store.reader import open_catalog, open_index
    from qifkg.store.record.folder import StoreFolder

    for problem in (*report.refused, *report.unindexed):
        say(one_line(f"error: {problem}"))
    new = sum(file.new for file in report.files)
    parts = [f"{plural(new, 'file')} stored in {store}"]
    if known := len(report.files) - new:
        parts.append(f"{known:,} already there")
    if report.refused:
        parts.append(f"{len(report.refused):,} refused")
    say("; ".join(parts) + ".")
    if not report.files or report.unindexed:
        return
    with open_catalog(StoreFolder(store)) as catalog, open_index(StoreFolder(store)) as index:
        totals = totals_of(index, (file.document for file in report.files))
        gaps = [] if change is None else [*declaration_lines(index, catalog, report.files, change)]
    if totals["errors"] or totals["warnings"]:
        found = f"{plural(totals['errors'], 'error')} and {plural(totals['warnings'], 'warning')}"
        say(f"Validation found {found}; `qifkg query findings` lists them.")
    if count := totals["missing"]:
        say(f"{plural(count, 'link')} to a document that is not in the store yet.")
    if count := totals["ambiguous"]:
        say(f"{plural(count, 'link')} that could mean more than one document.")
    if count := totals["unknown"]:
        unknown = plural(count, "element or attribute", "elements or attributes")
        say(f"{unknown} that QIF does not define: kept in the graph.")
    for line in gaps:
        say(line)
