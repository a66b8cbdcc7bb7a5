"""Physical parts, which keep their own account of what they have failed."""

from dataclasses import dataclass, field
from datetime import datetime

from tests.histories.drawings import Line, Product, Sheet


@dataclass(frozen=True)
class Failure:
    start: datetime
    sheet: Sheet
    #: What has to pass later: the line that failed, or all that a rejection by eye had measured.
    lines: tuple[Line, ...]
    by_eye: bool
    #: Whether the file says which part it means.
    certain: bool


@dataclass(eq=False)
class Part:
    product: Product
    serial: str | None
    lot: str | None
    sizes: dict
    supplier: str | None = None
    order: str | None = None
    revision: str = "A"
    #: Whether another part of this product carries the same serial number.
    has_twin: bool = False
    components: list["Part"] = field(default_factory=list)
    removed: list["Part"] = field(default_factory=list)
    open_failures: list[Failure] = field(default_factory=list)
    passed: set = field(default_factory=set)
    failed_at_first: bool = False

    @property
    def label(self):
        return self.product.number, self.serial

    def contents(self, ever=False):
        """What is in it at any depth; with `ever`, also what was."""
        inside = self.components + self.removed * ever
        return [part for child in inside for part in (child, *child.contents(ever))]

    def undergo(self, start, sheet, lines, *, certain, rejected_by_eye):
        """Take note of an inspection of some lines of a sheet."""
        good = [line for line in lines if line.accepts(self.sizes[line.diameter])]
        marks = {sheet.mark(line) for line in good}
        all_is_well = len(good) == len(lines) and not rejected_by_eye

        def is_put_right(failure):
            if not (certain and failure.certain):
                return False
            if not all(failure.sheet.mark(line) in marks for line in failure.lines):
                return False
            if failure.by_eye:
                return all_is_well
            (line,) = failure.lines
            revised = sheet.revision != failure.sheet.revision
            return revised or line.accepts(self.sizes[line.diameter])

        self.open_failures = [f for f in self.open_failures if not is_put_right(f)]
        for line in lines:
            if line not in good:
                self.open_failures.append(Failure(start, sheet, (line,), False, certain))
                self.failed_at_first |= sheet.mark(line) not in self.passed
        if rejected_by_eye:
            self.open_failures.append(Failure(start, sheet, tuple(lines), True, certain))
            self.failed_at_first = True
        self.passed |= marks
