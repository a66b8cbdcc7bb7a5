"""Involvement as typed records, and the reasons for which it may be in doubt."""

from dataclasses import dataclass
from enum import StrEnum

from qifkg.inspections.involvement.intervals import Interval, Times
from qifkg.inspections.involvement.named_resources import Resource


class Doubt(StrEnum):
    """Why an involvement is possible and not certain."""

    WHICH_PART = "the file does not say which part"
    PLANNED = "it was only planned"
    LISTED = "the file lists it, but does not say what it was used on"
    MOUNTED = "it belongs to equipment that was used on the part"
    WHICH_HOLDER = "it can carry a tool or sensor that was used on the part"
    OVERRIDDEN = "it is named for several parts or results, but this one names another"
    ROUTE = "it is named only in the route of a manufacturing step"
    TIME = "the file leaves open whether this was within the period"
    NO_START = "only the end of the inspection is on record"
    CITED_PLAN = "it was only planned, in a plan that the results cite"
    GROUP = "a file that the results do not cite names it for a characteristic that they measure"
    STUDY = "a study of these results names it"


@dataclass(frozen=True)
class Involvement:
    """A part met a resource within an interval."""

    resource: Resource
    #: None where there is no time on record.
    interval: Interval | None
    doubt: Doubt | None
    #: Whether the results say that it was used then, if perhaps not on which part.
    is_used: bool

    @property
    def certainty(self) -> str:
        """`certain` or `possible`."""
        return "possible" if self.doubt else "certain"


@dataclass(frozen=True)
class PartInResults:
    """All that is known of one part in one results."""

    #: The term of the actual component; of the results, where they name none.
    part: str
    #: None for a part that no results name.
    results: str | None
    times: Times
    involvements: tuple[Involvement, ...]
    #: The kinds of resource that it names with no gap. It cannot be ruled out for any other kind.
    named: frozenset[str]
    #: The kinds for which it says what was used, so that a plan or a study has nothing to add.
    settled: frozenset[str]
    #: The kinds of which it met one that it does not name. No other record makes up for that.
    gaps: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Mention:
    """Resources that a plan or a study names, for results which may lie in any document."""

    #: The term of the plan's document, or of the study.
    source: str
    #: How results are known to it: by QPIds that they cite, their `kg:inspection`, or their items.
    reaches: tuple[str, ...]
    resources: tuple[Resource, ...]
    doubt: Doubt
