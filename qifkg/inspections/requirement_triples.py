"""Write what nominals and items demand into the graph."""

import hashlib

from qifkg.inspections.callouts import callout_of
from qifkg.inspections.datums import datum_boxes
from qifkg.inspections.elements import Elements
from qifkg.inspections.feature_names import item_features
from qifkg.inspections.phrases import Phrases
from qifkg.inspections.quantities import text_of_limit
from qifkg.inspections.requirements import Requirement, Requirements, segments_of
from qifkg.inspections.verdicts import Demand
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.units import double_of
from qifkg.rdf.terms import TYPE, kg, kgi, string


def write_texts(node: Node, **texts: str | None) -> None:
    """Give a node a core property for each text that is not empty."""
    node.properties.update((kg(name), [string(text)]) for name, text in texts.items() if text)


def write_limits_si(node: Node, requirement: Requirement) -> None:
    for name, limit in (("lowerSI", requirement.lower), ("upperSI", requirement.upper)):
        node.properties[kg(name)] = double_of(limit.si) if limit else []


def write_datums(elements: Elements, node: Node, frame: Node | None) -> None:
    """`frame` is a definition or one of its segments."""
    write_texts(node, datums=" ".join(datum_boxes(Phrases(elements, False), frame, False)))


def write_nominal(
    elements: Elements, document: Document, nominal: Node, requirements: Requirements
) -> None:
    """A nominal is its own main requirement; each further one gets a node below it."""
    definition = elements.child(nominal, "CharacteristicDefinitionId")
    callout = callout_of(elements, nominal, requirements)
    nominal.add(TYPE, kg("Requirement"))
    _write_limits(nominal, requirements.main)
    write_datums(elements, nominal, definition)
    write_texts(nominal, callout=callout.text(""), wholeCallout=callout.text())
    nominal.properties[kg("unexpressed")] = list(map(string, callout.unexpressed))
    segments = dict(segments_of(elements, definition))
    for requirement in requirements.further:
        step = requirement.term[len(nominal.term) : -1]
        node = document.annex(nominal, step, kg("Requirement"), nominal.element)
        nominal.add(kg("furtherRequirement"), node.term)
        node.properties[kg("document")] = [document.root.term]
        _write_limits(node, requirement)
        write_datums(elements, node, segments.get(requirement.name))
        line = callout.lines.get(requirement.name)
        write_texts(node, name=requirement.name, designator=requirement.designator, callout=line)
    balloons = [each.designator or "" for each in requirements.segments.values()]
    compared = "\0".join([callout_of(elements, nominal, requirements, True).text(), *balloons])
    digest = hashlib.sha256(compared.encode()).hexdigest()[:16]
    nominal.properties[kgi("requirementDigest")] = [string(digest)]


def write_item(elements: Elements, item: Node, demand: Demand) -> None:
    if demand.own.term:
        item.properties[kg("requirement")] = [demand.own.term]
    write_limits_si(item, demand.own)
    write_texts(item, featureName=item_features(elements, item))


def _write_limits(node: Node, requirement: Requirement) -> None:
    """Target and limits: in the unit of the drawing, and in SI."""
    values = {"target": requirement.target, "lower": requirement.lower, "upper": requirement.upper}
    given = {name: value for name, value in values.items() if value is not None}
    if not given:
        return
    unit = next(iter(given.values())).unit
    node.properties[kg("siFactor")] = double_of(unit.factor)
    write_texts(node, unit=unit.name)
    for name, quantity in given.items():
        node.properties[kg(name + "SI")] = double_of(quantity.si)
        if (shown := quantity.expressed_in(unit)) is not None:
            same = quantity.unit == unit
            write_texts(node, **{name: text_of_limit(shown) if same else f"{float(shown):.15g}"})
