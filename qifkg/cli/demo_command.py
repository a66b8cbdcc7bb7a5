"""`qifkg demo`"""

from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import can_print, current_store, print_lines, progress_bar, say, screen_size
from qifkg.errors import QifkgError
from qifkg.plain_text import plural
from qifkg.suggested_commands import command_for, quoted

_USUAL_SCREEN = (79, 24)
#: Lines for what was written and stored.
_OPENING = 2
_MARK = "SYNTHETIC.txt"
_NOTE = (
    "Synthetic data written by `qifkg demo`, which replaces this folder's contents on each run.\n"
)


def demo(
    folder: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write the synthetic files.")
    ] = Path("qifkg-demo"),
    store: options.StoreOption = options.DEFAULT_STORE,
    results: Annotated[
        int,
        typer.Option(
            min=1, metavar="N", help="The number of results files; with --dialect, of parts."
        ),
    ] = 24,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other values.")] = 1,
    faults: Annotated[
        bool,
        typer.Option(
            "--faults", help="Add one of each fault for the audit to find. Not with --dialect."
        ),
    ] = False,
    dialect: Annotated[
        str | None,
        typer.Option(
            metavar="OPTION=VALUE,...",
            help="Write the files in another way that QIF allows, such as files=batch,plan=own. "
            "The options are resources, times, files, plan and paths.",
        ),
    ] = None,
    shop: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Only write, to this folder, files as a shop has them: one for each part, with no "
            "units, plant, part number or time zone. Use them to try declarations.",
        ),
    ] = None,
) -> None:
    """Try qifkg on a synthetic archive: ingest, trace and audit it."""
    from qifkg.cli.ingest_command import summarise
    from qifkg.store.ingest import ingest
    from qifkg.store.record.folder import StoreFolder

    if shop is not None:
        if faults or dialect is not None:
            raise QifkgError("--shop does not go with --faults or --dialect")
        _write_shop(shop, results, seed)
        return
    if faults and dialect is not None:
        raise QifkgError("--faults does not go with --dialect, whose history has faults of its own")
    try:
        if dialect is None:
            serial = _write_archive(folder, results, seed, faults)
        else:
            serial = _write_history(folder, results, seed, dialect)
    except ValueError as error:
        raise QifkgError(str(error)) from None
    if _holds_others(store, list((folder / "files").rglob("*.qif"))):
        say(f"{store} holds other files, so these get a store of their own.")
        store = folder / "store"
        current_store.set(store)
    with progress_bar() as progress:
        report = ingest(
            StoreFolder(store), folder / "files", jobs=options.job_count(None), progress=progress
        )
    summarise(report, store)
    audited = _write_report(store, folder / "audit.html")
    _show(store, serial, [*_suggestions(store, faults), *audited])


def _write_archive(folder: Path, results: int, seed: int, faults: bool) -> str:
    """Write the archive, and give the serial number of a part that is worth tracing."""
    from qifkg.demo import FAULTS, write_archive

    _prepare(folder)
    planted = FAULTS if faults else ()
    archive = write_archive(folder / "files", results=results, seed=seed, faults=planted)
    say(f"Wrote a synthetic archive with {plural(results, 'results file')} to {folder / 'files'}.")
    return archive.trace_serial


def _write_history(folder: Path, parts: int, seed: int, text: str) -> str:
    """Write the history in a dialect, and give the serial number of a part that failed."""
    from qifkg.demo.dialects.dialect import parse_dialect
    from qifkg.demo.dialects.history_writer import write_history

    dialect = parse_dialect(text)
    _prepare(folder)
    records = write_history(folder / "files", dialect, parts=parts, seed=seed)
    say(f"Wrote a synthetic history of {plural(parts, 'part')} to {folder / 'files'}: {dialect}")
    return next(each.inspection.serial for each in records if each.inspection.status == "FAIL")


def _write_shop(folder: Path, parts: int, seed: int) -> None:
    from qifkg.demo.shop_files import write_shop_files

    _prepare(folder)
    write_shop_files(folder / "files", parts=parts, seed=seed)
    say(f"Wrote {plural(parts, 'synthetic results file')} to {folder / 'files'}. Try next:")
    say(f"  qifkg ingest {quoted(str(folder))} --store shop-store")


def _write_report(store: Path, path: Path) -> list[str]:
    """Write the audit's report, and give the lines that tell of it."""
    from qifkg.audit.report import audit
    from qifkg.audit.report_formats import headline
    from qifkg.audit.scope import Scope
    from qifkg.cli.audit_commands import AuditFormat, write_report
    from qifkg.store.record.folder import StoreFolder

    report = audit(StoreFolder(store), Scope())
    write_report(report, AuditFormat.HTML, path)
    return [f"Audited {headline(report)}. Open the report in a browser:", f"  {path}"]


def _suggestions(store: Path, faults: bool) -> list[str]:
    commands = ["qifkg serve", "qifkg audit" if faults else "qifkg demo --faults"]
    lines = [f"  {command_for(command, store)}" for command in commands]
    return ["Try next:", *lines, "  qifkg ingest FOLDER --store my-store   (for your own files)"]


def _show(store: Path, serial: str, closing: list[str]) -> None:
    """The thread of a part gets the lines that the other sentences leave of one screen."""
    from qifkg.store.reader import open_index
    from qifkg.store.record.folder import StoreFolder
    from qifkg.trace import screenful, thread, tree

    with open_index(StoreFolder(store)) as index:
        found = thread.trace(index, serial, thread.READABLE_RESULTS)
    width, height = screen_size() or _USUAL_SCREEN
    taken = sum(len(line) // (width + 1) + 1 for line in closing) + _OPENING
    lines = tree.BOXES if can_print("".join(tree.BOXES)) else tree.ASCII
    whole = f"`{command_for(f'qifkg trace {quoted(serial)} --all', store)}`"
    print_lines(screenful.screen_lines(found, width, height - taken - 1, lines, whole))
    for line in closing:
        say(line)


def _holds_others(store: Path, paths: list[Path]) -> bool:
    """A demo with other options counts as other files, though their names are the same."""
    from hashlib import sha512

    from qifkg.store.reader import open_catalog
    from qifkg.store.record.folder import StoreFolder

    if not StoreFolder(store).exists():
        return False
    own = {sha512(path.read_bytes()).hexdigest() for path in paths}
    with open_catalog(StoreFolder(store)) as catalog:
        return any(file.sha512 not in own for file in catalog.files())


def _prepare(folder: Path) -> None:
    import shutil

    try:
        if folder.exists() and not (folder / _MARK).exists() and any(folder.iterdir()):
            raise QifkgError(f"{folder}: this folder holds other files; name another")
        for name in ("files", "store"):
            shutil.rmtree(folder / name, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _MARK).write_text(_NOTE, encoding="utf-8")
    except OSError as error:
        raise QifkgError(f"{folder}: cannot be written: {error.strerror}") from None
