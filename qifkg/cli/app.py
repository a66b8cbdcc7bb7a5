"""The `qifkg` program: its commands, and the exit code for each kind of failure."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from qifkg import __version__
from qifkg.cli import (
    archive,
    audit,
    check,
    convert,
    demo,
    ingest,
    query,
    remote,
    retrieve,
    schema,
    serve,
    trace,
    upkeep,
    validate,
)
from qifkg.cli.console import say
from qifkg.errors import QifkgError

app = typer.Typer(
    help="QIF manufacturing quality data as one graph. Start with `qifkg demo`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

app.command()(demo.demo)
app.command()(ingest.ingest)
app.command()(convert.convert)
app.command()(validate.validate)
app.command()(query.query)
app.command()(trace.trace)
app.command()(audit.audit)
app.command()(audit.fair)
app.command()(serve.serve)
app.command()(retrieve.retrieve)
app.command()(upkeep.status)
app.command()(upkeep.remove)
app.command()(upkeep.reindex)
app.command()(check.check)
app.add_typer(remote.app, name="remote")
app.add_typer(archive.app, name="archive")
app.add_typer(schema.app, name="schema")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"qifkg {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A narrow console shows an escape for what it lacks, and does not stop the program.
            stream.reconfigure(errors="backslashreplace")
    logging.basicConfig(format="%(message)s")
    try:
        app(prog_name="qifkg")
    except QifkgError as error:
        say(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
        sys.exit(2)
    finally:
        _let_go_of_output()


def _let_go_of_output() -> None:
    """What a closed pipe or a full disk has refused once, Python would offer again as it exits."""
    try:
        sys.stdout.flush()
    except ValueError:
        pass  # It is closed already.
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
