"""What a characteristic demands, read from its nominal and definition by `readings.toml`."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal

from qifkg.inspections.elements import Elements, core_text, has, is_a, present, text
from qifkg.inspections.quantities import Quantity
from qifkg.inspections.unreadable_content import holds_fault
from qifkg.mapping.nodes import Node, below
from qifkg.rdf.terms import qif, text_of
from qifkg.reading.whitespace import collapse
from qifkg.vocabulary.toml_tables import table

Limits = tuple[Quantity | None, Quantity | None]

PER_UNIT = "per unit"
NO_ROOM = "limits that no value can meet"
UNREADABLE = "a tolerance that is not a number, or has the wrong kind of unit"
OTHER_KIND = "the characteristic's definition is of another kind"
NO_DEFINITION = "the characteristic's definition is not in the store"


@dataclass(frozen=True)
class Bonus:
    """How a tolerance at maximum or least material may grow."""

    condition: str
    #: The most that the tolerance may become.
    cap: Quantity | None
    #: The tolerance of the feature's size, which no bonus exceeds.
    size_range: Quantity | None


@dataclass(frozen=True)
class Profile:
    """The zone of a profile, for signed deviations."""

    zone: Limits
    #: The zone at the other end, if it varies.
    end_zone: Limits | None
    #: The nominal's target, if it is not zero and no disposition says where the zone lies.
    offset: Quantity | None
    #: Whether the zone may move along the normal; and whether it may move in another way.
    slides: bool
    turns: bool
    is_shifted: bool
    #: Whether `Value` is a signed deviation too, and not the width of a zone.
    is_signed: bool


@dataclass(frozen=True)
class Requirement:
    """One thing that a characteristic demands. It holds no nodes, so it is cheap to keep."""

    #: Of its node: the nominal for the main requirement.
    term: str
    #: Empty for the main requirement.
    name: str = ""
    #: Its own balloon, which only a lower segment has.
    designator: str | None = None
    target: Quantity | None = None
    lower: Quantity | None = None
    upper: Quantity | None = None
    #: Why no reading can be held against it, if so.
    untoleranced: str | None = None
    undecided: str | None = None
    #: Whether a value is the width of a zone, which cannot be negative.
    is_width: bool = False
    #: That width at the other end, if it varies.
    end_width: Quantity | None = None
    #: The length of a projected zone.
    projected: Quantity | None = None
    #: Whether a value is the range or standard deviation of sizes, and the target is a size.
    is_spread: bool = False
    bonus: Bonus | None = None
    profile: Profile | None = None
    #: The pass values and the fail values of an attribute.
    words: tuple[frozenset[str], frozenset[str]] | None = None


@dataclass(frozen=True)
class Requirements:
    """All that one nominal demands."""

    kind: str | None
    main: Requirement
    #: A zone per unit beside the main one. One that stands alone is the main requirement.
    per_unit: Requirement | None = None
    main_is_per_unit: bool = False
    segments: dict[str, Requirement] = field(default_factory=dict)
    wraps: bool = False
    #: The roles of readings that may rightly lie beyond the limits.
    exempt: frozenset[str] = frozenset()
    taper_distance: Quantity | None = None
    #: A sentence for each demand that has no reading in QIF.
    unread: tuple[str, ...] = ()
    #: Whether the nominal or its definition holds something that cannot be read.
    is_faulty: bool = False

    @property
    def further(self) -> list[Requirement]:
        return [*filter(None, [self.per_unit]), *self.segments.values()]


def segment_name(element: str) -> str | None:
    """`second segment` for `SecondCompositeSegmentProfileMeasurement` and the like."""
    names: dict[str, str] = table("readings")["segments"]
    return next((name for start, name in names.items() if element.startswith(start)), None)


def segments_of(elements: Elements, owner: Node | None) -> Iterator[tuple[str, Node]]:
    """The lower segments of a definition, each with its name."""
    for slot, _ in present(owner) if owner else ():
        if name := segment_name(slot.name):
            yield from ((name, node) for node in elements.children(owner, slot.name))


def zone_per_unit(elements: Elements, definition: Node | None) -> Node | None:
    found = (elements.child(definition, name) for name in _rules("per_unit"))
    return next(filter(None, found), None)


def requirements_of(elements: Elements, nominal: Node) -> Requirements:
    """The requirements of a nominal, whose definition may lie in another document, or be absent."""
    kind = core_text(nominal, "kind")
    definition = elements.child(nominal, "CharacteristicDefinitionId")
    main = _main(elements, nominal, definition)
    per_unit, alone = None, False
    if zone := zone_per_unit(elements, definition):
        alone = not has(definition, "ToleranceValue")
        bare = Requirement(nominal.term) if alone else _further(nominal, PER_UNIT)
        width = elements.quantity(zone, "ToleranceValuePerUnit")
        per_unit = _with_width(replace(bare, bonus=_bonus(elements, definition, definition)), width)
    significance = _significance(elements, definition)
    directive = text(elements.child(nominal, "MeasurementDirective"), "MeasurementDirectiveEnum")
    exempt, unread = (table("readings")["requirement"][key] for key in ("exempt", "unread"))
    return Requirements(
        kind,
        per_unit if per_unit and alone else main,
        None if alone else per_unit,
        alone,
        {
            name: _segment(elements, _further(nominal, name), segment, nominal, definition)
            for name, segment in segments_of(elements, definition)
        },
        is_a(definition, *_rules("wrapping")),
        frozenset(role for key in (significance, directive) for role in exempt.get(key, ())),
        elements.quantity(nominal, "Distance"),
        tuple(why for name, why in unread.items() if has(definition, name) or has(nominal, name)),
        holds_fault(elements, nominal) or holds_fault(elements, definition),
    )


def _rules(key: str) -> list[str]:
    found: list[str] = table("readings")["requirement"][key]
    return found


def _significance(elements: Elements, definition: Node | None) -> str | None:
    return text(elements.child(definition, "DimensionModifiers"), "SignificanceModifier")


def _further(nominal: Node, name: str) -> Requirement:
    return Requirement(below(nominal, f"requirement.{name.replace(' ', '-')}"), name)


def _main(elements: Elements, nominal: Node, definition: Node | None) -> Requirement:
    bare = Requirement(nominal.term, target=elements.quantity(nominal, "TargetValue"))
    if qif("DefinedAsLimit") in nominal.properties:
        return _between(elements, bare, nominal)
    if is_a(nominal, "UserDefinedAttributeCharacteristicNominalType"):
        return replace(bare, words=(_words(nominal, "PassValues"), _words(nominal, "FailValues")))
    if definition is None or not is_a(definition, "CharacteristicDefinitionBaseType"):
        return replace(bare, undecided=NO_DEFINITION)
    found = _by_definition(elements, bare, nominal, definition)
    if core_text(definition, "kind") != core_text(nominal, "kind"):
        return replace(found, untoleranced=None, undecided=OTHER_KIND)
    if has(definition, "DimensionType"):
        return replace(found, untoleranced="a basic or reference dimension")
    return found


def _by_definition(
    elements: Elements, bare: Requirement, nominal: Node, definition: Node
) -> Requirement:
    if tolerance := elements.child(definition, "Tolerance"):
        found = _between(elements, bare, tolerance)
        is_spread = _significance(elements, definition) in _rules("spreads")
        return _spread(elements, found, tolerance) if is_spread else found
    if has(definition, "ToleranceValue"):
        return _geometric(elements, bare, definition, nominal, definition)
    if has(definition, "RoughnessAverage"):
        return _with_width(bare, elements.quantity(definition, "RoughnessAverage"))
    if has(definition, "NonTolerance"):
        return replace(bare, untoleranced="no tolerance")
    for name, why in table("readings")["requirement"]["limits_elsewhere"].items():
        if has(definition, name) or is_a(definition, name):
            return replace(bare, undecided=why)
    return replace(bare, undecided="no limits")


def _words(nominal: Node, name: str) -> frozenset[str]:
    return frozenset(collapse(text_of(term)) for term in nominal.properties.get(qif(name), ()))


def bounds_of(elements: Elements, tolerance: Node) -> Node | None:
    """The node that holds a tolerance's `MinValue` and `MaxValue`: itself, or a default one."""
    return (
        elements.child(tolerance, "DefinitionId") if has(tolerance, "DefinitionId") else tolerance
    )


