"""The assemblies that parts went into, by the records in whatever files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import pyoxigraph as ox

from qifkg.query.inspection_copies import Row
from qifkg.query.parts import Part, parts_of
from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index


def assemblies_of(index: Index, parts: Iterable[Part]) -> dict[str, list[Part]]:
    """By the IRI of each part, the assemblies that hold it, from the innermost outwards."""
    waiting = asked = list(parts)
    holders: dict[str, list[Part]] = {}
    while waiting:
        above = _records_above(index, [record for part in waiting for record in part.records])
        whole = parts_of(index, (record for records in above.values() for record in records))
        for part in waiting:
            records = (each for record in part.records for each in above.get(record, ()))
            holders[part.iri] = [whole[record] for record in records if record in whole]
        reached = {each.iri: each for part in waiting for each in holders[part.iri]}
        waiting = [part for iri, part in reached.items() if iri not in holders]
    return {part.iri: _outwards(part, holders) for part in asked}


def _outwards(part: Part, holders: dict[str, list[Part]]) -> list[Part]:
    found, seen = [part], {part.iri}
    for each in found:
        for holder in holders[each.iri]:
            if holder.iri not in seen:
                seen.add(holder.iri)
                found.append(holder)
    return found[1:]


def _records_above(index: Index, records: list[str]) -> dict[str, list[str]]:
    """For each record, those of its set whose assembly path is the start of its own."""
    found = rows_about(index, "recall/sets", "given", map(ox.NamedNode, records))
    sets = map(ox.NamedNode, sorted({row["set"] for row in found}))
    members = defaultdict(list)
    for row in rows_about(index, "recall/set-members", "set", sets):
        members[row["set"]].append(row)
    wanted = set(records)
    pairs = (pair for rows in members.values() for pair in _above_in_set(rows))
    return {record: above for record, above in pairs if record in wanted}


def _above_in_set(members: list[Row]) -> Iterator[tuple[str, list[str]]]:
    at_route = defaultdict(list)
    for row in sorted(members, key=lambda row: row["member"]):
        # An assembly with no path is the root of the product.
        if "route" in row or row["isAssembly"] == "true":
            at_route[row.get("route", "")].append(row["member"])
    for row in members:
        steps = row.get("route", "").split()
        outer = (" ".join(steps[:length]) for length in reversed(range(len(steps))))
        yield row["member"], [record for route in outer for record in at_route.get(route, ())]
