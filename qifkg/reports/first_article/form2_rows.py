"""The lines of Form 2: the materials and processes that the files name."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from qifkg.natural_sort import numbers_padded
from qifkg.query.inspection_copies import Row
from qifkg.reports.first_article.evidence import Evidence, ask
from qifkg.reports.first_article.inspected_part import Subject
from qifkg.store.index.queryable import Index

MATERIAL, STEP, WELD = "Material", "Manufacturing step", "Special process"


class Entry(NamedTuple):
    kind: str
    name: str
    specification: str = ""


def read_entries(index: Index, subject: Subject, evidence: Evidence) -> list[Entry]:
    """Materials, then manufacturing steps in their order, then welds and their tests."""
    materials = (
        Entry(MATERIAL, _described(row.get("name", ""), row.get("class"), row.get("description")))
        for row in ask(index, "materials", "actualPart", subject.actual_parts)
    )
    made = [*subject.actual_parts, *subject.results, *(m.iri for m in evidence.measurements)]
    steps = _steps(ask(index, "processes", "subject", made))
    return list(dict.fromkeys([*materials, *steps, *_welds(index, evidence)]))


def _described(name: str, *details: str | None) -> str:
    more = ", ".join(each for each in details if each and each != name)
    return f"{name} ({more})" if name and more else name or more


def _steps(found: list[Row]) -> Iterator[Entry]:
    previous = {row["step"]: row.get("previous") for row in found}

    def place(row: Row) -> int:
        seen, step = set(), row.get("step")
        while step and step not in seen:
            seen.add(step)
            step = previous.get(step)
        return len(seen)

    for row in sorted(found, key=place):
        details = (f"{key} {row[key]}" for key in ("job", "revision", "department") if row.get(key))
        if name := _described(row.get("description", ""), *details):
            yield Entry(STEP, name)


def _welds(index: Index, evidence: Evidence) -> Iterator[Entry]:
    called_for = defaultdict(set)
    for row in ask(index, "welds", "item", evidence.items):
        item = evidence.items[row["item"]]
        number = item.designator or item.name or ""
        welding = f"welding {row.get('process', '')}".rstrip()
        called_for[welding, row.get("specification", "")].add(number)
        if "test" in row:
            called_for[f"non-destructive test {row['test']}", ""].add(number)
    for (name, specification), numbers in called_for.items():
        listed = ", ".join(sorted(filter(None, numbers), key=numbers_padded))
        yield Entry(WELD, _described(name, listed and f"characteristic {listed}"), specification)
