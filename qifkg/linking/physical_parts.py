"""A physical part as linking leaves it, and as commands and pages read it back."""

from dataclasses import dataclass
from datetime import datetime

from qifkg.inspections.part_verdicts import PASS
from qifkg.inspections.verdicts import is_failure


@dataclass(frozen=True)
class PartInspection:
    """What one results element found of one part."""

    results: str
    #: What the copies of an inspection share.
    inspection: str
    #: Whether these results are the copy that counts.
    counts: bool
    #: Equal for copies that say the same.
    digest: str | None
    record: str
    file: str
    plant: str | None
    time: datetime | None
    #: PASS, FAIL or REWORK; any other status is no verdict.
    verdict: str
    #: Whether something failed here that had not passed before; with no verdict, perhaps.
    failed_first: bool
    #: Whether something failed here that has not passed since.
    failure_stands: bool
    supplier: str | None = None
    purchase_order: str | None = None
    #: The IRI of the results that correct it.
    replaced_by: str | None = None

    @property
    def has_verdict(self) -> bool:
        return self.verdict == PASS or is_failure(self.verdict)


@dataclass(frozen=True)
class Part:
    """One physical part: the records of one product and serial number."""

    iri: str
    serial: str | None = None
    #: Equal for parts of one product; None where no record names one.
    product_key: str | None = None
    name: str | None = None
    model: str | None = None
    revisions: tuple[str, ...] = ()
    #: The names, model numbers and UUIDs that its records give its product.
    product_names: frozenset[str] = frozenset()
    lots: tuple[str, ...] = ()
    suppliers: tuple[str, ...] = ()
    orders: tuple[str, ...] = ()
    #: The nonconformance numbers of its measurements that failed.
    nonconformances: tuple[str, ...] = ()
    #: The IRIs of its actual components; or of results that name no part.
    records: tuple[str, ...] = ()
    #: Those that a later issue has replaced. They may have another serial number.
    replaced_records: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    #: In order of time, with those that have none at the end. Copies are among them.
    inspections: tuple[PartInspection, ...] = ()
    replaced_inspections: tuple[PartInspection, ...] = ()
    #: FAIL or REWORK if a characteristic failed the first time that it was measured.
    first_disposition: str | None = None
    #: FAIL or REWORK if a failure is open; UNKNOWN if one is open that may be the part's.
    latest_disposition: str | None = None
    #: Where it first got a verdict, of the inspections that name a plant.
    plant: str | None = None
    #: Whether an inspection gave it a verdict, or left that open.
    counts_in_yield: bool = False
    #: A sentence for each doubt about its identity.
    conflicts: tuple[str, ...] = ()
