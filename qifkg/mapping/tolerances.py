"""The limits of a characteristic nominal, worked out in decimal arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from qifkg.mapping.nodes import Node
from qifkg.mapping.units import EXACT, Unit, double_of, number
from qifkg.rdf.terms import VALUE, kg, qif, string
from qifkg.vocabulary.toml_tables import table

#: The node that a property of a node leads to, in whichever document it lies.
Follow = Callable[[Node | None, str], Node | None]
UnitOf = Callable[[Node], Unit | None]


@dataclass(frozen=True)
class Quantity:
    value: Decimal
    unit: Unit

    def expressed_in(self, unit: Unit) -> Decimal | None:
        if unit == self.unit:
            return self.value
        si = self.unit.to_si(self.value)
        if si is None or unit.factor is None:
            return None
        return EXACT.subtract(EXACT.divide(si, unit.factor), unit.offset)

    def plus(self, difference: "Quantity | None", times: str = "1") -> "Quantity | None":
        """The sum: in the unit of both if they share one, else in SI, so that it stays exact."""
        if difference is None:
            return None
        step = EXACT.multiply(difference.value, Decimal(times))
        if difference.unit == self.unit:
            return Quantity(EXACT.add(self.value, step), self.unit)
        base, step_si = self.unit.to_si(self.value), difference.unit.for_differences().to_si(step)
        if base is None or step_si is None:
            return None
        return Quantity(EXACT.add(base, step_si), Unit("", Decimal(1)))


Limits = tuple[Quantity | None, Quantity | None]


class Tolerances:
    def __init__(self, follow: Follow, unit_of: UnitOf) -> None:
        self._follow = follow
        self._unit_of = unit_of

    def properties(self, nominal: Node) -> dict[str, list[str]]:
        """Target and limits, by core property: in the unit of the drawing, and in SI."""
        target = self._quantity(nominal, "TargetValue")
        lower, upper = self._limits(nominal, target)
        values = {"target": target, "lower": lower, "upper": upper}
        given = {name: value for name, value in values.items() if value is not None}
        if not given:
            return {}
        unit = next(iter(given.values())).unit
        found = {kg("siFactor"): double_of(unit.factor)}
        if unit.name:
            found[kg("unit")] = [string(unit.name)]
        for name, quantity in given.items():
            found[kg(name + "SI")] = double_of(quantity.unit.to_si(quantity.value))
            shown = quantity.expressed_in(unit)
            if shown is not None:
                text = f"{shown:f}" if quantity.unit == unit else f"{float(shown):.15g}"
                found[kg(name)] = [string(text)]
        return found

    def _quantity(self, owner: Node | None, name: str) -> Quantity | None:
        node = self._follow(owner, qif(name))
        value = number(node.text(VALUE)) if node else None
        unit = node and self._unit_of(node)
        return Quantity(value, unit) if value is not None and unit else None

    def _limits(self, nominal: Node, target: Quantity | None) -> Limits:
        if qif("DefinedAsLimit") in nominal.properties:
            return self._between(nominal, target)
        definition = self._follow(nominal, qif("CharacteristicDefinitionId"))
        if definition is None or definition.type is None:
            return None, None
        if tolerance := self._follow(definition, qif("Tolerance")):
            return self._between(tolerance, target)
        width = self._quantity(definition, "ToleranceValue")
        if width and width.value < 0:
            # No zone has a negative width, and what was meant is not known.
            return None, None
        if width and definition.type.names.intersection(table("tolerances")["signed_zones"]):
            return self._signed_zone(definition, width)
        return None, width

    def _between(self, tolerance: Node, target: Quantity | None) -> Limits:
        bounds = self._follow(tolerance, qif("DefinitionId")) or tolerance
        lower, upper = self._quantity(bounds, "MinValue"), self._quantity(bounds, "MaxValue")
        if lower and upper and lower.value == upper.value == 0:
            # That is how exporters write a basic dimension, which has no limits.
            return None, None
        as_limit = tolerance.text(qif("DefinedAsLimit"))
        if as_limit == "true":
            return lower, upper
        if as_limit == "false" and target:
            return target.plus(lower), target.plus(upper)
        return None, None

    def _signed_zone(self, definition: Node, width: Quantity) -> Limits:
        if qif("OuterDisposition") in definition.properties:
            upper = self._quantity(definition, "OuterDisposition")
            return upper and upper.plus(width, "-1"), upper
        centre: Quantity | None = Quantity(Decimal(0), width.unit)
        if qif("UnequallyDisposedZone") in definition.properties:
            centre = self._quantity(definition, "UnequallyDisposedZone")
        return centre and centre.plus(width, "-0.5"), centre and centre.plus(width, "0.5")
