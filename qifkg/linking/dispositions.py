"""What a part's failures and verdicts come to."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from qifkg.inspections.part_verdicts import FAIL, PASS, UNKNOWN
from qifkg.linking.failures import Failure
from qifkg.linking.statements import Record, Verdict


def in_turn(verdicts: Iterable[Verdict]) -> list[Verdict]:
    """In order of time, with those that have none at the end."""
    return sorted(verdicts, key=lambda v: (_when(v), v.results.file.name, v.place, v.iri))


def _when(verdict: Verdict) -> datetime:
    return verdict.time[1] if verdict.time else datetime.max


def dispositions(
    failures: Sequence[Failure], verdicts: Sequence[Verdict], records: Sequence[Record]
) -> tuple[str | None, str | None]:
    """The first and the latest disposition."""
    if any(each.is_decided for each in verdicts):
        otherwise: str | None = PASS
    elif verdicts:
        otherwise = in_turn(verdicts)[-1].verdict
    else:
        # A record's own status counts only where the part has no inspection.
        statuses = (each.status for each in records if each.status)
        otherwise = min(statuses, key=lambda status: (status != PASS, status), default=None)
    first = _worst([each for each in failures if each.at_first])
    latest = _worst([each for each in failures if not each.cleared_by])
    return first or otherwise, latest or otherwise


def _worst(failures: Sequence[Failure]) -> str | None:
    kinds = {each.kind for each in failures}
    # A failure that may be another part's leaves this one open.
    return FAIL if FAIL in kinds else min(filter(None, kinds), default=UNKNOWN if kinds else None)


def first_plant(verdicts: Sequence[Verdict]) -> str | None:
    """Where a part first got a verdict, of the inspections that name a plant."""
    judged = [each for each in verdicts if each.is_decided] or verdicts
    visits = [(_when(v).replace(microsecond=0), v.results.plant) for v in judged if v.results.plant]
    return min(visits)[1] if visits else None
