"""`qifkg trace`"""

from enum import StrEnum
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import can_print, data_output, print_lines, say_written, screen_size

#: Similar nodes in a row that the tree shows before it counts the rest.
_MOST = 12


class TraceFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    GRAPHML = "graphml"
    SVG = "svg"


def trace(
    key: Annotated[
        str,
        typer.Argument(
            help="A serial number (of a part or device), lot, balloon number, file name, UUID, "
            "QPId (QIF Persistent Identifier), nonconformance number, purchase order or supplier "
            "code. Put serial:, device:, lot:, designator:, file:, uuid:, ncr:, order: or "
            "supplier: before an ambiguous key."
        ),
    ],
    store: options.StoreOption = options.DEFAULT_STORE,
    format_: Annotated[
        TraceFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else text."),
    ] = None,
    output: options.OutputOption = None,
    all_: Annotated[
        bool,
        typer.Option(
            "--all", help="Show the whole thread, however large. JSON and GraphML always do."
        ),
    ] = False,
) -> None:
    """Show the digital thread of a part, lot, device or document."""
    from qifkg.store.reader import open_index
    from qifkg.store.record.folder import StoreFolder
    from qifkg.trace import graph_formats, screenful, thread, tree

    format_ = format_ or options.format_of(output, TraceFormat.TEXT)
    for_people = format_ in (TraceFormat.TEXT, TraceFormat.SVG) and not all_
    with open_index(StoreFolder(store)) as index:
        found = thread.trace(index, key, thread.READABLE_RESULTS if for_people else None)
    if format_ is TraceFormat.TEXT:
        lines = tree.BOXES if output or can_print("".join(tree.BOXES)) else tree.ASCII
        if not (all_ or output) and (size := screen_size()):
            # The command and the next prompt take a line each.
            print_lines(screenful.screen_lines(found, size[0], size[1] - 2, lines))
        else:
            print_lines(tree.tree_lines(found, None if all_ else _MOST, lines), output)
        say_written(output)
        return
    if format_ is TraceFormat.SVG:
        from qifkg.trace.picture import trace_svg

        text = trace_svg(found)
    else:
        text = (
            graph_formats.trace_json if format_ is TraceFormat.JSON else graph_formats.trace_graphml
        )(found)
    with data_output(output) as file:
        file.write(text.encode())
    say_written(output)
