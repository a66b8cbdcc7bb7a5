"""The unit of each value, and the value in SI (clause 5.18 of the standard)."""

import math
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache

from qifkg.mapping.declarable_units import declarable_unit, unit_named
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.qudt_units import HAS_UNIT, qudt_unit
from qifkg.rdf.terms import VALUE, double, kg, qif, string
from qifkg.vocabulary.datatypes import NUMBER
from qifkg.vocabulary.schema_types import Type
from qifkg.vocabulary.toml_tables import table

#: Wide enough that sums and products of written values are exact.
EXACT = Context(prec=100)

_PLACES = qif("decimalPlaces")
_UNIT, _WRITTEN, _SI = kg("unit"), kg("value"), kg("valueSI")


def number(text: str | None) -> Decimal | None:
    return Decimal(text) if text and len(text) < 1000 and NUMBER.fullmatch(text) else None


def specified_number(node: Node) -> Decimal | None:
    """The number that a node stands for: its text, rounded to its `decimalPlaces` if it has any."""
    value = number(node.text(VALUE))
    if value is None or _PLACES not in node.properties:
        return value
    places = number(node.text(_PLACES))
    if places is None or not 0 <= places < EXACT.prec - max(value.adjusted(), 0) - 1:
        return value
    return value.quantize(Decimal(1).scaleb(-int(places)), ROUND_HALF_UP, EXACT)


def double_of(value: Decimal | None) -> list[str]:
    """The nearest double as a term, if there is one."""
    nearest = math.inf if value is None else float(value)
    # Adding zero turns -0.0 into 0.0.
    return [double(nearest + 0.0)] if math.isfinite(nearest) else []


@dataclass(frozen=True)
class Unit:
    name: str
    #: None where the file gives no usable conversion.
    factor: Decimal | None
    offset: Decimal = Decimal(0)
    #: The attribute that names such units, such as `linearUnit`.
    kind: str = ""

    @property
    def is_user_defined(self) -> bool:
        return self.kind == "unitName"

    @property
    def is_angular(self) -> bool:
        return self.kind == "angularUnit"

    def to_si(self, value: Decimal | None) -> Decimal | None:
        if value is None or self.factor is None:
            return None
        return EXACT.multiply(EXACT.add(value, self.offset), self.factor)

    def for_differences(self) -> "Unit":
        return replace(self, offset=Decimal(0)) if self.offset else self


def write_qudt_unit(node: Node, unit: Unit) -> None:
    """Give a node the QUDT unit that converts its numbers as `unit` does, if there is one.

    That need not be the unit that the file names: a scaled length has another factor, and a
    difference in degrees Celsius has no offset, so it is in kelvins.
    """
    if unit.factor and (term := qudt_unit(unit.kind, unit.factor, unit.offset)):
        node.properties[HAS_UNIT] = [term]


@cache
def _kind_defined_by(type_: Type) -> str | None:
    """`linearUnit` for the type of a LinearUnit."""
    kinds = table("units")["kinds"].items()
    return next((kind for kind, rule in kinds if rule["element"] + "Type" in type_.names), None)


@cache
def _unit_attribute(type_: Type) -> str | None:
    rules = table("units")
    if type_.names.intersection(rules["dimensionless"]):
        return None
    return next((name for name in type_.attributes if name in rules["kinds"]), None)


@cache
def _is_quantity(type_: Type) -> bool:
    return type_.builtin == "decimal" or _unit_attribute(type_) is not None


@cache
def _scope(type_: Type | None) -> str | None:
    names = type_.names if type_ else frozenset()
    return next((s for s in ("pmi", "scaled") if names.intersection(table("units")[s])), None)


