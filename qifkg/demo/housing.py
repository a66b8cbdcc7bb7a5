"""The measured part, a bearing housing: its features and its requirements, in mm and degrees."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Literal

from qifkg.demo.document import identifier
from qifkg.demo.markup import Vector
from qifkg.demo.truth import Limits

PART_NUMBER = "BH-200"
PART_VERSION = "C"
PART_UUID = identifier("product housing")
DEFAULT_TOLERANCE = Decimal("0.2")
DATUMS = {"A": "BASE", "B": "SIDE", "C": "END"}
ACCEPTED, REJECTED = "accepted", "rejected"

Style = Literal["relative", "limits", "default", "basic", "zone", "attribute"]


@dataclass(frozen=True)
class Feature:
    name: str
    kind: str
    location: Vector
    direction: Vector
    diameter: Decimal | None = None


@dataclass(frozen=True)
class Requirement:
    """A characteristic as the drawing states it. It is mainly about its first feature."""

    designator: str
    name: str
    kind: str
    features: tuple[str, ...]
    style: Style
    target: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None  # for a zone, its width
    datums: str = ""
    size: str | None = None  # at MMC: the designator of the diameter that gives the bonus

    @cached_property
    def uuid(self) -> str:
        return identifier(f"characteristic {self.designator}")

    @cached_property
    def limits(self) -> Limits:
        if self.target is not None and self.low is not None and self.high is not None:
            origin = 0 if self.style == "limits" else self.target
            return Limits(origin + self.low, origin + self.high)
        if self.kind == "PointProfile" and self.high is not None:
            return Limits(-self.high / 2, self.high / 2)  # its value is a signed deviation
        return Limits(self.low, self.high)

    def unit(self, length: str) -> str | None:
        if self.style == "attribute":
            return None
        return "degree" if self.kind == "AngleBetween" else length


def _feature(name: str, kind: str, location: str, direction: str, diameter: str = "") -> Feature:
    place, towards = (tuple(map(Decimal, text.split())) for text in (location, direction))
    return Feature(name, kind, place, towards, Decimal(diameter) if diameter else None)


def _size(number: int, name: str, kind: str, on: str, style: Style, numbers: str) -> Requirement:
    """`numbers` is the target and the lower and upper value, with a dash for none."""
    target, low, high = (None if text == "-" else Decimal(text) for text in numbers.split())
    if style == "default":
        low, high = -DEFAULT_TOLERANCE, DEFAULT_TOLERANCE
    return Requirement(str(number), name, kind, tuple(on.split()), style, target, low, high)


def _zone(
    number: int, name: str, kind: str, on: str, width: str, datums: str = "", size: int = 0
) -> Requirement:
    zone = Requirement(str(number), name, kind, (on,), "zone", high=Decimal(width), datums=datums)
    return replace(zone, size=str(size)) if size else zone


_HOLES = dict(enumerate(["10 20", "10 45", "10 70", "110 20", "110 45", "110 70"], start=1))

FEATURES = {
    feature.name: feature
    for feature in (
        _feature("BASE", "Plane", "60 40 0", "0 0 -1"),
        _feature("SIDE", "Plane", "60 0 20", "0 -1 0"),
        _feature("END", "Plane", "0 40 20", "-1 0 0"),
        _feature("TOP", "Plane", "60 40 40", "0 0 1"),
        _feature("FAR_SIDE", "Plane", "60 80 20", "0 1 0"),
        _feature("FAR_END", "Plane", "120 40 20", "1 0 0"),
        _feature("RAMP", "Plane", "60 4 37.7", "0 -0.5 0.866025403784"),
        _feature("SHOULDER", "Plane", "60 45 28", "0 0 1"),
        _feature("BORE", "Cylinder", "60 45 0", "0 0 1", "47"),
        _feature("SEAT", "Cylinder", "60 45 28", "0 0 1", "52"),
        _feature("PORT", "Cylinder", "28 0 18", "0 1 0", "19"),
        _feature("TAPPED_HOLE", "Cylinder", "92 0 18", "0 1 0", "5"),
        _feature("DOWEL_1", "Cylinder", "25 70 0", "0 0 1", "6"),
        _feature("DOWEL_2", "Cylinder", "95 70 0", "0 0 1", "6"),
        *(_feature(f"HOLE_{n}", "Cylinder", f"{xy} 0", "0 0 1", "9") for n, xy in _HOLES.items()),
        *(_feature(f"POINT_{n}", "Point", f"{30 * n} 76 40", "0 0 1") for n in (1, 2, 3)),
    )
}

DESIGNED = (
    _size(1, "Bore diameter", "Diameter", "BORE", "relative", "47 0 0.039"),
    _size(2, "Seat diameter", "Diameter", "SEAT", "limits", "52.03 52.00 52.06"),
    _size(3, "Port diameter", "Diameter", "PORT", "relative", "19 -0.05 0.05"),
    *(
        _size(3 + n, f"Hole {n} diameter", "Diameter", f"HOLE_{n}", "relative", "9 -0.05 0.15")
        for n in _HOLES
    ),
    _size(10, "Dowel 1 diameter", "Diameter", "DOWEL_1", "limits", "- 6.000 6.030"),
    _size(11, "Dowel 2 diameter", "Diameter", "DOWEL_2", "limits", "- 6.000 6.030"),
    *(
        _zone(11 + n, f"Hole {n} position", "Position", f"HOLE_{n}", "0.2", "ABC", size=3 + n)
        for n in _HOLES
    ),
    _zone(18, "Dowel 1 position", "Position", "DOWEL_1", "0.05", "ABC"),
    _zone(19, "Dowel 2 position", "Position", "DOWEL_2", "0.05", "ABC"),
    _zone(20, "Bore position", "Position", "BORE", "0.08", "ABC"),
    _size(21, "Seat length", "Length", "SEAT", "relative", "12 -0.1 0.1"),
    _size(22, "Bore length", "Length", "BORE", "default", "28 - -"),
    _size(23, "Port length", "Length", "PORT", "limits", "- 15 -"),
    _size(24, "Dowel 1 length", "Length", "DOWEL_1", "limits", "- - 10.5"),
    _size(25, "Overall length", "DistanceBetween", "FAR_END END", "default", "120 - -"),
    _size(26, "Overall width", "DistanceBetween", "FAR_SIDE SIDE", "default", "80 - -"),
    _size(27, "Height", "DistanceBetween", "TOP BASE", "relative", "40 -0.05 0.05"),
    _size(28, "Ramp angle", "AngleBetween", "RAMP TOP", "relative", "30 -0.5 0.5"),
    _zone(29, "Base flatness", "Flatness", "BASE", "0.03"),
    _zone(30, "Top flatness", "Flatness", "TOP", "0.05"),
    _zone(31, "Side perpendicularity", "Perpendicularity", "SIDE", "0.05", "A"),
    _zone(32, "End perpendicularity", "Perpendicularity", "END", "0.05", "AB"),
    _zone(33, "Bore perpendicularity", "Perpendicularity", "BORE", "0.02", "A"),
    *(
        _zone(33 + n, f"Point {n} profile", "PointProfile", f"POINT_{n}", "0.2", "ABC")
        for n in (1, 2, 3)
    ),
    _zone(37, "Ramp profile", "SurfaceProfile", "RAMP", "0.3", "ABC"),
    _size(38, "Bore from end", "DistanceBetween", "BORE END", "basic", "60 - -"),
    _size(39, "M6 thread gauge", "UserDefinedAttribute", "TAPPED_HOLE", "attribute", "- - -"),
    _zone(40, "Shoulder flatness", "Flatness", "SHOULDER", "0.04"),
)

# The schema makes a document with items define at least one characteristic of its own.
SHOP_CHECK = _size(41, "Bore free of burrs", "UserDefinedAttribute", "BORE", "attribute", "- - -")
