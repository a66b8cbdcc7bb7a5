"""Write involvement into the graph."""

from collections import defaultdict
from collections.abc import Iterable

from qifkg.inspections.involvement.device_traits import write_device_traits
from qifkg.inspections.involvement.intervals import Interval
from qifkg.inspections.involvement.involvement_records import (
    Doubt,
    Involvement,
    Mention,
    PartInResults,
)
from qifkg.inspections.involvement.named_resources import Resource
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import XSD, kg, kgi, string, typed

_DATE_TIME = XSD + "dateTime"


def write_involvement(
    document: Document,
    records: Iterable[PartInResults],
    mentions: Iterable[Mention],
    defined: Iterable[Resource],
) -> None:
    """`defined` are the measurement resources and people that the document itself describes."""
    places: dict[str, int] = defaultdict(int)
    for record in records:
        parent = document.nodes[record.results or record.part]
        places[parent.term] += 1
        _write_record(document, parent, f"history.{places[parent.term]}", record)
    for mention in mentions:
        source = document.nodes[mention.source]
        for kind in sorted({each.kind for each in mention.resources}):
            places[source.term] += 1
            step = f"mention.{places[source.term]}"
            node = document.annex(source, step, kgi("Mention"), source.element)
            of_kind = [each for each in mention.resources if each.kind == kind]
            node.properties[kgi("mentionedKey")] = _keys(of_kind)
            node.properties[kgi("partKey")] = _keys(each for each in of_kind if each.made_part)
            # A part goes through many steps, so one that it names rules out none that was planned.
            if mention.doubt is Doubt.STUDY or not any(each.made_part for each in of_kind):
                node.properties[kgi("mentionedKind")] = _kinds([kind])
            node.properties[kgi("reaches")] = list(dict.fromkeys(mention.reaches))
            node.properties[kg("reason")] = [string(mention.doubt)]
    for resource in defined:
        _write_resource(document.nodes[resource.term], resource)


def _write_record(document: Document, parent: Node, step: str, record: PartInResults) -> None:
    def annex(step: str, class_term: str, interval: Interval | None) -> Node:
        node = document.annex(parent, step, class_term, parent.element)
        node.properties[kg("involves")] = [record.part]
        if record.results:
            node.properties[kg("during")] = [record.results]
        if (known := record.times.known) and known.first:
            node.properties[kgi("inspectedAt")] = [typed(known.first.text, _DATE_TIME)]
        if interval:
            _write_interval(node, interval)
        return node

    whole = annex(step, kgi("PartInResults"), record.times.possible)
    whole.properties[kgi("named")] = _kinds(record.named)
    whole.properties[kgi("gaps")] = _kinds(record.gaps) if record.gaps else []
    whole.properties[kgi("settled")] = _kinds(record.settled)
    # Most of a part's resources have the same interval and certainty, and share one node.
    alike: dict[tuple[Interval | None, str | None], list[Involvement]] = defaultdict(list)
    for each in record.involvements:
        alike[each.interval, each.doubt].append(each)
    for place, ((interval, doubt), group) in enumerate(alike.items(), 1):
        node = annex(f"{step}.involvement.{place}", kg("Involvement"), interval)
        node.properties[kg("certainty")] = [string(group[0].certainty)]
        node.properties[kg("reason")] = [string(doubt)] if doubt else []
        node.properties[kg("met")] = list(dict.fromkeys(each.resource.term for each in group))
        node.properties[kgi("key")] = _keys(each.resource for each in group)
        node.properties[kgi("partKey")] = _keys(e.resource for e in group if e.resource.made_part)
        for each in (each for each in group if each.resource.kind == "device"):
            node.add(kgi("usedDevice" if each.is_used else "possibleDevice"), each.resource.term)


def _write_interval(node: Node, interval: Interval) -> None:
    if interval.first and interval.first_day:
        node.properties[kg("earliest")] = [typed(interval.first.text, _DATE_TIME)]
        node.properties[kgi("firstDay")] = [string(interval.first_day.isoformat())]
    node.properties[kg("latest")] = [typed(interval.last.text, _DATE_TIME)]
    node.properties[kgi("lastDay")] = [string(interval.last_day.isoformat())]


def _write_resource(node: Node, resource: Resource) -> None:
    node.properties[kgi("resourceKind")] = [string(resource.kind)]
    node.properties[kgi("knownAs")] = _keys([resource])
    node.properties[kgi("otherKey")] = list(map(string, dict.fromkeys(resource.other_keys)))
    if resource.kind == "device":
        write_device_traits(node)


def _kinds(kinds: Iterable[str]) -> list[str]:
    """One literal, in which a query finds a kind with CONTAINS."""
    return [string("".join(f"[{kind}]" for kind in sorted(kinds)))]


def _keys(resources: Iterable[Resource]) -> list[str]:
    return list(dict.fromkeys(string(key) for resource in resources for key in resource.keys))
