"""`qifkg trace`"""

from enum import StrEnum
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import can_print, data_output, print_lines

#: Like things in a row that the tree shows before it counts the rest.
_MOST = 12


class TraceFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


def trace(
    key: Annotated[str, typer.Argument(help="A QPId, a UUID or a serial number.")],
    store: options.StoreOption = options.DEFAULT_STORE,
    format_: Annotated[TraceFormat, typer.Option("--format")] = TraceFormat.TEXT,
    output: options.OutputOption = None,
    all_: Annotated[bool, typer.Option("--all", help="Do not shorten long lists.")] = False,
) -> None:
    """Show the digital thread of a document, a characteristic or a part."""
    from qifkg.store.folder import StoreFolder
    from qifkg.store.reader import open_index
    from qifkg.thread import export, trace, tree

    with open_index(StoreFolder(store)) as index:
        found = trace.trace(index, key)
    if format_ is TraceFormat.TEXT:
        lines = tree.BOXES if output or can_print("".join(tree.BOXES)) else tree.ASCII
        print_lines(tree.tree_lines(found, None if all_ else _MOST, lines), output)
    else:
        with data_output(output) as file:
            file.write(export.trace_json(found).encode())
