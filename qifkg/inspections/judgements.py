"""Hold each reading against its requirement."""

from dataclasses import dataclass, replace
from decimal import Decimal

from qifkg.inspections.quantities import Quantity, full_turn
from qifkg.inspections.readings import SIGNED_ROLES, Reading, Report
from qifkg.inspections.requirements import NO_ROOM, Limits, Profile, Requirement, Requirements
from qifkg.inspections.zones import (
    INSIDE,
    OUTSIDE,
    UNDECIDED,
    UNTOLERANCED,
    Zone,
    conformance,
    nearest_turn,
)
from qifkg.mapping.units import Unit
from qifkg.reading.whitespace import collapse
from qifkg.vocabulary.toml_tables import table

EXTREMES = frozenset({"maximum", "minimum"})
NO_VALUE = "no value is reported"
_NO_BONUS = "a bonus tolerance that is not given"
_VARYING = "a zone of varying width"
_MOVING = "a profile zone that is shifted or free to move"


@dataclass(frozen=True, slots=True)
class Judgement:
    reading: Reading
    #: None if the definition has no such requirement.
    requirement: Requirement | None
    conformance: str
    reason: str | None = None
    #: The limits that the reading was held against, in its own unit.
    zone: Zone | None = None
    #: How much of the upper limit is bonus.
    bonus: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Circumstances:
    """What the rest of a measurement and its file say that bears on a reading."""

    requirements: Requirements
    #: The measurement's own report, whose bonus a lower segment may share.
    top: Report
    #: The length over which a taper was measured.
    taper_distance: Quantity | None
    declares_angle_unit: bool


class _UnitsDifferError(Exception):
    """A limit cannot be converted to the unit of the reading."""


def judge(
    report: Report, requirement: Requirement | None, circumstances: Circumstances
) -> list[Judgement]:
    """A judgement for each reading. `requirement` is the one that the report is about."""
    if requirement is None:
        reason = "a segment that the definition does not have"
        return [Judgement(reading, None, UNDECIDED, reason) for reading in report.readings]
    judging = _Judging(report, requirement, circumstances)
    return [judging.judgement(reading) for reading in report.readings]


def _number(quantity: Quantity, unit: Unit) -> Decimal:
    value = quantity.expressed_in(unit)
    if value is None:
        raise _UnitsDifferError
    return value


def _zone(limits: Limits, unit: Unit, doubt: str = "") -> Zone:
    lower, upper = limits
    return Zone(
        _number(lower, unit) if lower else None, _number(upper, unit) if upper else None, doubt
    )


def _word(reading: Reading, requirement: Requirement) -> Judgement:
    passing, failing = requirement.words or ((), ())
    word = collapse(reading.text or "")
    if (word in passing) != (word in failing):
        return Judgement(reading, requirement, INSIDE if word in passing else OUTSIDE)
    if word in passing:
        reason = "a word that is both a pass and a fail value"
    elif passing or failing:
        reason = "a word that is neither a pass nor a fail value"
    else:
        reason = "an attribute with no pass or fail values"
    return Judgement(reading, requirement, UNDECIDED, reason)


