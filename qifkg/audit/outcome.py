"""What an audit found, before it is given any format."""

from dataclasses import dataclass, field

from qifkg.audit.locate import Located
from qifkg.audit.plant_comparison import Plant
from qifkg.statistics.comparison import Characteristic
from qifkg.statistics.part_yields import PartYield, SupplierYield
from qifkg.statistics.summary import Summary
from qifkg.validation.findings import Finding


@dataclass(frozen=True)
class Unchecked:
    """Cases that the audit could not decide, and so raised no alarm about."""

    #: A rule, `statistics` or `scope`.
    check: str
    reason: str
    count: int


@dataclass(frozen=True)
class AuditOutcome:
    #: What was audited, in words.
    scope: str
    findings: tuple[Finding, ...]
    unchecked: tuple[Unchecked, ...]
    plants: tuple[Plant, ...]
    characteristics: tuple[Characteristic, ...]
    #: For the reports alone: the findings with their inspections and their XML.
    located: tuple[Located, ...] = field(repr=False)
    part_yields: tuple[PartYield, ...] = ()
    #: What a user declared, where files leave it out: such as `plant Ulm, for 6 files`.
    declared: tuple[str, ...] = ()
    #: As `qifkg stats` has them. `characteristics` joins the series of several plants.
    statistics: Summary = field(default=Summary(), repr=False)
    #: Empty if no part has a supplier.
    supplier_yields: tuple[SupplierYield, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether no finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)