def _between(elements: Elements, bare: Requirement, tolerance: Node) -> Requirement:
    bounds = bounds_of(elements, tolerance)
    if bounds is None:
        return replace(bare, undecided="the default tolerance is not in the store")
    lower, upper = (elements.quantity(bounds, name) for name in ("MinValue", "MaxValue"))
    # In a unit of the user's own, such as scratches, 0 and 0 may well be meant.
    if lower and upper and lower.value == upper.value == 0 and not lower.unit.is_user_defined:
        return replace(bare, untoleranced="limits of 0 and 0, as a basic dimension is exported")
    as_limit = text(tolerance, "DefinedAsLimit")
    if as_limit == "false":
        if bare.target is None:
            return replace(bare, undecided="a relative tolerance with no target")
        lower, upper = bare.target.plus(lower), bare.target.plus(upper)
    elif as_limit != "true":
        return replace(bare, undecided="a tolerance that does not say whether it is relative")
    wanted = has(bounds, "MinValue"), has(bounds, "MaxValue")
    whole = any(wanted) and (bool(lower), bool(upper)) == wanted
    return replace(bare, lower=lower, upper=upper, undecided=None if whole else UNREADABLE)


def _spread(elements: Elements, as_size: Requirement, tolerance: Node) -> Requirement:
    """A range or standard deviation is at most the tolerance itself, if that starts at zero."""
    bounds = bounds_of(elements, tolerance)
    if bounds is None or as_size.untoleranced:
        return as_size
    bare = Requirement(as_size.term, target=as_size.target, is_spread=True)
    lower, upper = (elements.quantity(bounds, name) for name in ("MinValue", "MaxValue"))
    if upper and upper.value > 0 and (lower.value == 0 if lower else not has(bounds, "MinValue")):
        target = bare.target and bare.target.expressed_in(upper.unit)
        # So small a target is no size, and the tolerance may be meant to be added to it.
        if text(tolerance, "DefinedAsLimit") == "true" or not (target and target <= upper.value):
            return replace(bare, upper=upper)
    return replace(bare, undecided="limits that may be those of the size, not of its spread")


