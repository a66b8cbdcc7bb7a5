"""The three plants and their measuring devices."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

from qifkg.demo.document import INCH, METRIC, Units

COMPANY = "Synthetic Drives"


@dataclass(frozen=True)
class Calibration:
    date: datetime
    expires: datetime


CALIBRATIONS = (
    Calibration(datetime(2024, 12, 16, tzinfo=UTC), datetime(2025, 7, 16, tzinfo=UTC)),
    Calibration(datetime(2025, 7, 1, tzinfo=UTC), datetime(2026, 2, 1, tzinfo=UTC)),
)
_LAPSED = Calibration(datetime(2024, 5, 1, tzinfo=UTC), datetime(2024, 12, 1, tzinfo=UTC))


@dataclass(frozen=True)
class Device:
    serial: str
    name: str
    kind: str = "CartesianCMM"
    model: str = "Bridge 700"
    calibrations: tuple[Calibration, ...] = CALIBRATIONS


@dataclass(frozen=True)
class Plant:
    word: str
    units: Units
    hours_from_utc: int
    devices: tuple[Device, ...]
    holds_device: bool  # in each results file, instead of citing the resources document
    offset: float  # of its process from the middle of a tolerance, as a share of the tolerance
    failure_rate: float

    @property
    def name(self) -> str:
        return f"Plant {self.word}"

    @property
    def zone(self) -> timezone:
        return timezone(timedelta(hours=self.hours_from_utc))


def _cmms(word: str, count: int) -> tuple[Device, ...]:
    return tuple(Device(f"CMM-{word[0]}-0{n}", f"{word} CMM {n}") for n in range(1, count + 1))


PLANTS = (
    Plant("North", METRIC, 1, _cmms("North", 2), False, 0.0, 0.03),
    Plant("South", METRIC, 2, _cmms("South", 1), True, 0.08, 0.08),
    Plant("West", INCH, -5, _cmms("West", 1), True, -0.05, 0.05),
)
CMMS = tuple(device for plant in PLANTS for device in plant.devices)
ASSEMBLY_GAUGE = Device("GAUGE-N-01", "North assembly gauge", "GageDevice", "Bench 20")
LAPSED_CMM = Device("CMM-X-99", "Spare CMM", calibrations=(_LAPSED,))
