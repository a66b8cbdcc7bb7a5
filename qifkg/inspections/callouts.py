"""A characteristic's requirements as a drawing would give them."""

from dataclasses import dataclass

from qifkg.inspections.datums import datum_boxes
from qifkg.inspections.elements import Elements, has, is_a, present, text
from qifkg.inspections.phrases import ABSENT, Phrases, words
from qifkg.inspections.quantities import Quantity
from qifkg.inspections.requirements import (
    PER_UNIT,
    Requirement,
    Requirements,
    bounds_of,
    segments_of,
    zone_per_unit,
)
from qifkg.mapping.nodes import Node
from qifkg.mapping.units import specified_number
from qifkg.vocabulary.toml_tables import table


@dataclass(frozen=True)
class Callout:
    #: The line of each requirement, by its name.
    lines: dict[str, str]
    notes: list[str]
    #: What the definition or nominal holds that a callout has no words for.
    unexpressed: list[str]
    #: The first line without its limits.
    conditions: str

    def text(self, *names: str) -> str:
        """The lines of these requirements, or of all; then the notes, and what is unexpressed."""
        whole = "; ".join([" / ".join(self.lines[n] for n in names or self.lines), *self.notes])
        return whole + "".join(f" [see the file: {each}]" for each in self.unexpressed)


def callout_of(
    elements: Elements, nominal: Node, requirements: Requirements, in_si: bool = False
) -> Callout:
    """With `in_si`, a text that is equal for equal requirements, however they are written."""
    phrases = Phrases(elements, in_si)
    definition = elements.child(nominal, "CharacteristicDefinitionId")
    if not is_a(definition, "CharacteristicDefinitionBaseType"):
        definition = None
    phrases.mark(nominal)
    phrases.mark(definition)
    kind = requirements.kind or ""
    title = table("callouts")["titles"].get(kind) or words(kind.removeprefix("UserDefined"))
    title = f"{table('callouts')['symbols'].get(kind, '')} {title[:1].upper()}{title[1:]}".strip()
    noted = [definition, nominal]
    if definition and is_a(definition, "GeometricCharacteristicDefinitionBaseType"):
        lines = _frames(phrases, title, nominal, definition, noted)
        conditions = lines[""].replace(phrases.say(definition, "ToleranceValue"), "", 1)
    else:
        limits, rest = _size(phrases, requirements, nominal, definition)
        lines = {"": " ".join(filter(None, (title, limits, rest)))}
        conditions = f"{title} {rest} {has(definition, 'ControlledRadius')}"
    notes = phrases.by_templates("notes", *noted)
    if unmeasured := sorted(label for label, is_nominal in phrases.datums if is_nominal):
        are_all = len(unmeasured) == len(phrases.datums)
        notes.append("nominal datums" + ("" if are_all else f": {', '.join(unmeasured)}"))
    if definition is None:
        notes.append(f"definition {ABSENT}")
    unexpressed = list(dict.fromkeys(phrases.unsaid()))
    return Callout(lines, list(dict.fromkeys(notes)), unexpressed, conditions)


def _frames(
    phrases: Phrases, title: str, nominal: Node, definition: Node, noted: list[Node | None]
) -> dict[str, str]:
    """The lines of a feature control frame. The nodes that may hold notes are added to `noted`."""

    def line(frame: Node, width: str, modified: bool = True) -> str:
        shape = phrases.child(frame, "ZoneShape")
        symbol = ""
        for name, sign in table("callouts")["zone_shapes"].items():
            if zone := phrases.child(shape, name):
                symbol = sign
                noted.append(zone)
        modifiers = phrases.by_templates("modifiers", frame) if modified else []
        return " | ".join(
            [title, " ".join([symbol + width, *modifiers]), *datum_boxes(phrases, frame)]
        )

    per_unit = _per_unit(phrases, definition)
    overall = phrases.say(definition, "ToleranceValue")
    lines = {"": line(definition, overall or per_unit)}
    if overall and per_unit:
        lines[PER_UNIT] = line(definition, per_unit, modified=False)
    for name, segment in segments_of(phrases.elements, definition):
        phrases.mark(definition, segment.name)
        lines[name] = line(segment, phrases.say(segment, "ToleranceValue"))
    target = phrases.elements.quantity(nominal, "TargetValue")
    if (written := phrases.say(nominal, "TargetValue")) and (target is None or target.value):
        lines[""] += f", target {written}"
    return lines


def _per_unit(phrases: Phrases, definition: Node) -> str:
    zone = zone_per_unit(phrases.elements, definition)
    if zone is None:
        return ""
    phrases.mark(definition, zone.name)
    rectangle, circle = (phrases.child(zone, f"{s}UnitArea") for s in ("Rectangular", "Circular"))
    sides = [phrases.say(zone, name) for name in ("UnitLength", "UnitAngle")]
    sides += [phrases.say(rectangle, f"RectangularUnitArea{side}") for side in ("Length", "Width")]
    if circle:
        sides.append("Ø" + phrases.say(circle, "CircularUnitAreaDiameter"))
    arc = " of arc" * zone.name.endswith("ArcLength")
    return (
        f"{phrases.say(zone, 'ToleranceValuePerUnit')} per {' x '.join(filter(None, sides))}{arc}"
    )


