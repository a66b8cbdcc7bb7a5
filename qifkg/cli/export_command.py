"""`qifkg export`"""

from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import say, warn_of_csv
from qifkg.plain_text import one_line, plural


def export(
    table: Annotated[
        str, typer.Argument(metavar="TABLE", help="readings, inspections, parts or findings.")
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A .csv, .xlsx or .parquet file."),
    ],
    store: options.StoreOption = options.DEFAULT_STORE,
    plant: options.PlantOption = None,
    part: options.PartOption = None,
    serial: options.SerialOption = None,
    start: options.FromOption = None,
    until: options.UntilOption = None,
    lot: options.LotOption = None,
    supplier: options.SupplierOption = None,
    order: options.OrderOption = None,
    nonconformance: options.NonconformanceOption = None,
    aliases: options.AliasesOption = None,
) -> None:
    """Write a table for Excel, Power BI, pandas or Spark.

    The filters select inspections as they do for `qifkg audit`.
    """
    from qifkg.audit.scope import Scope
    from qifkg.export.table_export import export_table
    from qifkg.store.record.folder import StoreFolder

    options.require_text(*filter(None, (plant, part, serial, lot, supplier, order, nonconformance)))
    scope = Scope(plant, part, serial, start, until, lot, supplier, order, nonconformance)
    written = export_table(StoreFolder(store), table, output, scope, aliases)
    say(one_line(f"Wrote {output}, with {plural(written.rows, 'row')}."))
    if output.suffix.lower() == ".csv":
        warn_of_csv(output)
    for note in written.notes:
        say(f"note: {note}")