def _with_width(bare: Requirement, width: Quantity | None) -> Requirement:
    if width is None or width.value < 0:
        # No zone has a negative width, and what was meant is not known.
        return replace(bare, undecided="a negative tolerance" if width else UNREADABLE)
    return replace(bare, upper=width, is_width=True)


def _segment(
    elements: Elements, bare: Requirement, segment: Node, nominal: Node, definition: Node | None
) -> Requirement:
    designator = text(elements.child(segment, "CharacteristicDesignator"), "Designator")
    found = _geometric(elements, replace(bare, designator=designator), segment, nominal, definition)
    fits = core_text(definition, "kind") == core_text(nominal, "kind")
    return found if fits else replace(found, undecided=OTHER_KIND)


def _geometric(
    elements: Elements, bare: Requirement, frame: Node, nominal: Node, definition: Node | None
) -> Requirement:
    """`frame` is the definition, or one of its lower segments."""
    found = _with_width(bare, elements.quantity(frame, "ToleranceValue"))
    if found.upper is None:
        return found
    end_width = elements.quantity(frame, "ToPointToleranceValue")
    if has(frame, "ToPointToleranceValue") and end_width is None:
        return replace(found, undecided=UNREADABLE)
    lengths = (elements.quantity(frame, "ProjectedToleranceZone" + end) for end in ("Value", ""))
    found = replace(found, projected=next(filter(None, lengths), None))
    found = replace(found, end_width=end_width, bonus=_bonus(elements, frame, definition))
    if not is_a(definition, "ProfileCharacteristicDefinitionBaseType"):
        return found
    zone = _profile_zone(elements, frame, "", found.upper)
    end_zone = _profile_zone(elements, frame, "ToPoint", end_width) if end_width else None
    shifted = has(frame, "OuterDisposition") or has(frame, "UnequallyDisposedZone")
    target = elements.quantity(nominal, "TargetValue")
    profile = Profile(
        zone,
        end_zone,
        target if target and target.value and not shifted else None,
        has(frame, "OffsetZone"),
        has(frame, "VariableAngle") or has(frame, "OrientationOnly"),
        shifted,
        is_a(definition, *_rules("signed")),
    )
    found = replace(found, profile=profile)
    if None in (*zone, *(end_zone or ())):
        found = replace(found, undecided=UNREADABLE)
    return replace(found, lower=zone[0], upper=zone[1]) if profile.is_signed else found


def _profile_zone(elements: Elements, frame: Node, end: str, width: Quantity | None) -> Limits:
    if has(frame, end + "OuterDisposition"):
        upper = elements.quantity(frame, end + "OuterDisposition")
        return upper and upper.plus(width, "-1"), upper
    centre = width and Quantity(Decimal(0), width.unit)
    if has(frame, end + "UnequallyDisposedZone"):
        centre = elements.quantity(frame, end + "UnequallyDisposedZone")
    return centre and centre.plus(width, "-0.5"), centre and centre.plus(width, "0.5")


def _bonus(elements: Elements, frame: Node | None, definition: Node | None) -> Bonus | None:
    condition = text(frame, "MaterialCondition")
    if condition is None or condition not in _rules("with_bonus"):
        return None
    tolerance = elements.child(definition, "SizeCharacteristicDefinitionId", "Tolerance")
    bounds = tolerance and bounds_of(elements, tolerance)
    largest = elements.quantity(bounds, "MaxValue")
    size_range = largest and largest.plus(elements.quantity(bounds, "MinValue"), "-1")
    return Bonus(
        condition,
        elements.quantity(frame, "MaximumToleranceValue"),
        size_range if size_range and size_range.value > 0 else None,
    )
