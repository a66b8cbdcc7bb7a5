"""Reads an archive from its files alone, sharing no code with the generator."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from lxml import etree


def parse(path):
    root = etree.parse(path).getroot()
    for node in root.iter():
        node.tag = etree.QName(node).localname
    return root


def number(node, path):
    text = node.findtext(path)
    return None if text is None else Decimal(text)


def moment(node, path):
    text = node.findtext(path)
    return text and datetime.fromisoformat(text)


def root_of(node):
    return node.getroottree().getroot()


def millimetres(node):
    return number(root_of(node), "FileUnits/*/LinearUnit/UnitConversion/Factor") * 1000


class Reader:
    def __init__(self, folder):
        self.paths = {parse(path): path for path in sorted(Path(folder).rglob("*.qif"))}
        self.ids = {
            root: {e.get("id"): e for e in root.iterfind(".//*[@id]")} for root in self.paths
        }
        self.holders = defaultdict(list)
        for root in self.paths:
            self.holders[root.findtext("QPId")].append(root)

    def root(self, path):
        return next(root for root, its in self.paths.items() if its == path)

    def follow(self, reference):
        target = self.ids[root_of(reference)][reference.text]
        if reference.get("xId") is None:
            return target
        (holder,) = self.holders[target.findtext("QPId")]
        return self.ids[holder][reference.get("xId")]

    def item(self, measurement):
        return self.follow(measurement.find("CharacteristicItemId"))

    def definition(self, item):
        nominal = self.follow(item.find("CharacteristicNominalId"))
        return nominal, self.follow(nominal.find("CharacteristicDefinitionId"))

    def limits(self, item):
        nominal, definition = self.definition(item)
        width, tolerance = number(definition, "ToleranceValue"), definition.find("Tolerance")
        if width is not None:
            return (-width / 2, width / 2) if "PointProfile" in item.tag else (None, width)
        if tolerance is None:
            return None, None
        as_limit = tolerance.findtext("DefinedAsLimit") == "true"
        origin = 0 if as_limit else number(nominal, "TargetValue")
        if tolerance.find("DefinitionId") is not None:
            tolerance = self.follow(tolerance.find("DefinitionId"))
        figures = number(tolerance, "MinValue"), number(tolerance, "MaxValue")
        return tuple(None if figure is None else origin + figure for figure in figures)

    def value(self, measurement, tag="Value"):
        scale = 1 if "Angle" in measurement.tag else millimetres(measurement)
        return (number(measurement, tag) or 0) * scale

    def verdict(self, measurement):
        item = self.item(measurement)
        nominal, definition = self.definition(item)
        if definition.findtext("DimensionType") == "BASIC_OR_TED":
            return "BASIC_OR_TED"
        if "Attribute" in item.tag:
            good = measurement.findtext("Value") in nominal.xpath("PassValues/*/text()")
        else:
            (lower, upper), value = self.limits(item), self.value(measurement)
            bonus = self.value(measurement, "Bonus")
            good = (lower is None or value >= lower) and (upper is None or value <= upper + bonus)
        return "PASS" if good else "FAIL"
