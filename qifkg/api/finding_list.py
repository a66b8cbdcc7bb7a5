"""Findings as a list that a notebook shows as a table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from qifkg.notebook.data_frames import data_frame
from qifkg.notebook.display import Block
from qifkg.notebook.result_lists import DisplayedList
from qifkg.query.column_types import named_type
from qifkg.validation.finding_formats import summary
from qifkg.validation.findings import FINDING_COLUMNS, Finding, findings_table

if TYPE_CHECKING:
    from pandas import DataFrame


class FindingList(DisplayedList[Finding]):
    """A list with each `Finding` of `validate`. `print` shows all of it."""

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row for each finding."""
        types = {name: named_type(name) or "text" for name in FINDING_COLUMNS}
        return data_frame(types, ([getattr(each, name) for name in types] for each in self))

    def _headline(self) -> str:
        return summary(self)

    def _blocks(self) -> Iterator[Block]:
        yield findings_table(self)
