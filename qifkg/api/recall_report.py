"""A recall, as Python programs get it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from qifkg.api.python_queries import logged_caveats
from qifkg.notebook.display import Block, Displayed, Sentences, Table
from qifkg.notebook.result_lists import Rows
from qifkg.query.recall import Recall
from qifkg.reports.recall_formats import COLUMNS, part_object, unnamed_objects

if TYPE_CHECKING:
    from pandas import DataFrame

_TYPES = dict.fromkeys(COLUMNS, "text") | {"time": "time", "assemblies": "mixed"}
_UNNAMED_TYPES = dict.fromkeys(("part", "serial", "file"), "text")


@dataclass(frozen=True, repr=False)
class RecallReport(Displayed):
    """The parts of a recall, and those that it cannot rule out.

    Attributes:
        parts: `Rows` with `part`, `serial`, `lot`, `plant`, `time`, `disposition`, `assemblies`,
            `certainty` (certain or possible), `reason`, `file`, `supplier`, `order` and
            `conflict`, as in the command's JSON.
        not_ruled_out: `Rows` with `part`, `serial` and `file` of each other part that leaves a
            device, machine or whatever was asked for unnamed, and so may be affected too.
        warning: A sentence if nothing in the store has the key, else None. An empty recall is
            then no good news.
    """

    parts: Rows
    not_ruled_out: Rows
    warning: str | None
    _summary: str = field(default="", compare=False)

    def to_frame(self) -> "DataFrame":
        """`parts` as a pandas data frame. Its `attrs["notes"]` say what cannot be ruled out."""
        return self.parts.to_frame()

    def _headline(self) -> str:
        return self._summary

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("Warning", [self.warning] if self.warning else [])
        yield Table("", self.parts.columns, self.parts)
        yield Table("Not ruled out", self.not_ruled_out.columns, self.not_ruled_out)


def recall_report(found: Recall) -> RecallReport:
    caveats = found.caveats
    notes = logged_caveats(caveats)
    # The key comes last, where a long one cannot push the counts out of a repr.
    summary = "; ".join([found.headline, caveats.closing, caveats.warning or str(found.question)])
    return RecallReport(
        Rows(map(part_object, found.parts), _TYPES, notes),
        Rows(unnamed_objects(caveats), _UNNAMED_TYPES, [caveats.closing]),
        caveats.warning,
        summary,
    )
