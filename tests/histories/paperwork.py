"""What the shop's files say, which is not always what happened."""

from dataclasses import dataclass
from datetime import datetime

from tests.histories.drawings import Line, Sheet
from tests.histories.parts import Part


@dataclass(frozen=True)
class Entry:
    """What one file says of one part."""

    #: The part that is meant, whatever `serial` says.
    part: Part
    serial: str | None
    lot: str | None
    readings: tuple[tuple[Line, float], ...] = ()
    rejected_by_eye: bool = False
    components: tuple["Entry", ...] = ()

    @property
    def label(self):
        """The part that a reader takes it for."""
        return self.part.product.number, self.part.serial and self.serial

    @property
    def failed(self):
        """The diameters that have to be measured again."""
        return {
            line.diameter
            for line, size in self.readings
            if self.rejected_by_eye or not line.accepts(size)
        }

    def tree(self):
        return [self, *(entry for child in self.components for entry in child.tree())]


@dataclass(frozen=True)
class Inspection:
    qpid: str | None
    start: datetime
    plant: str
    supplier: str | None
    order: str | None
    entries: tuple[Entry, ...]


@dataclass(frozen=True, eq=False)
class Report:
    """One file of results."""

    name: str
    qpid: str
    sheet: Sheet
    #: The file that holds the sheet, unless this one does.
    plan: "Plan | None"
    inspections: tuple[Inspection, ...]
    #: Whether the results name the components of an assembly as well as the assembly.
    names_components: bool = False
    #: Whether all its parts are in one ActualComponentSet.
    one_set: bool = True
    #: What its VersionHistory names.
    earlier: tuple["Report", ...] = ()
    #: The issue whose mistake it puts right.
    corrects: "Report | None" = None
    #: Copies that were made of that issue. No VersionHistory names them.
    stale_copies: tuple["Report", ...] = ()

    @property
    def inspected(self):
        return [entry for inspection in self.inspections for entry in inspection.entries]

    @property
    def entries(self):
        return [entry for top in self.inspected for entry in top.tree()]

    @property
    def issues(self):
        """Itself, and the mistaken issues before it."""
        return [self, *self.stale_copies, *(self.corrects.issues if self.corrects else ())]


@dataclass(frozen=True)
class Plan:
    name: str
    qpid: str
    sheet: Sheet
