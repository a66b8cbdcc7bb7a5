"""What truly happened to some parts, whatever the files that will tell of it.

The first parts are inspected around the ends of March 2025 and the end of a calibration, in zones
far from UTC. The seed decides who and what inspects each part, and which part meets which fate.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from random import Random
from typing import NamedTuple, TypeVar

from qifkg.demo.document import METRIC
from qifkg.demo.housing import DESIGNED, PART_NUMBER
from qifkg.demo.measured_values import Reading
from qifkg.demo.plants import Calibration, Device, Plant
from qifkg.demo.traceability import DURATION

_T = TypeVar("_T")


class Product(NamedTuple):
    name: str
    number: str


@dataclass(frozen=True)
class Step:
    """A manufacturing operation, with all that went before it."""

    description: str
    job: str
    machine: str
    operator: str
    previous: "Step | None"

    def chain(self) -> list["Step"]:
        """The steps from the first to this one."""
        return [*self.previous.chain(), self] if self.previous else [self]


@dataclass(frozen=True)
class Inspection:
    """One inspection of one part. A serial number is unique only within its product."""

    product: Product
    serial: str
    lot: str
    plant: Plant
    start: datetime  # in the plant's zone
    device: Device
    probe: str
    fixture: str
    program: str
    operator: str
    process: Step  # the last
    readings: tuple[Reading, ...]
    status: str  # the inspector's verdict on the part

    @property
    def time(self) -> tuple[datetime, datetime]:
        """The start and the end."""
        return self.start, self.start + DURATION


#: Inspections of one product at one plant, which may share a file.
Batch = tuple[Inspection, ...]

REQUIREMENTS = tuple(each for each in DESIGNED if each.designator in ("1", "29"))

_HOUSING = Product("Bearing housing", PART_NUMBER)
_FLANGED = Product("Flanged housing", "FH-220")

_LAPSE = datetime(2025, 3, 15, tzinfo=UTC)
_WHOLE_YEAR = (Calibration(datetime(2024, 12, 16, tzinfo=UTC), datetime(2026, 1, 1, tzinfo=UTC)),)
_WITH_A_GAP = (
    Calibration(_WHOLE_YEAR[0].date, _LAPSE),
    Calibration(_LAPSE + timedelta(days=5), _WHOLE_YEAR[0].expires),
)


def _plant(word: str, hours_from_utc: int, *calibrations: tuple[Calibration, ...]) -> Plant:
    devices = tuple(
        Device(f"CMM-{word[0]}-0{number}", f"{word} CMM {number}", calibrations=each)
        for number, each in enumerate(calibrations, start=1)
    )
    return Plant(word, METRIC, hours_from_utc, devices, True, 0.0, 0.0)


_EAST = _plant("East", 13, _WHOLE_YEAR, _WHOLE_YEAR)
_WEST = _plant("West", -10, _WHOLE_YEAR, _WITH_A_GAP)


class _Occasion(NamedTuple):
    plant: Plant
    product: Product
    moment: datetime
    pallet: bool = False  # its parts are made alike, and measured together in one run


_SCRIPT = (
    _Occasion(_WEST, _HOUSING, datetime(2025, 3, 1, tzinfo=UTC)),
    _Occasion(_EAST, _HOUSING, datetime(2025, 3, 1, 2, tzinfo=_EAST.zone), pallet=True),
    _Occasion(_WEST, _FLANGED, _LAPSE),
    _Occasion(_WEST, _HOUSING, datetime(2025, 4, 1, tzinfo=_WEST.zone)),
    _Occasion(_EAST, _FLANGED, datetime(2025, 4, 1, tzinfo=UTC)),
)
_BATCH_SIZE = 3
_PITCH = DURATION + timedelta(minutes=5)
_INSTANT = timedelta(milliseconds=1)
# When a batch's second part starts, from the batch's moment: it ends just before that moment or
# on it, runs through it, or starts just before it or on it.
_NEAR_MISSES = (-DURATION - _INSTANT, -DURATION, -DURATION / 2, -_INSTANT, timedelta(0))


class _Outcome(NamedTuple):
    inside: bool  # whether every value is within its limits
    measurement_status: str
    part_status: str


_GOOD, _BAD = _Outcome(True, "PASS", "PASS"), _Outcome(False, "FAIL", "FAIL")
# The outcomes of the inspections of a part, in order. Every other part is good, and inspected once.
_FATES = (
    (_BAD, _GOOD),
    (_Outcome(False, "PASS", "PASS"),),
    (_BAD,),
    (_Outcome(False, "FAIL", "PASS"),),
    (_GOOD, _BAD),
    (_Outcome(False, "REWORK", "REWORK"), _GOOD),
)


def history(parts: int, seed: int) -> list[Batch]:
    """The inspections of so many parts. Fifteen parts are enough for every hard case."""
    if parts < 1:
        raise ValueError(f"a history needs at least 1 part, not {parts}")
    chance = Random(f"history {seed}")
    fates = dict(zip(sorted(range(parts), key=lambda _: chance.random()), _FATES, strict=False))
    made: Counter[Product] = Counter()
    batches: list[Batch] = []
    for number, first in enumerate(range(0, parts, _BATCH_SIZE)):
        occasion = _SCRIPT[number] if number < len(_SCRIPT) else _ordinary_occasion(chance)
        batch, again = [], []
        for index, template in zip(
            range(first, parts), _unmeasured(occasion, number, chance), strict=False
        ):
            made[occasion.product] += 1
            part = replace(template, serial=f"SN-{made[occasion.product]:05}")
            outcome, *later = fates.get(index, (_GOOD,))
            spoiled = _pick(chance, REQUIREMENTS).designator
            batch.append(_measured(part, outcome, spoiled, chance))
            again += [
                _measured(_repeat(batch[-1], chance), each, spoiled, chance) for each in later
            ]
        batches += [tuple(each) for each in (batch, again) if each]
    return batches


def probes(device: Device) -> tuple[str, str]:
    """The serial numbers of the probes that a device has."""
    stem = device.serial.replace("CMM", "PROBE")
    return f"{stem}A", f"{stem}B"


def _pick(chance: Random, choices: Sequence[_T]) -> _T:
    # Only random() is promised to give the same numbers in every Python.
    return choices[int(chance.random() * len(choices))]


def _ordinary_occasion(chance: Random) -> _Occasion:
    moment = datetime(2025, 2, 1, 6, tzinfo=UTC) + timedelta(days=_pick(chance, range(90)))
    plant, product = _pick(chance, (_EAST, _WEST)), _pick(chance, (_HOUSING, _FLANGED))
    return _Occasion(plant, product, moment, pallet=chance.random() < 0.5)


def _unmeasured(occasion: _Occasion, number: int, chance: Random) -> list[Inspection]:
    """The inspections of a batch, still without serial numbers and readings."""
    plant, product, moment, pallet = occasion
    letter = plant.word[0]
    # An inspection that ran through the end of a calibration would be neither right nor wrong.
    lapsing = moment == _LAPSE
    second = moment + (_INSTANT if lapsing else _pick(chance, _NEAR_MISSES))
    batch = []
    for place in range(_BATCH_SIZE):
        device = plant.devices[-1] if lapsing else _pick(chance, plant.devices)
        lot = f"LOT-{letter}-{2 * number + _pick(chance, (1, 2)):04}"
        process = _step("Sawing", "SAW", lot, None, chance)
        for description, machine in (("Milling", "MILL"), ("Boring", "BORE")):
            process = _step(description, machine, lot, process, chance)
        batch.append(
            Inspection(
                product,
                "",
                lot,
                plant,
                (second + (place - 1) * _PITCH).astimezone(plant.zone),
                device,
                probe=_pick(chance, probes(device)),
                fixture=f"FIX-{letter}-0{_pick(chance, (1, 2))}",
                program=f"{product.number}-{_pick(chance, 'AB')}.dmi",
                operator=f"Operator {letter}{_pick(chance, (1, 2))}",
                process=process,
                readings=(),
                status="",
            )
        )
    return [batch[0]] * _BATCH_SIZE if pallet else batch


def _step(description: str, machine: str, lot: str, previous: Step | None, chance: Random) -> Step:
    letter = lot.split("-")[1]
    position = len(previous.chain()) + 1 if previous else 1
    return Step(
        description,
        f"{lot.replace('LOT', 'JOB')}-{position}0",
        f"{machine}-{letter}-0{_pick(chance, (1, 2))}",
        f"Machinist {letter}{_pick(chance, (1, 2, 3, 4, 5))}",
        previous,
    )


def _repeat(first: Inspection, chance: Random) -> Inspection:
    """The same part three days on, on the plant's other device, and reworked unless it passed."""
    device = next(each for each in first.plant.devices if each != first.device)
    process = first.process
    if first.status != "PASS":
        process = _step("Rework", "HONE", first.lot, process, chance)
    return replace(
        first,
        start=first.start + timedelta(days=3),
        device=device,
        probe=_pick(chance, probes(device)),
        operator=f"Operator {first.plant.word[0]}3",
        process=process,
    )


def _measured(part: Inspection, outcome: _Outcome, spoiled: str, chance: Random) -> Inspection:
    readings = []
    for requirement in REQUIREMENTS:
        bad = requirement.designator == spoiled and not outcome.inside
        low, high = requirement.limits.lower or 0, requirement.limits.upper or 0
        share = Decimal(_pick(chance, range(110, 150) if bad else range(20, 80))) / 100
        value = METRIC.written(low + (high - low) * share)
        status = outcome.measurement_status if bad else "PASS"
        readings.append(Reading(requirement, status, f"{value:f}", value))
    return replace(part, readings=tuple(readings), status=outcome.part_status)
