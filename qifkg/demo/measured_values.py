"""The values read from one part. Each status is worked out from the value as it is written."""

from decimal import Decimal
from random import Random
from typing import NamedTuple

from qifkg.demo.document import METRIC
from qifkg.demo.housing import ACCEPTED, REJECTED, Requirement
from qifkg.demo.revisions import ADDED, TIGHTENED
from qifkg.demo.schedule import SPOILED, Run

_ON_LIMIT = "3"  # its upper limit of 19.05 mm is exactly 0.75 inch
_BY_BONUS = "13"
_PARTIAL = (TIGHTENED, _ON_LIMIT, ADDED)
_OPEN_BAND = Decimal("0.4")  # where values lie if a limit is missing


class Reading(NamedTuple):
    requirement: Requirement
    status: str
    text: str
    value: Decimal = Decimal(0)  # exactly what is written, in mm or degrees
    bonus: Decimal | None = None  # in the plant's unit


def read_part(run: Run, seed: int) -> list[Reading]:
    chance = Random(f"values {seed} {run.index}")
    readings: dict[str, Reading] = {}
    for requirement in run.revision.requirements:
        if requirement.style == "attribute":
            failed = requirement.designator in run.failures
            reading = Reading(requirement, *(("FAIL", REJECTED) if failed else ("PASS", ACCEPTED)))
        else:
            reading = _read(requirement, run, chance, readings.get(requirement.size or ""))
        readings[requirement.designator] = reading
    if run.fault == "verdict-mismatch":
        readings[SPOILED] = readings[SPOILED]._replace(status="PASS")
    return [reading for designator, reading in readings.items() if _measured(designator, run)]


def _measured(designator: str, run: Run) -> bool:
    if run.partial:
        return designator in _PARTIAL
    # With no plan, nothing could tell which of the bore's tolerances is the right one.
    left_out = {"unmeasured-characteristic": SPOILED, "missing-plan": TIGHTENED}
    return designator != left_out.get(run.fault or "")


def _read(requirement: Requirement, run: Run, chance: Random, size: Reading | None) -> Reading:
    units = METRIC if requirement.kind == "AngleBetween" else run.plant.units
    bonus = units.written(size.value - _band(size.requirement)[0]) if size else None
    extra = (bonus or 0) * units.millimetres
    written = units.written(_draw(requirement, run, chance, extra))
    value = written * units.millimetres
    return Reading(requirement, _status(requirement, value, extra), f"{written:f}", value, bonus)


def _draw(requirement: Requirement, run: Run, chance: Random, bonus: Decimal) -> Decimal:
    low, high = _band(requirement)
    # Only random() is promised to give the same numbers in every Python. A sum of three is nearly
    # normal, and bounded, so that no value fails or touches a limit by accident.
    noise = (chance.random() + chance.random() + chance.random() - 1.5) * 0.2
    share = Decimal(round((0.5 + run.plant.offset + noise) * 10000)) / 10000
    if requirement.designator in run.failures:
        excess = (high - low) * share / 3
        under = requirement.limits.lower is not None and run.index % 2 == 0
        return low - excess if under else high + bonus + excess
    if requirement.designator == _ON_LIMIT and run.on_limit:
        return high
    if requirement.designator == _BY_BONUS and run.index % 5 == 0:
        return high + bonus * share
    return low + (high - low) * share


def _band(requirement: Requirement) -> tuple[Decimal, Decimal]:
    lower, upper = requirement.limits.lower, requirement.limits.upper
    if lower is not None:
        return lower, lower + _OPEN_BAND if upper is None else upper
    if upper is not None:
        return Decimal(0) if requirement.style == "zone" else upper - _OPEN_BAND, upper
    target = requirement.target or Decimal(0)
    return target - _OPEN_BAND / 20, target + _OPEN_BAND / 20


def _status(requirement: Requirement, value: Decimal, bonus: Decimal) -> str:
    if requirement.style == "basic":
        return "BASIC_OR_TED"
    lower, upper = requirement.limits.lower, requirement.limits.upper
    inside = (lower is None or value >= lower) and (upper is None or value <= upper + bonus)
    return "PASS" if inside else "FAIL"
