"""What decides whether a pass in one inspection answers a failure in another."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC
from math import ceil

from qifkg.inspections.elements import Elements, core_text
from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.intervals import Moment, moments
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import XSD, integer, kg, kgi, typed


def write_retest_facts(elements: Elements, measurements: Sequence[Node]) -> None:
    """Give judged measurements their own times, and their number among those of their item."""
    by_item = defaultdict(list)
    for each in measurements:
        _write_stamps(elements, each)
        by_item[tuple(each.one(kg(n)) for n in ("results", "actualComponent", "item"))].append(each)
    for (results, part, _), group in by_item.items():
        if len(group) == 1:
            continue
        # What names no part was shared out among all the parts of its results.
        holder = elements.lookup(results) if results and not part else None
        parts = len(holder.properties.get(kg("actualComponent"), ())) if holder else 1
        _write_counts(group, "countOnItem", parts or 1)
        by_feature = defaultdict(list)
        for each in group:
            by_feature[each.one(kg("featureName"))].append(each)
        for name, alike in by_feature.items():
            if name:
                _write_counts(alike, "countOnFeature", parts or 1)


def write_taken(node: Node, first: Moment | None, last: Moment | None) -> None:
    """Write between which moments something was measured."""
    for name, moment in (("takenFrom", first), ("takenUntil", last)):
        if moment:
            text = moment.time.astimezone(UTC).isoformat().replace("+00:00", "Z")
            node.properties[kgi(name)] = [typed(text, XSD + "dateTime")]


def _write_stamps(elements: Elements, measurement: Node) -> None:
    stamps = moments(places.values(measurement, "stamp"))
    if not stamps:
        features = elements.children(measurement, "FeatureMeasurementIds")
        stamps = moments(term for each in features for term in places.values(each, "stamp"))
    if stamps:
        first, last = min(stamps), max(stamps)
        write_taken(measurement, first, None if last == first else last)


def _write_counts(group: list[Node], name: str, parts: int) -> None:
    """A failure counts all the measurements; a pass those that passed, unless one was left out."""
    failed = [each for each in group if each.properties.get(kg("failure"))]
    passed = [
        each
        for each in group
        if core_text(each, "status") == "PASS" and not each.properties.get(kg("failure"))
    ]
    is_whole = not any(each.properties.get(kg("notMeasured")) for each in group)
    for members, count in ((failed, ceil(len(group) / parts)), (passed, len(passed) * is_whole)):
        for each in members if count != 1 else ():
            each.properties[kgi(name)] = [integer(count)]