class Units:
    """The units that one document states, and for the other kinds those that a user declared."""

    def __init__(self, document: Document) -> None:
        self.document = document
        declared = document.child(document.root, qif("FileUnits"))
        self._primary = document.child(declared, qif("PrimaryUnits"))
        self._other = document.child(declared, qif("OtherUnits"))
        header = document.child(document.child(document.root, qif("Product")), qif("Header"))
        self._scale = number((header and header.text(qif("ScaleCoefficient"))) or "1")
        self._units: dict[tuple[str, str | None, str | None], Unit] = {}
        self._scopes: dict[Node, str | None] = {}
        self._by_user = _declared_by_user(document)
        self._has_rules_units = bool(
            document.child(document.child(document.root, qif("Rules")), qif("RulesUnits"))
        )
        #: The user's units that values have taken so far, and the kinds that fell back on SI.
        self.supplied: set[str] = set()
        self.assumed: set[str] = set()

    def unit_of(self, node: Node) -> Unit | None:
        """The unit of a node whose type has a unit attribute."""
        kind = node.type and _unit_attribute(node.type)
        if not kind:
            return None
        scope = _scope(node.type) or self._scope_in(node.parent)
        key = (kind, node.text(qif(kind)) if qif(kind) in node.properties else None, scope)
        if key not in self._units:
            self._units[key] = self._scaled(replace(self._choose(*key), kind=kind), kind, scope)
        return self._units[key]

    def _scope_in(self, node: Node | None) -> str | None:
        if node is None:
            return None
        if node not in self._scopes:
            self._scopes[node] = _scope(node.type) or self._scope_in(node.parent)
        return self._scopes[node]

    def _choose(self, kind: str, name: str | None, scope: str | None) -> Unit:
        rule = table("units")["kinds"][kind]
        primary = self._declared(self._primary, rule["element"])
        pmi = self._declared(self._primary, "PMI" + rule["element"])
        if name is None:
            units = set((scope == "pmi" and pmi) or primary or self._unstated(kind))
        else:
            declared = primary + pmi + self._declared(self._other, rule["element"])
            units = {unit for unit in declared if unit.name == name}
            spelt, given = unit_named(name), self._by_user.get(kind)
            if not declared and spelt and given and spelt.name == given.name:
                units = set(self._unstated(kind))
        return units.pop() if len(units) == 1 else Unit(name or "", None)

    def _unstated(self, kind: str) -> list[Unit]:
        if unit := self._by_user.get(kind):
            self.supplied.add(unit.name)
            return [unit]
        si = table("units")["kinds"][kind].get("si")
        if si and not self._has_rules_units:
            self.assumed.add(kind)
        return [Unit(si, Decimal(1))] if si else []

    def _scaled(self, unit: Unit, kind: str, scope: str | None) -> Unit:
        if scope != "scaled" or not table("units")["kinds"][kind].get("scales") or not unit.factor:
            return unit
        usable = self._scale is not None and self._scale > 0
        return replace(unit, factor=EXACT.divide(unit.factor, self._scale or 1) if usable else None)

    def _declared(self, holder: Node | None, element: str) -> list[Unit]:
        return [self._unit(node) for node in self.document.children(holder, qif(element))]

    def _unit(self, node: Node) -> Unit:
        name = node.text(qif("UnitName")) or ""
        if qif("UnitConversion") not in node.properties:
            return Unit(name, Decimal(1))
        conversion = self.document.child(node, qif("UnitConversion"))
        factor = number(conversion.text(qif("Factor"))) if conversion else None
        offset = number((conversion and conversion.text(qif("Offset"))) or "0")
        if factor is None or factor <= 0 or offset is None:
            return Unit(name, None)
        return Unit(name, factor, offset)

    def annotate(self) -> None:
        """Give each quantity its text, unit and SI value, and each set of coordinates its unit."""
        for node in self.document.nodes.values():
            if node.type and (kind := _kind_defined_by(node.type)):
                self._annotate_definition(node, kind)
            if node.type is None or not _is_quantity(node.type):
                continue
            scalar = node.type.builtin == "decimal"
            text = (node.text(VALUE) or "") if scalar else ""
            unit = self.unit_of(node) or (self._of_statistic(node) if scalar else None)
            if scalar:
                node.properties[_WRITTEN] = [string(text)]
            value = specified_number(node) if scalar else None
            if _PLACES in node.properties and value is not None and f"{value:f}" != text:
                node.properties[kg("roundedValue")] = [string(f"{value:f}")]
            if unit is None:
                continue
            if unit.name:
                node.properties[_UNIT] = [string(unit.name)]
            if scalar:
                if unit.offset and node.parent and _holds_differences(node.parent, node.name):
                    unit = unit.for_differences()
                node.properties[_SI] = double_of(unit.to_si(value))
            else:
                node.properties[kg("siFactor")] = double_of(unit.factor)
            write_qudt_unit(node, unit)

    def _annotate_definition(self, node: Node, kind: str) -> None:
        # Outside FileUnits, files name a unit and leave out its conversion without meaning SI.
        is_local = node.parent and node.parent.name in table("errata")["local_units"]
        if not is_local or qif("UnitConversion") in node.properties:
            write_qudt_unit(node, replace(self._unit(node), kind=kind))

    def _of_statistic(self, node: Node) -> Unit | None:
        statistic = node.parent
        unit = statistic and statistic.parent and self.unit_of(statistic.parent)
        if not (unit and statistic and statistic.parent):
            return None
        rules = table("units")["statistics"]
        if statistic.name in rules["levels"] and statistic.parent.name not in rules["deviations"]:
            return unit
        known = statistic.name in rules["levels"] or statistic.name in rules["spreads"]
        return unit.for_differences() if known else None


def _declared_by_user(document: Document) -> dict[str, Unit]:
    """By kind. None goes against a unit that the rules, or a model's header, name for their own."""
    units = {unit.kind: unit for unit in map(declarable_unit, document.source.declaration.units)}
    local = table("errata")["local_units"]
    for node in document.nodes.values() if units else ():
        if node.parent and node.parent.name in local:
            named = unit_named(node.text(qif("UnitName")) or "")
            if named and units.get(named.kind, named) != named:
                del units[named.kind]
    return {kind: Unit(unit.name, unit.factor, unit.offset) for kind, unit in units.items()}


def _holds_differences(tolerance: Node, name: str) -> bool:
    return name != "TargetValue" and tolerance.text(qif("DefinedAsLimit")) == "false"
