"""`qifkg archive`: packages, fixity and trust"""

from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli import archive_search_commands, options
from qifkg.cli.console import for_this_store, print_lines, progress_bar, say
from qifkg.plain_text import one_line, plural

app = typer.Typer(
    help="Search the archive, check fixity, and exchange BagIt packages.",
    no_args_is_help=True,
)
app.command()(archive_search_commands.search)
app.command()(archive_search_commands.show)

BagArgument = Annotated[Path, typer.Argument(metavar="BAG", help="The bag's folder.")]

#: Missing dependencies that are named on the screen. The bag lists them all.
_SHOWN = 20


@app.command()
def export(
    bag: BagArgument,
    keys: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[KEY...]",
            help="Serial numbers, lots, products, file names or QPIds (QIF Persistent "
            "Identifiers); by default everything. Put serial:, lot: or part: before an ambiguous "
            "key.",
        ),
    ] = None,
    store: options.StoreOption = options.DEFAULT_STORE,
    strict: Annotated[
        bool,
        typer.Option("--strict", help="Write nothing, and exit 1, if a dependency is missing."),
    ] = False,
    wait: options.WaitOption = None,
) -> None:
    """Write the store as a BagIt package (a bag), in a new folder.

    With keys, it writes only their digital threads and the files that those depend on.
    """
    from qifkg.archive.bag_export import export
    from qifkg.store.record.folder import StoreFolder

    options.require_text(*keys or ())
    report = export(StoreFolder(store), bag, keys or (), strict=strict, wait=wait)
    for line in report.missing if strict else report.missing[:_SHOWN]:
        say(f"{'error' if strict else 'warning'}: {one_line(line)}")
    if not report.written:
        say(f"No bag was written: {_lacking(report.missing)}.")
        raise typer.Exit(1)
    lacking = f"; {_lacking(report.missing)}" if report.missing else ""
    say(f"{plural(report.documents, 'document')} written to {bag}{lacking}.")
    say(f"Open {bag / 'data' / 'index.html'} to see what it holds.")


def _lacking(missing: tuple[str, ...]) -> str:
    return f"{plural(len(missing), 'dependency is', 'dependencies are')} missing or ambiguous"


@app.command()
def verify(bag: BagArgument, jobs: options.JobsOption = None) -> None:
    """Check a bag's files, events and validation properties. Needs no store.

    Exit 1 if a file is changed, missing or extra, an event was edited or a count differs; 2 if
    the folder is not a qifkg bag or has a newer format.
    """
    from qifkg.archive.bag_verification import examine

    with progress_bar() as progress:
        report = examine(bag, options.job_count(jobs), progress).report
    _stop_at(report.faults, f"{bag} failed verification")
    lacking = f" The bag itself records that {_lacking(report.missing)}." if report.missing else ""
    say(f"{bag} is intact: {plural(report.documents, 'document')}.{lacking}")


def _stop_at(faults: tuple[str, ...], verdict: str) -> None:
    if faults:
        print_lines(faults)
        say(f"{verdict}: {plural(len(faults), 'fault')}.")
        raise typer.Exit(1)


@app.command("import")
def import_(
    bag: BagArgument,
    store: options.StoreOption = options.DEFAULT_STORE,
    validate: options.ValidateOption = True,
    geometry: options.GeometryOption = True,
    jobs: options.JobsOption = None,
    wait: options.WaitOption = None,
) -> None:
    """Verify a bag, and merge it into the store.

    The store is created if it does not exist. Exit 1, importing nothing, if verification fails.
    """
    from qifkg.archive.bag_import import import_bag
    from qifkg.cli.ingest_command import summarise
    from qifkg.store.ingest import Choices
    from qifkg.store.record.folder import StoreFolder

    folder, choices = StoreFolder(store), Choices(validate, geometry)
    with progress_bar() as progress:
        report = import_bag(
            folder, bag, choices, jobs=options.job_count(jobs), wait=wait, progress=progress
        )
    _stop_at(report.faults, f"Nothing was imported from {bag}")
    summarise(report, store)
    raise typer.Exit(0 if report.ok else 2)


@app.command()
def fixity(
    store: options.StoreOption = options.DEFAULT_STORE,
    mend: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH",
            help="Repair damaged files from good copies in this bag, folder or file.",
        ),
    ] = None,
    wait: options.WaitOption = None,
) -> None:
    """Check every stored file against its checksum, and log the check.

    Exit 1 if a file or the log is still damaged or missing.
    """
    from qifkg.archive.fixity import sweep
    from qifkg.store.record.folder import StoreFolder

    with progress_bar() as progress:
        found = sweep(StoreFolder(store), mend or (), wait, progress)
    for name in found.repaired:
        say(f"repaired {one_line(name)}")
    checked = f"{plural(found.checked, 'file')} checked"
    _stop_at(tuple(one_line(for_this_store(fault)) for fault in found.faults), checked)
    say(f"{checked}: all are intact.")


@app.command()
def trust(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE...]", help="Certificates of signers or authorities."),
    ] = None,
    store: options.StoreOption = options.DEFAULT_STORE,
    withdraw: Annotated[
        list[str] | None,
        typer.Option(metavar="FINGERPRINT", help="Stop trusting this certificate."),
    ] = None,
    wait: options.WaitOption = None,
) -> None:
    """Add, withdraw or list the certificates trusted for signatures."""
    from qifkg.store.reader import open_catalog
    from qifkg.store.record.disk import explained
    from qifkg.store.record.folder import StoreFolder
    from qifkg.store.trust import change_trust, read_certificates
    from qifkg.store.writer import writing

    folder = StoreFolder(store)
    added = [certificate for file in files or () for certificate in read_certificates(file)]
    if added:
        with explained(store):
            folder.create()
    if added or withdraw:
        with writing(folder, "archive trust", wait=wait) as writer:
            for failure in change_trust(writer, added, withdraw or []):
                say(f"error: {failure}")
    with open_catalog(folder) as catalog:
        trusted = catalog.trusted()
    print_lines(f"{one.sha256}  {one_line(one.subject)}" for one in trusted)
    say(f"{plural(len(trusted), 'certificate')} trusted.")
