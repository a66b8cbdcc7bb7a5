"""How two requirements relate, across units and rounding."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf

#: Limits that differ by less than this share of the tolerance are one limit, rounded twice.
_ROUNDING = 1e-3
#: A limit that was converted to inches and given four places may be off by this share.
_CONVERSION = 0.05


class Relation(StrEnum):
    EQUAL = "equal"
    TIGHTER = "tighter"
    #: It accepts some value that the other rejects.
    WIDER = "wider"
    #: In its kind, datums, modifiers or segments.
    DIFFERENT = "different"


@dataclass(frozen=True, slots=True)
class Limits:
    """A requirement as it is compared. The numbers are in SI units, without any bonus."""

    lower: float | None = None
    upper: float | None = None
    #: A digest of all else that it says. None where the requirement is not at hand.
    conditions: str | None = None

    @property
    def exist(self) -> bool:
        return self.lower is not None or self.upper is not None

    @property
    def span(self) -> tuple[float, float]:
        return -inf if self.lower is None else self.lower, inf if self.upper is None else self.upper

    @property
    def slack(self) -> float:
        """How far a limit may lie from one of these and still be the same."""
        low, high = self.span
        if self.lower is not None and self.upper is not None:
            return _ROUNDING * abs(high - low)
        return _ROUNDING**2 * abs(self.lower or self.upper or 0)

    def has_numbers_of(self, other: "Limits") -> bool:
        slack = min(self.slack, other.slack)
        return all(
            a == b or abs(a - b) <= slack for a, b in zip(self.span, other.span, strict=True)
        )

    def resembles(self, other: "Limits") -> bool:
        """Whether both may be one requirement, converted and coarsely rounded."""
        low, high = self.span
        slack = _CONVERSION * (
            high - low if high - low < inf else abs(self.lower or self.upper or 0)
        )
        ends = list(zip(self.span, other.span, strict=True))
        return self.has_numbers_of(other) or all(a == b or abs(a - b) <= slack for a, b in ends)

    def overlaps(self, other: "Limits") -> bool:
        return max(self.span[0], other.span[0]) <= min(self.span[1], other.span[1])


def relation(one: Limits, governing: Limits) -> Relation:
    """What `one` is beside the `governing` requirement."""
    if one.conditions != governing.conditions:
        return Relation.DIFFERENT
    if one.has_numbers_of(governing):
        return Relation.EQUAL
    (low, high), (least, most), slack = one.span, governing.span, governing.slack
    return Relation.TIGHTER if low >= least - slack and high <= most + slack else Relation.WIDER
