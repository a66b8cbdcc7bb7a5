"""`qifkg retrieve`"""

from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import data_output, say
from qifkg.errors import QifkgError
from qifkg.plain_text import one_line, plural


def retrieve(
    key: options.DocumentArgument,
    store: options.StoreOption = options.DEFAULT_STORE,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A file or folder to write to."),
    ] = None,
    with_dependencies: Annotated[
        bool,
        typer.Option(
            "--with-dependencies",
            help="Also write the files that it depends on; -o names a new folder.",
        ),
    ] = False,
) -> None:
    """Write out a stored original, byte for byte.

    Exit 2 if its checksum does not match, or if the key names several documents.
    """
    from qifkg.archive import retrieval
    from qifkg.store.record import originals
    from qifkg.store.record.file_names import safe_name
    from qifkg.store.record.folder import StoreFolder

    options.require_text(key)
    folder = StoreFolder(store)
    if with_dependencies:
        if output is None:
            raise QifkgError("--with-dependencies writes a folder: name it with -o")
        layout = retrieval.retrieve_with_dependencies(folder, key, output)
        for note in layout.notes:
            say(f"warning: {one_line(note)}")
        first = output.joinpath(*next(iter(layout.files)))
        say(f"{plural(len(layout.files), 'file')} written; start with {first}")
        return
    file = retrieval.find_file(folder, key)
    if output and output.is_dir():
        output /= safe_name(file.name)
    with data_output(output, is_original=True) as stream:
        originals.copy(folder, file.sha512, file.name, stream)
