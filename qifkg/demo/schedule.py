"""Which part is inspected where, when and to which plan, and what is special about it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from random import Random

from qifkg.demo.plants import LAPSED_CMM, PLANTS, Device, Plant
from qifkg.demo.revisions import FIRST, LOCAL, SECOND, Revision

# The two that can only strike after revision B come first, while such runs are still free.
_RESULTS_FAULTS = (
    "superseded-plan",
    "limits-differ",
    "unresolved-link",
    "ambiguous-link",
    "verdict-mismatch",
    "calibration-expired",
    "unmeasured-characteristic",
    "passed-with-failure",
    "missing-nonconformance",
    "missing-plant",
    "missing-serial",
    "missing-device",
    "missing-time",
    "missing-plan",
)
FAULTS = tuple(sorted((*_RESULTS_FAULTS, "qpid-clash", "study-mismatch")))

SPOILED = "21"  # the designator that faults in a measurement strike
_NEED_A_FAILURE = ("verdict-mismatch", "passed-with-failure", "missing-nonconformance")

# A small archive is scripted, so that it shows every case whatever the seed; chance does the rest.
_SCRIPTED = 24
_FAILURES = {10: ("39",), 17: ("12",), 22: ("27",)}
_SHOWN_FAILURE = ("1", "20")
_PRONE = ("1", "2", "12", "15", "20", "27", "28", "29", "34", "37", "39")

_FIRST_DAYS = (datetime(2025, 1, 6, 13, tzinfo=UTC), datetime(2025, 7, 7, 13, tzinfo=UTC))
_SECONDS_PER_REVISION = 24 * 7 * 86400
_LOT_SIZE = 4


@dataclass(frozen=True)
class Run:
    """One inspection of one part."""

    index: int
    plant: Plant
    device: Device
    start: datetime
    revision: Revision
    failures: tuple[str, ...]  # designators
    on_limit: bool
    partial: bool
    fault: str | None = None

    @property
    def serial(self) -> str:
        return f"SN-{self.index + 1:05}"

    @property
    def turn(self) -> int:
        """How many parts its plant inspected before."""
        return self.index // len(PLANTS)

    @property
    def lot(self) -> str:
        return f"LOT-{self.plant.word[0]}-{self.turn // _LOT_SIZE + 1:04}"

    @property
    def side(self) -> str:
        return "right" if self.index % 2 else "left"

    @property
    def operator(self) -> str:
        return f"Operator {self.plant.word[0]}{self.turn % 3 + 1}"


def schedule(results: int, seed: int, faults: Collection[str]) -> list[Run]:
    unknown = sorted(set(faults) - set(FAULTS))
    if unknown:
        raise ValueError(f"unknown fault {', '.join(unknown)}; choose from {', '.join(FAULTS)}")
    if results < 1:
        raise ValueError(f"an archive needs at least 1 results file, not {results}")
    chance = Random(f"failures {seed}")
    runs = [_run(index, results, chance) for index in range(results)]
    for fault in _RESULTS_FAULTS:
        if fault in faults:
            victim = _victim(runs, fault)
            runs[victim.index] = _struck(victim, fault)
    return runs


def _run(index: int, results: int, chance: Random) -> Run:
    half = (results + 1) // 2
    later, step = divmod(index, half)
    plant = PLANTS[index % len(PLANTS)]
    start = _FIRST_DAYS[later] + timedelta(seconds=step * _SECONDS_PER_REVISION // half)
    partial = index == half
    failures = _SHOWN_FAILURE if index == min(3, half - 1) else _FAILURES.get(index, ())
    if index >= _SCRIPTED and chance.random() < plant.failure_rate:
        failures = (_PRONE[int(chance.random() * len(_PRONE))],)
    return Run(
        index,
        plant,
        plant.devices[index // len(PLANTS) % len(plant.devices)],
        start.astimezone(plant.zone),
        SECOND if later else FIRST,
        () if partial else failures,
        on_limit=index == min(2, results - 1),
        partial=partial,
    )


def _victim(runs: list[Run], fault: str) -> Run:
    """The last ordinary run that can take the fault; the early ones are left for the study."""
    witness = next((run.plant for run in runs if run.partial), None)
    for run in reversed(runs):
        if run.fault or run.failures or run.on_limit or run.partial:
            continue
        if fault in ("superseded-plan", "limits-differ") and run.revision is not SECOND:
            continue
        # Some other plant must be sure to measure to revision B's own limits.
        if fault != "limits-differ" or run.plant is not witness:
            return run
    raise ValueError(
        f"{len(runs)} results files are too few to plant {fault} in a file of its own; "
        f"{_SCRIPTED} are enough for every fault"
    )


def _struck(run: Run, fault: str) -> Run:
    return replace(
        run,
        fault=fault,
        revision={"superseded-plan": FIRST, "limits-differ": LOCAL}.get(fault, run.revision),
        device=LAPSED_CMM if fault == "calibration-expired" else run.device,
        failures=(SPOILED,) if fault in _NEED_A_FAILURE else (),
    )
