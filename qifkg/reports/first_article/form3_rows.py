"""The rows of Form 3: each measurement on the part, and each planned item that has none."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import pyoxigraph as ox

from qifkg.natural_sort import numbers_padded
from qifkg.query.inspection_copies import Row
from qifkg.query.rows import rows_about
from qifkg.reports.first_article.inspected_part import Subject
from qifkg.store.index.queryable import Index


class Line(NamedTuple):
    number: str
    location: str
    designator: str
    requirement: str
    result: str
    unit: str
    status: str
    tooling: str
    nonconformance: str
    comments: str


def read_lines(index: Index, subject: Subject) -> list[Line]:
    nodes = map(ox.NamedNode, subject.results)
    found = list(rows_about(index, "audit/fair/measurements", "results", nodes))
    wanted = map(ox.NamedNode, sorted({row["item"] for row in found}))
    items = {row["item"]: row for row in rows_about(index, "audit/fair/items", "item", wanted)}
    taken = defaultdict(list)
    for row in found:
        if "measurement" in row and (
            "actualPart" not in row or row["actualPart"] in subject.actual_parts
        ):
            taken[row["measurement"]].append(row)
    lines = [
        _line(items.get(own[0]["item"], {}), own, subject.results[own[0]["results"]])
        for own in taken.values()
    ]
    measured = {own[0]["item"] for own in taken.values()}
    lines += (_line(item, [{}], "") for item in _unmeasured(items, measured))
    return sorted(lines, key=lambda line: [numbers_padded(line[at] or "~") for at in (0, 3, 9)])


def _unmeasured(items: dict[str, Row], measured: set[str]) -> Iterable[Row]:
    """An item is measured too if its copy in another document is."""
    homes = defaultdict(set)
    for item in measured & items.keys():
        homes[items[item]["identity"]].add(item.partition("#")[0])
    return (
        row
        for item, row in items.items()
        if item not in measured and not homes[row["identity"]] - {item.partition("#")[0]}
    )


def _words(row: Row, *patterns: str, between: str = " ") -> str:
    """Fill in each pattern whose columns the row has."""
    words = []
    for pattern in patterns:
        try:
            words.append(pattern.format_map(row))
        except KeyError:
            continue
    return between.join(words)


def _requirement(item: Row) -> str:
    sizes = _words(item, "target {target}", "min {lower}", "max {upper}", between=", ")
    if not sizes and "what" not in item:
        return ""
    title = _words(item, "{name}:", "{kind}")
    rest = _words(item, "{unit}", "{dimension}", "{what}", "{condition}", "to {datums}")
    return " ".join(filter(None, [title, sizes, rest]))


def _line(item: Row, rows: list[Row], file: str) -> Line:
    """A measurement has a row for each of its devices."""
    row = rows[0]
    devices = sorted({_words(each, "{device}", "({deviceSerial})") for each in rows} - {""})
    requirement = _requirement(item)
    comments = [
        "" if requirement else _words(item, "{name}", "{kind}"),
        _words(row, "bonus {bonus}"),
        _words(row | {"file": file}, "{file}, id {id}") if row else "not measured",
        "on one of several parts" if row and "actualPart" not in row else "",
    ]
    return Line(
        item.get("designator", ""),
        _words(item, "sheet {sheet}", "zone {zone}", "view {view}", between=", "),
        item.get("criticality", ""),
        requirement,
        row.get("value", ""),
        row.get("unit", ""),
        row.get("status", ""),
        "; ".join(devices),
        row.get("nonconformance", ""),
        "; ".join(filter(None, comments)),
    )