class _Judging:
    def __init__(self, report: Report, about: Requirement, circumstances: Circumstances) -> None:
        self._report = report
        self._about = about
        self._circumstances = circumstances
        self._all = circumstances.requirements
        self._roles = {reading.role for reading in report.readings}
        self._ranges: dict[Unit, tuple[Decimal, Decimal]] = {}

    def judgement(self, reading: Reading) -> Judgement:
        requirement = self._about
        if reading.role == "overall" and self._all.main_is_per_unit:
            # No part of a surface is less true than the whole, so a good overall figure will do.
            alone = self._roles == {"overall"} and self.judgement(replace(reading, role="value"))
            if alone and alone.conformance == INSIDE:
                return replace(alone, reading=reading)
            return Judgement(reading, None, UNTOLERANCED, "the only tolerance is one per unit")
        if self._all.per_unit and "overall" in self._roles and reading.role != "overall":
            requirement = self._all.per_unit
        if requirement.untoleranced:
            return Judgement(reading, requirement, UNTOLERANCED, requirement.untoleranced)
        if requirement.undecided or reading.text is None:
            return Judgement(reading, requirement, UNDECIDED, requirement.undecided or NO_VALUE)
        if requirement.words:
            return _word(reading, requirement)
        if reading.quantity is None:
            return Judgement(reading, requirement, UNDECIDED, "a value that is not a number")
        try:
            return self._of_number(reading, reading.quantity, requirement)
        except _UnitsDifferError:
            reason = "a unit that cannot be converted to that of the limits"
            return Judgement(reading, requirement, UNDECIDED, reason)

    def _of_number(self, reading: Reading, found: Quantity, requirement: Requirement) -> Judgement:
        bonus = None
        if requirement.profile and self._is_deviation(reading, found, requirement.profile):
            zones = self._deviation_zones(requirement.profile, found.unit)
        elif requirement.is_width:
            zones, bonus = self._width_zones(requirement, found)
            if requirement.profile and reading.role in EXTREMES:
                zones += self._zones_if_signed(zones, requirement.profile, found)
        else:
            zones = self._size_zones(reading, requirement, found)
            lower, upper = zones[0].lower, zones[0].upper
            if lower is not None and upper is not None and lower >= upper:
                return Judgement(reading, requirement, UNDECIDED, NO_ROOM, zones[0])
        result, reason = conformance(found.value, zones, reading.span)
        return Judgement(reading, requirement, result, reason, zones[0], bonus)

    def _size_zones(self, reading: Reading, demand: Requirement, found: Quantity) -> list[Zone]:
        stated = _zone((demand.lower, demand.upper), found.unit)
        zones = self._angle_zones(stated, found) if found.unit.is_angular else [stated]
        if reading.role in self._all.exempt:
            zones.append(Zone(None, None, "an extreme, where another value is toleranced"))
        toleranced = EXTREMES - self._all.exempt
        if reading.role == "value" and len(toleranced) == 1 and toleranced <= self._roles:
            zones.append(Zone(None, None, "a value beside the extreme that is toleranced"))
        if found.value < 0 and stated.lower is None and (stated.upper or 0) >= 0:
            if demand.is_spread or self._all.kind in table("readings")["kinds"]["unsigned"]:
                zones.append(Zone(Decimal(0), stated.upper, "a negative value for a size"))
        elif demand.is_spread and demand.target and not stated.holds(found.value):
            size = _number(demand.target, found.unit)
            if not stated.holds(size):
                zones.append(Zone(size / 2, size * 2, "a value that may be a size, not a spread"))
        meant, measured = self._all.taper_distance, self._circumstances.taper_distance
        if meant and measured and meant.value > 0 and measured.value > 0:
            share = _number(measured, meant.unit) / meant.value
            zones.append(stated.scaled(share, "a taper measured over another distance"))
        return zones

    def _angle_zones(self, stated: Zone, found: Quantity) -> list[Zone]:
        turn = full_turn(found.unit)
        if turn is None:
            return [stated]
        if stated.lower is None or stated.upper is None:
            if not self._all.wraps or 0 <= found.value <= turn / 2:
                return [stated]
            by = turn.copy_sign(found.value)
            return [
                stated,
                stated.shifted(
                    by, "an angle whose verdict changes if a full turn is added or subtracted"
                ),
            ]
        if self._all.wraps and turn / 2 < stated.lower - stated.upper < turn:
            # Limits such as 359.5 to 0.5 run through zero.
            stated = Zone(stated.lower, stated.upper + turn)
        turned = nearest_turn(stated, found.value, turn)
        # Degrees that are not declared, or have no factor, count as radians; yet 6.3 is no turn.
        is_radian = self._circumstances.declares_angle_unit and "rad" in found.unit.name.lower()
        if self._all.wraps and (found.unit.factor != 1 or is_radian):
            return [turned]
        return [stated, replace(turned, doubt="an angle a full turn from its limits")]

    def _width_zones(
        self, requirement: Requirement, found: Quantity
    ) -> tuple[list[Zone], Decimal | None]:
        unit = found.unit
        assert requirement.upper
        width = _number(requirement.upper, unit)
        widths = [(width, "")]
        if requirement.end_width:
            narrow, width = sorted([width, _number(requirement.end_width, unit)])
            widths = [(width, ""), (narrow, _VARYING)]
        if self._all.per_unit and self._all.per_unit.upper and "overall" not in self._roles:
            doubt = "a value that may be the overall one or the one per unit"
            widths.append((_number(self._all.per_unit.upper, unit), doubt))
        zones = [
            Zone(None, upper, why or doubt)
            for each, doubt in widths
            for upper, why in self._with_bonus(requirement, each, unit)
        ]
        bonus = (zones[0].upper or 0) - width if requirement.bonus else None
        if bonus and bonus < 0:
            zones.append(Zone(None, width, "a bonus, or a maximum, that narrows the tolerance"))
        if found.value < 0:
            zones.append(Zone(Decimal(0), width, "a negative value for the width of a zone"))
        if (projected := requirement.projected) and projected.value > 0 and self._report.lengths:
            share = min(_number(n, projected.unit) for n in self._report.lengths) / projected.value
            if share < 1:
                doubt = "a value taken over less than the projected length"
                zones += [zone.scaled(max(share, Decimal(0)), doubt) for zone in zones]
        if requirement.profile:
            zones = self._profile_width_zones(zones, requirement.profile, found)
        return zones, bonus or None

    def _with_bonus(
        self, requirement: Requirement, width: Decimal, unit: Unit
    ) -> list[tuple[Decimal | None, str]]:
        """Each upper limit that may apply, with its doubt; first that of the least bonus."""
        bonus = requirement.bonus
        if bonus is None:
            return [(width, "")]
        cap = _number(bonus.cap, unit) if bonus.cap else None

        def grown(by: Decimal | None) -> Decimal | None:
            return cap if by is None else width + by if cap is None else min(width + by, cap)

        given, is_complete = self._given_bonuses(requirement, unit)
        most = _number(bonus.size_range, unit) if bonus.size_range else None
        if not given:
            return [(width, ""), (grown(most), _NO_BONUS)]
        if requirement is self._all.per_unit:
            return [(width, ""), (grown(max(given)), "a bonus that may not apply per unit")]
        limits = [(grown(min(given)), ""), (grown(max(given)), "several bonuses that may apply")]
        if most is not None and most < max(given):
            limits.append((grown(most), "a bonus larger than the tolerance of the size"))
        return limits if is_complete else [*limits, (grown(most), _NO_BONUS)]

    def _given_bonuses(self, requirement: Requirement, unit: Unit) -> tuple[list[Decimal], bool]:
        """The bonuses on record, and whether they are all that the feature has earned."""
        found, is_complete = self._report.bonuses, True
        main = self._all.main.bonus
        if (
            not found
            and main
            and requirement.bonus
            and main.condition == requirement.bonus.condition
        ):
            # A lower segment has the bonus of the same feature's size, unless that was capped.
            found, is_complete = self._circumstances.top.bonuses, main.cap is None
        numbers = [_number(each, unit) for each in found if each]
        return numbers if len(numbers) == len(found) else [], is_complete

    def _is_deviation(self, reading: Reading, found: Quantity, profile: Profile) -> bool:
        """No width is negative: software that writes such extremes means signed deviations."""
        if profile.is_signed or reading.role in SIGNED_ROLES or found.value < 0:
            return True
        return reading.role in EXTREMES and any(
            other.role in EXTREMES and other.quantity and other.quantity.value < 0
            for other in self._report.readings
        )

    def _range(self, profile: Profile, unit: Unit) -> tuple[Decimal, Decimal]:
        """The lowest and the highest deviation. Only for a report that has one."""
        if unit not in self._ranges:
            values = [
                _number(each.quantity, unit)
                for each in self._report.readings
                if each.quantity and self._is_deviation(each, each.quantity, profile)
            ]
            self._ranges[unit] = min(values), max(values)
        return self._ranges[unit]

    def _has_both_ends(self) -> bool:
        known = {each.role for each in self._report.readings if each.quantity}
        return {"highest", "lowest"} <= known

    def _zones_if_signed(self, widths: list[Zone], profile: Profile, found: Quantity) -> list[Zone]:
        """A maximum and minimum that are not negative may be signed deviations all the same."""
        extremes = [e.quantity for e in self._report.readings if e.quantity and e.role in EXTREMES]
        if len(extremes) < 2 or self._has_both_ends():
            return []
        if any(zone.holds(found.value) for zone in widths):
            if profile.slides:
                return []
        elif not (profile.is_shifted or profile.offset):
            return []
        values = [_number(each, found.unit) for each in extremes]
        zones = self._deviation_zones(profile, found.unit, (min(values), max(values)))
        return [replace(zone, doubt="extremes that may be widths or deviations") for zone in zones]

    def _deviation_zones(
        self, profile: Profile, unit: Unit, ends: tuple[Decimal, Decimal] | None = None
    ) -> list[Zone]:
        stated = _zone(profile.zone, unit)
        assert stated.lower is not None and stated.upper is not None
        zones, widest = [stated], stated.upper - stated.lower
        if profile.end_zone:
            end = _zone(profile.end_zone, unit, _VARYING)
            assert end.lower is not None and end.upper is not None
            between = Zone(min(stated.lower, end.lower), max(stated.upper, end.upper), _VARYING)
            zones = [between, replace(stated, doubt=_VARYING), end]
            widest = max(widest, end.upper - end.lower)
        if profile.offset:
            doubt = "a profile whose target may offset its zone"
            zones += [zone.shifted(_number(profile.offset, unit), doubt) for zone in zones]
        if profile.turns:
            return [*zones, Zone(None, None, _MOVING)]
        if not profile.slides:
            return zones
        lowest, highest = ends or self._range(profile, unit)
        if not Zone(None, widest).holds(highest - lowest):
            return zones
        if profile.end_zone or not (self._has_both_ends() or "point" in self._roles):
            return [*zones, Zone(None, None, _MOVING)]
        return [stated.shifted(max(highest - stated.upper, min(lowest - stated.lower, Decimal(0))))]

    def _profile_width_zones(
        self, zones: list[Zone], profile: Profile, found: Quantity
    ) -> list[Zone]:
        """Some software gives twice the worst deviation from nominal, even off a centred zone."""
        if not (profile.is_shifted or profile.slides) or zones[0].holds(found.value):
            return zones
        if not self._has_both_ends():
            stated = _zone(profile.zone, found.unit)
            reach = max(abs(stated.lower or Decimal(0)), abs(stated.upper or Decimal(0)))
            return [*zones, Zone(None, 2 * reach, _MOVING)] if profile.is_shifted else zones
        ends = self._range(profile, found.unit)
        allowed = self._deviation_zones(profile, found.unit)
        twice = Zone(None, 2 * max(map(abs, ends)))
        if twice.holds(found.value) and all(conformance(e, allowed)[0] == INSIDE for e in ends):
            reach = max(abs(allowed[0].lower or Decimal(0)), abs(allowed[0].upper or Decimal(0)))
            return [Zone(None, 2 * reach)]
        return zones
