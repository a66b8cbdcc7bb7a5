"""What each revision of the inspection plan asks for, and from when."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from decimal import Decimal

from qifkg.demo.housing import DESIGNED, SHOP_CHECK, Requirement
from qifkg.demo.truth import Characteristic

TIGHTENED, DROPPED, ADDED = "1", "36", "40"


@dataclass(frozen=True)
class Revision:
    name: str
    created: datetime
    requirements: tuple[Requirement, ...]

    @property
    def program(self) -> str:
        return f"BH-200-{self.name}.dmi"


def _requirements(without: str, bore_tolerance: str = "") -> tuple[Requirement, ...]:
    return tuple(
        replace(requirement, high=Decimal(bore_tolerance))
        if bore_tolerance and requirement.designator == TIGHTENED
        else requirement
        for requirement in (*DESIGNED, SHOP_CHECK)
        if requirement.designator != without
    )


FIRST = Revision("A", datetime(2024, 12, 9, 9, tzinfo=UTC), _requirements(ADDED))
SECOND = Revision("B", datetime(2025, 6, 30, 9, tzinfo=UTC), _requirements(DROPPED, "0.025"))
# One plant's own variant of B. It differs where A and B differ too, so that the archive still has
# just one characteristic with several limits.
LOCAL = Revision("B-local", SECOND.created, _requirements(DROPPED, "0.032"))


def characteristics(revisions: list[Revision]) -> tuple[Characteristic, ...]:
    """Every characteristic with its limits in each of the revisions."""
    return tuple(
        Characteristic(
            stated.designator,
            stated.uuid,
            stated.name,
            stated.kind,
            stated.unit("mm"),
            stated.features,
            tuple(stated.datums),
            {
                revision.name: planned.limits
                for revision in revisions
                for planned in revision.requirements
                if planned.designator == stated.designator
            },
        )
        for stated in (*DESIGNED, SHOP_CHECK)
    )
