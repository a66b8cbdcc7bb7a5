"""When a measurement was taken, which decides whether a pass came after a failure."""

from datetime import UTC

from qifkg.inspections.elements import Elements
from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.intervals import Moment, moments
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import XSD, kgi, typed


def write_taken(node: Node, first: Moment | None, last: Moment | None) -> None:
    """Write between which moments something was measured."""
    for name, moment in (("takenFrom", first), ("takenUntil", last)):
        if moment:
            text = moment.time.astimezone(UTC).isoformat().replace("+00:00", "Z")
            node.properties[kgi(name)] = [typed(text, XSD + "dateTime")]


def write_stamps(elements: Elements, measurement: Node) -> None:
    """Give a measurement its own times, else those of its features."""
    stamps = moments(places.values(measurement, "stamp"))
    if not stamps:
        features = elements.children(measurement, "FeatureMeasurementIds")
        stamps = moments(term for each in features for term in places.values(each, "stamp"))
    if stamps:
        first, last = min(stamps), max(stamps)
        write_taken(measurement, first, None if last == first else last)
