"""A recall as text, CSV, JSON or a workbook."""

import json
from collections.abc import Iterator
from typing import IO

from qifkg.linking.genealogy import CERTAIN
from qifkg.plain_text import one_line, table_lines, write_csv
from qifkg.query.assemblies import Relative
from qifkg.query.parts import part_name
from qifkg.query.recall import Caveats, Recall, RecalledPart
from qifkg.reports.table_workbook import Table, workbook_of

COLUMNS = (
    *("part", "serial", "lot", "plant", "time", "disposition", "assemblies"),
    *("certainty", "reason", "file", "supplier", "order", "conflict"),
)


def _assembly(each: Relative) -> str:
    return ("" if each.state == CERTAIN else "possibly ") + part_name(each.part)


def _cells(line: RecalledPart) -> list[str]:
    part = line.part
    return [
        part.name or "",
        part.serial or "",
        "; ".join(part.lots),
        "; ".join(line.plants),
        line.time or "",
        part.latest_disposition or "",
        "; ".join(map(_assembly, line.assemblies)),
        line.certainty,
        "; ".join(line.reasons),
        "; ".join(line.files),
        "; ".join(part.suppliers),
        "; ".join(part.orders),
        "; ".join(part.conflicts),
    ]


def closing_lines(found: Recall) -> list[str]:
    """What follows the rows. The last line counts the parts that cannot be ruled out."""
    warnings = [f"warning: {found.caveats.warning}"] if found.caveats.warning else []
    return [*warnings, f"Recall of {found.question}: {found.headline}", found.caveats.closing]


def text_lines(found: Recall) -> Iterator[str]:
    """A table without the columns that are empty throughout, and the closing lines."""
    rows = list(map(_cells, found.parts))
    shown = [n for n in range(len(COLUMNS)) if any(row[n] for row in rows)]
    if rows:
        yield from table_lines([COLUMNS[n] for n in shown], ([r[n] for n in shown] for r in rows))
        yield ""
    yield from map(one_line, closing_lines(found))


def write_recall_csv(found: Recall, output: IO[bytes]) -> None:
    """The rows alone, so the caller must give the closing lines another way."""
    write_csv(COLUMNS, map(_cells, found.parts), output)


def recall_json(found: Recall) -> bytes:
    """The whole answer as one object."""
    question, caveats = found.question, found.caveats
    whole = {
        "recall": {
            "by": question.subject,
            "key": question.name,
            "from": question.start,
            "until": question.until,
        },
        "warning": caveats.warning,
        "parts": list(map(part_object, found.parts)),
        "not_ruled_out_parts": unnamed_objects(caveats),
        "not_ruled_out": len(caveats.not_ruled_out),
    }
    return json.dumps(whole, ensure_ascii=False, indent=2).encode() + b"\n"


def unnamed_objects(caveats: Caveats) -> list[dict[str, object]]:
    """The parts that cannot be ruled out, as JSON and Python have them."""
    return [{"part": p.name, "serial": p.serial, "file": p.file} for p in caveats.not_ruled_out]


def part_object(line: RecalledPart) -> dict[str, object]:
    """A recalled part, as JSON and Python have it."""
    cells = {name: text or None for name, text in zip(COLUMNS, _cells(line), strict=True)}
    assemblies = [
        {"part": each.part.name, "serial": each.part.serial, "certainty": each.state}
        for each in line.assemblies
    ]
    return {**cells, "assemblies": assemblies}


def recall_workbook(found: Recall) -> bytes:
    """One sheet of the parts, and one of those that cannot be ruled out."""
    caveats = found.caveats
    unnamed = [[each.name or "", each.serial or "", each.file] for each in caveats.not_ruled_out]
    return workbook_of(
        [
            Table("Recall", COLUMNS, list(map(_cells, found.parts)), closing_lines(found)),
            Table("Not ruled out", ("part", "serial", "file"), unnamed, [caveats.closing]),
        ]
    )