def _size(
    phrases: Phrases, requirements: Requirements, nominal: Node, definition: Node | None
) -> tuple[str, str]:
    """Of a callout that is no feature control frame: the limits, and what follows them."""
    prefix = table("callouts")["prefixes"].get(requirements.kind, "")
    if prefix == "R" and has(definition, "ControlledRadius"):
        prefix = "CR"
    in_nominal = any(slot.name == "DefinedAsLimit" for slot, _ in present(nominal))
    tolerance = nominal if in_nominal else phrases.child(definition, "Tolerance")
    size = _toleranced(phrases, requirements.main, nominal, tolerance)
    parts: list[str] = []
    if fit := phrases.child(definition, "LimitsAndFitsSpecification"):
        phrases.mark(fit, "FormVariance", "Grade")
        side = (text(fit, "zoneVariance") or "").lower()
        parts += [f"{text(fit, 'FormVariance')}{text(fit, 'Grade')}", f"({side})" if side else ""]
    if roughness := phrases.say(definition, "RoughnessAverage"):
        parts.append(f"Ra {roughness} max")
    if has(definition, "ThreadSpecificationId"):
        parts.append(_thread(phrases, definition))
    modified = dict.fromkeys([nominal, tolerance, phrases.child(definition, "DimensionModifiers")])
    parts += phrases.by_templates("modifiers", *modified, definition)
    if has(definition, "DimensionType") and text(definition, "NonTolerance") == "MEASURED":
        # "basic" and "reference" say it already.
        parts.remove(phrases.say(definition, "NonTolerance"))
    return prefix + size if size else "", " ".join(filter(None, parts))


def _toleranced(phrases: Phrases, main: Requirement, nominal: Node, tolerance: Node | None) -> str:
    target = phrases.say(nominal, "TargetValue")
    if tolerance is None:
        return target
    phrases.mark(tolerance, "DefinitionId", "DefinedAsLimit")
    bounds = bounds_of(phrases.elements, tolerance)
    if bounds is None:
        return f"{target} tolerance {ABSENT}".strip()
    lower, upper = (phrases.say(bounds, name) for name in ("MinValue", "MaxValue"))
    is_relative = text(tolerance, "DefinedAsLimit") != "true"
    if phrases.in_si and (main.lower or main.upper):
        lower, upper = (phrases.amount(n) if n else "" for n in (main.lower, main.upper))
    elif is_relative:
        below, above = (phrases.elements.quantity(bounds, n) for n in ("MinValue", "MaxValue"))
        if main.target and below and above and main.target.unit == below.unit == above.unit:
            return f"{phrases.amount(main.target, False)} {_plus_minus(phrases, below, above)}"
        if below and above and below.unit == above.unit:
            return f"{target or '(no target)'} {_plus_minus(phrases, below, above)}"
        signed = [f"{'' if n[0] in '+-' else '+'}{n}" for n in (upper, lower) if n]
        one_sided = "" if lower and upper else " max" if upper else " min"
        return f"{target or '(no target)'} {'/'.join(signed)}{one_sided}"
    limits = (
        f"{lower} to {upper}" if lower and upper else f"{upper} max" if upper else f"{lower} min"
    )
    return f"{limits} (target {target})" if target else limits


def _plus_minus(phrases: Phrases, below: Quantity, above: Quantity) -> str:
    if below.value == -above.value and above.value >= 0:
        return f"±{phrases.amount(above)}"
    if phrases.in_si:
        return f"{phrases.amount(above)}/{phrases.amount(below)}"
    plus, minus = (phrases.figure(abs(each.value)) for each in (above, below))
    signs = "-" if above.value < 0 else "+", "+" if below.value > 0 else "-"
    return f"{signs[0]}{plus}/{signs[1]}{minus} {above.unit.name}".rstrip()


def _thread(phrases: Phrases, definition: Node | None) -> str:
    phrases.mark(definition, "ThreadSpecificationId")
    specification = phrases.elements.child(definition, "ThreadSpecificationId")
    if specification is None:
        return ABSENT
    phrases.mark(specification)
    parts = phrases.by_templates("thread", specification)
    # A density counts threads per unit of length. QIF 2 names that unit; 3.0 leaves it to the file.
    diameter = phrases.elements.quantity(specification, "Diameter")
    density = phrases.elements.child(specification, "ThreadDensity")
    count = specified_number(density) if density else None
    unit = density and (phrases.elements.unit_of(density) or (diameter and diameter.unit))
    if count and unit:
        template = table("callouts")["thread"]["ThreadDensity"]
        said = f"{phrases.figure(count)} per {unit.name}"
        if phrases.in_si and unit.factor:
            said = phrases.figure(count / unit.factor)
        bare = template.format(phrases.say(specification, "ThreadDensity"))
        parts = [template.format(said) if part == bare else part for part in parts]
    return ", ".join(parts)
