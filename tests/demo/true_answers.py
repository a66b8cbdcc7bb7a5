"""The right answers about a history, worked out from the history alone."""

from collections import defaultdict
from datetime import UTC, datetime
from typing import NamedTuple


class Resource(NamedTuple):
    """What a recall can ask about."""

    option: str  # of `qifkg recall`
    fact: str  # of an inspection, which names it
    key: str


def resources_of(inspection):
    met = [
        Resource("device", "device", inspection.device.serial),
        Resource("device", "probe", inspection.probe),
        Resource("device", "fixture", inspection.fixture),
        Resource("program", "program", inspection.program),
        Resource("operator", "operator", inspection.operator),
        Resource("lot", "lot", inspection.lot),
    ]
    for step in inspection.process.chain():
        met += [
            Resource("machine", "process", step.machine),
            Resource("operator", "process", step.operator),
            Resource("step", "process", step.job),
        ]
    return met


def in_period(inspection, start, until):
    """An end is None, a moment, or a date, which counts by the local calendar or by UTC."""

    def clocks(moment, end):
        if isinstance(end, datetime):
            return [moment]
        return [moment.date(), moment.astimezone(UTC).date()]

    first, last = inspection.time
    began_in_time = until is None or min(clocks(first, until)) <= until
    return began_in_time and (start is None or max(clocks(last, start)) >= start)


def has_failure(inspection):
    """By its measurements' statuses, which neither a value nor the part's verdict overrules."""
    return any(reading.status in ("FAIL", "REWORK") for reading in inspection.readings)


def by_part(inspections):
    """The inspections of each part, in order of time. Each measures every characteristic."""
    parts = defaultdict(list)
    for each in sorted(inspections, key=lambda each: each.start):
        parts[each.product.name, each.serial].append(each)
    return parts


def disposition(visits):
    """What the last inspection of a part found."""
    return next((each.status for each in visits[-1].readings if each.status != "PASS"), "PASS")


def yields(inspections):
    """The number of parts, the first-pass yield and the final yield, by plant and product."""
    groups = defaultdict(list)
    for (product, _), visits in by_part(inspections).items():
        groups[visits[0].plant.name, product].append(visits)
    return {
        group: (
            len(parts),
            sum(not has_failure(visits[0]) for visits in parts) / len(parts),
            sum(not has_failure(visits[-1]) for visits in parts) / len(parts),
        )
        for group, parts in groups.items()
    }


def errors(inspection):
    """The audit rules that an inspection breaks."""
    first, last = inspection.time
    broken = {
        "calibration-expired": not any(
            each.date <= first and last <= each.expires for each in inspection.device.calibrations
        ),
        "passed-with-failure": inspection.status == "PASS" and has_failure(inspection),
        "verdict-mismatch": any(
            each.status == "PASS" and each.value > each.requirement.limits.upper
            for each in inspection.readings
        ),
    }
    return {rule for rule, is_broken in broken.items() if is_broken}
