"""The capability study: a few characteristics over the first parts made to revision A."""

import statistics
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

from qifkg.demo.document import Document
from qifkg.demo.housing import Requirement
from qifkg.demo.markup import element, leaf, leaves, list_element
from qifkg.demo.measured_values import Reading
from qifkg.demo.revisions import FIRST
from qifkg.demo.truth import Inspection, Study, StudyStatistics

MOST_SAMPLES = 30

_STUDIED = [each for each in FIRST.requirements if each.designator in ("1", "2", "10", "22", "27")]
_LEAST_PPK = Decimal("1.33")
_CREATED = datetime(2025, 6, 25, 9, tzinfo=UTC)
_PLACES = Decimal("1E-10")


@dataclass(frozen=True)
class Sample:
    document: Document
    inspection: Inspection
    readings: list[Reading]


def write_study(
    folder: Path, document: Document, samples: list[Sample], plan: Document, *, falsified: bool
) -> Study:
    summaries = [_summary(requirement, samples) for requirement in _STUDIED]
    stated = list(summaries)
    if falsified:
        stated[0] = replace(stated[0], average=stated[0].average + Decimal("0.25"))
    body = element(
        "Statistics",
        list_element("StatisticalStudyPlans", [_study_plan(document, plan, len(samples))]),
        list_element("StatisticalStudiesResults", [_study_results(document, samples, stated)]),
    )
    path = document.write(folder, "Capability study of the bearing housing.", _CREATED, body)
    inspections = tuple(sample.inspection for sample in samples)
    return Study(path, document.qpid, document.instance_qpid, inspections, tuple(summaries))


def _summary(requirement: Requirement, samples: list[Sample]) -> StudyStatistics:
    values = [
        reading.value
        for sample in samples
        for reading in sample.readings
        if reading.requirement is requirement
    ]
    mean, lower, upper = statistics.mean(values), requirement.limits.lower, requirement.limits.upper
    standard_deviation = statistics.stdev(values) if len(values) > 1 else None
    pp = ppk = None
    if standard_deviation and lower is not None and upper is not None:
        pp = (upper - lower) / (6 * standard_deviation)
        ppk = min(upper - mean, mean - lower) / (3 * standard_deviation)
    return StudyStatistics(
        requirement.designator,
        len(values),
        mean,
        min(values),
        max(values),
        standard_deviation,
        pp,
        ppk,
    )


def _study_plan(document: Document, plan: Document, count: int) -> str:
    return element(
        "CapabilityStudyPlan",
        document.refs("CharacteristicItemIds", [f"item {r.designator}" for r in _STUDIED], plan),
        leaves(Name="Housing capability", NumberOfSamples=count),
        element("PpkThreshold", leaf("Limit", _LEAST_PPK)),
        id=document.id("study plan"),
    )


def _study_results(document: Document, samples: list[Sample], stated: list[StudyStatistics]) -> str:
    results = [document.ref("Id", "results", sample.document) for sample in samples]
    stats = [
        _stats(document, requirement, samples, summary)
        for requirement, summary in zip(_STUDIED, stated, strict=True)
    ]
    return element(
        "CapabilityStudyResults",
        leaf("ThisStatisticalStudyResultsInstanceQPId", document.instance_qpid),
        _status(stated),
        leaf("Name", "Housing capability"),
        document.ref("StudyId", "study plan"),
        list_element("ResultsIds", results),
        list_element("CharacteristicsStats", stats),
        leaf("NumberOfSamples", len(samples)),
        id=document.id("study"),
    )


def _stats(
    document: Document, requirement: Requirement, samples: list[Sample], summary: StudyStatistics
) -> str:
    key = f"measurement {requirement.designator}"
    ids = list_element("Ids", [document.ref("Id", key, sample.document) for sample in samples])
    numbers = {
        "TotalNumber": Decimal(summary.count),
        "Average": summary.average,
        "StandardDeviation": summary.standard_deviation,
        "Minimum": summary.minimum,
        "Maximum": summary.maximum,
        "Pp": summary.pp,
        "Ppk": summary.ppk,
    }
    values = [
        element(tag, leaf("Value", f"{number.quantize(_PLACES).normalize():f}"))
        for tag, number in numbers.items()
        if number is not None
    ]
    return element(
        f"{requirement.kind}CharacteristicStats",
        element("MeasuredIds", ids),
        _status([summary]),
        element("ValueStats", *values),
    )


def _status(summaries: list[StudyStatistics]) -> str:
    indices = [each.ppk for each in summaries if each.ppk is not None]
    verdict = "INFORMATIONAL" if not indices else "PASS" if min(indices) >= _LEAST_PPK else "FAIL"
    return element("Status", leaf("StatsEvalStatusEnum", verdict))
