"""What filling the AS9102 forms found, as Python programs get it."""

from collections.abc import Iterator
from dataclasses import dataclass

from qifkg.notebook.display import Block, Displayed, Sentences, Table
from qifkg.notebook.result_lists import Rows
from qifkg.plain_text import plural
from qifkg.reports.first_article.forms import Forms, Gap


@dataclass(frozen=True, repr=False)
class FirstArticleReport(Displayed):
    """What `Store.fair` wrote on the forms, and what a person still has to see to.

    Attributes:
        ok: False if a reading contradicts its status, where the command exits 1. It does not say
            that the part conforms.
        contradictions: A sentence for each such reading.
        nonconformance: Field 19 of Form 1: "Yes", "No" or "Undecided".
        grounds: Why field 19 is so.
        lines: The number of lines on Form 3.
        gaps: `Rows` with `form`, `field`, `need` and `where` for each field that the data lacks.
        warnings: Sentences on what is in doubt, such as units.
        declarations: Sentences on what a user declared for the files.
    """

    contradictions: tuple[str, ...]
    nonconformance: str
    grounds: str
    lines: int
    gaps: Rows
    warnings: tuple[str, ...]
    declarations: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.contradictions

    def _headline(self) -> str:
        return (
            f"{plural(self.lines, 'line')} on Form 3; nonconformance: {self.nonconformance}; "
            f"{plural(len(self.contradictions), 'contradiction')}, "
            f"{plural(len(self.warnings), 'warning')}, {plural(len(self.gaps), 'field')} to fill"
        )

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("", [self.grounds, *self.declarations])
        yield Sentences("Contradictions", self.contradictions)
        yield Sentences("Warnings", self.warnings)
        yield Table("The data lacks", self.gaps.columns, self.gaps)


def first_article_report(forms: Forms) -> FirstArticleReport:
    return FirstArticleReport(
        tuple(forms.contradictions),
        forms.nonconformance.value,
        forms.grounds,
        len(forms.lines),
        Rows((gap._asdict() for gap in forms.gaps), dict.fromkeys(Gap._fields, "text")),
        (*forms.unit_warnings, *forms.other_warnings),
        tuple(forms.declarations),
    )
