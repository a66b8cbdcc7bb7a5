"""The `qifkg` program: its commands, and the exit code for each kind of failure."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from qifkg.cli import (
    archive_commands,
    audit_commands,
    check_command,
    convert_command,
    demo_command,
    export_command,
    ingest_command,
    ontology_command,
    query_command,
    recall_command,
    remote_commands,
    repair_command,
    retrieve_command,
    schema_command,
    serve_command,
    stats_command,
    trace_command,
    upkeep_commands,
    validate_command,
)
from qifkg.cli.console import MessageFormat, current_store, progress_bar, say
from qifkg.cli.options import job_count
from qifkg.errors import QifkgError
from qifkg.platforms import missing_runtime
from qifkg.store.progress import WriterDefaults, using_defaults
from qifkg.version import __version__

app = typer.Typer(
    help="QIF manufacturing quality data as one graph. Start with `qifkg demo`.\n\nExit codes: 0 "
    "done; 1 findings of severity error, or a failed verification; 2 input or usage that could not "
    "be handled; 130 stopped by Ctrl-C; 141 the output pipe was closed.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

app.command()(demo_command.demo)
app.command()(ingest_command.ingest)
app.command()(convert_command.convert)
app.command()(validate_command.validate)
app.command()(query_command.query)
app.command()(trace_command.trace)
app.command()(recall_command.recall)
app.command()(stats_command.stats)
app.command()(audit_commands.audit)
app.command()(audit_commands.fair)
app.command()(export_command.export)
app.command()(ontology_command.ontology)
app.command()(serve_command.serve)
app.command()(retrieve_command.retrieve)
app.command()(upkeep_commands.status)
app.command()(upkeep_commands.remove)
app.command()(upkeep_commands.reindex)
app.command()(check_command.check)
app.command()(repair_command.repair)
app.add_typer(remote_commands.app, name="remote")
app.add_typer(archive_commands.app, name="archive")
app.add_typer(schema_command.app, name="schema")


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
    handler = logging.StreamHandler()
    handler.setFormatter(MessageFormat())
    logging.basicConfig(handlers=[handler])
    try:
        # Any command may have to rebuild the index first.
        with using_defaults(WriterDefaults(job_count(None), progress_bar)):
            app(prog_name="qifkg")
    except QifkgError as error:
        say(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
        sys.exit(2)
    except ImportError as error:
        if not (advice := missing_runtime(error)):
            raise
        say(f"error: {advice}")
        sys.exit(2)
    finally:
        current_store.set(None)
        _let_go_of_output()


def _let_go_of_output() -> None:
    """What a closed pipe or a full disk has refused once, Python would offer again as it exits."""
    try:
        sys.stdout.flush()
    except ValueError:
        pass  # It is closed already.
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
