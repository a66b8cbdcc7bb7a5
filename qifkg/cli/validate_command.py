"""`qifkg validate`"""

from __future__ import annotations

import atexit
import gc
from contextlib import ExitStack, closing
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import data_output, print_lines, progress_bar, say, say_written
from qifkg.errors import QifkgError
from qifkg.plain_text import one_line, plural

if TYPE_CHECKING:
    from qifkg.mapping.links import Library
    from qifkg.validation.file_run import Outcome


class ReportFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    TTL = "ttl"
    HTML = "html"


class Engine(StrEnum):
    SHACL = "shacl"
    PYSHACL = "pyshacl"


def validate(
    paths: options.PathsArgument,
    format_: Annotated[
        ReportFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else text."),
    ] = None,
    output: options.OutputOption = None,
    engine: Annotated[
        Engine, typer.Option(help="The SHACL engine; pyshacl is the reference, and much slower.")
    ] = Engine.SHACL,
    shapes: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Your own SHACL rules, in Turtle.")
    ] = None,
    xsd: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Also validate against the official XSDs (QIF 2.0 or 3.0) in this folder.",
        ),
    ] = None,
    skip: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE",
            help="Skip a rule, or a group such as format, quality, semantic or links.",
        ),
    ] = None,
    feature_topology: Annotated[
        bool,
        typer.Option(
            "--feature-topology", help="Require each feature nominal to refer to a topology entity."
        ),
    ] = False,
    link_depth: Annotated[
        int, typer.Option(min=0, metavar="N", help="Levels of linked files to check too.")
    ] = 1,
    max_degree: Annotated[
        int, typer.Option(min=1, metavar="N", help="Maximum degree of a NURBS surface.")
    ] = 8,
    max_segments: Annotated[
        int, typer.Option(min=1, metavar="N", help="Maximum number of points in a polyline.")
    ] = 200,
    unit_vector_min: Annotated[
        float, typer.Option(metavar="LENGTH", help="Minimum length of a unit vector.")
    ] = 0.99999999,
    unit_vector_max: Annotated[
        float, typer.Option(metavar="LENGTH", help="Maximum length of a unit vector.")
    ] = 1.00000001,
    store: options.StoreOption = options.DEFAULT_STORE,
    jobs: options.JobsOption = None,
) -> None:
    """Check QIF files against the schema and the standard.

    It needs no XSD and no store, but looks in the store for linked documents that it does not
    find on disk. Exit 1 if a finding is an error; 2 if a file cannot be read.
    """
    from qifkg.store.index.process_pool import Pool
    from qifkg.validation.file_run import validate_files
    from qifkg.validation.finding_formats import summary
    from qifkg.validation.validation_settings import Settings

    if output and output.suffix.lower() == ".qif":
        raise QifkgError(f"{output}: a report would overwrite a QIF file; name another output")
    format_ = format_ or options.format_of(output, ReportFormat.TEXT)
    settings = Settings(
        engine=engine.value,
        shapes=tuple(shapes or ()),
        skip=frozenset(name for names in skip or () for name in names.split(",")),
        xsd=xsd,
        feature_topology=feature_topology,
        link_depth=link_depth,
        max_degree=max_degree,
        max_segments=max_segments,
        unit_vector_min=unit_vector_min,
        unit_vector_max=unit_vector_max,
    )
    with ExitStack() as stack:
        outcome = validate_files(
            paths,
            library=_library(store, stack),
            settings=settings,
            workers=stack.enter_context(closing(Pool(options.job_count(jobs)))),
            progress=stack.enter_context(progress_bar()),
        )
    # Taking a large graph apart object by object, only to end the process, takes long.
    atexit.register(gc.freeze)
    _write(outcome, format_, output)
    say_written(output)
    for error in outcome.errors:
        say(one_line(f"error: {error}"))
    if outcome.files:
        say(f"{plural(len(outcome.files), 'file')} checked: {summary(outcome.findings)}")
    failed = any(finding.severity == "error" for finding in outcome.findings)
    raise typer.Exit(2 if outcome.errors else int(failed))


def _library(folder: Path, stack: ExitStack) -> Library | None:
    from qifkg.store.record.folder import StoreFolder

    store = StoreFolder(folder)
    if not store.exists() and folder == options.DEFAULT_STORE:
        return None
    if not store.exists():
        say(f"note: {folder}: there is no store here to look for linked documents in")
        return None
    from qifkg.store.reader import open_catalog

    return stack.enter_context(open_catalog(store))


def _write(outcome: Outcome, format_: ReportFormat, output: Path | None) -> None:
    from qifkg.validation import finding_formats

    findings = outcome.findings
    if format_ is ReportFormat.JSON:
        text = finding_formats.json_report(findings)
    elif format_ is ReportFormat.TTL:
        text = finding_formats.turtle_report(findings)
    elif format_ is ReportFormat.HTML:
        text = finding_formats.html_report(findings, outcome.files, list(map(str, outcome.errors)))
    else:
        print_lines(finding_formats.text_report(findings), output)
        return
    with data_output(output) as file:
        file.write(text.encode("utf-8"))
