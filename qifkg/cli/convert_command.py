"""`qifkg convert`"""

from enum import StrEnum
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import data_output, say


class GraphFormat(StrEnum):
    TTL = "ttl"
    NT = "nt"
    NQ = "nq"
    TRIG = "trig"
    JSONLD = "jsonld"


def convert(
    paths: options.PathsArgument,
    output: options.OutputOption = None,
    format_: Annotated[
        GraphFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else ttl."),
    ] = None,
) -> None:
    """Convert QIF files to RDF, with the links between them. Needs no store."""
    from qifkg.conversion import map_all, open_files, write
    from qifkg.errors import QifkgError

    library = open_files(paths)
    for error in library.errors:
        say(f"error: {error}")
    inputs = (file.path.resolve() for files in library.files.values() for file in files)
    if output and output.resolve() in inputs:
        raise QifkgError(f"{output}: this is one of the files to convert; name another output")
    chosen = format_ or options.format_of(output, GraphFormat.TTL)
    if library.files:
        with data_output(output) as file:
            write(map_all(library), file, chosen.value)
    raise typer.Exit(2 if library.errors else 0)
