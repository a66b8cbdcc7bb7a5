"""`qifkg schema`"""

from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli.console import say
from qifkg.plain_text import plural

app = typer.Typer(help="Compile the official XSDs (for developers).", no_args_is_help=True)


@app.command()
def build(
    xsd_dir: Annotated[Path, typer.Argument(help="A folder with one version's XSDs.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The root of a checkout.")
    ] = Path(),
) -> None:
    """Write the generated tables, ontology and shapes."""
    from qifkg.schema.build import build

    say(f"{plural(len(build(xsd_dir, output)), 'file')} written below {output.resolve()}.")
