"""Results that are lists, and show as tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any, Self, SupportsIndex, TypeVar, overload

from qifkg.notebook.data_frames import data_frame
from qifkg.notebook.display import MOST_LETTERS, MOST_ROWS, Block, Displayed, Sentences, Table
from qifkg.plain_text import plural

if TYPE_CHECKING:
    from pandas import DataFrame

_Item = TypeVar("_Item")


class DisplayedList(Displayed, list[_Item]):
    """A list whose repr is that of a list while it is short. `print` always shows all of it."""

    @overload
    def __getitem__(self, at: SupportsIndex, /) -> _Item: ...
    @overload
    def __getitem__(self, at: slice, /) -> Self: ...
    def __getitem__(self, at: SupportsIndex | slice, /) -> _Item | Self:
        if not isinstance(at, slice):
            return super().__getitem__(at)
        part = type(self)(super().__getitem__(at))
        vars(part).update(vars(self))
        return part

    def __str__(self) -> str:
        return list.__repr__(self)

    def __repr__(self) -> str:
        if len(self) <= MOST_ROWS and len(whole := str(self)) <= MOST_LETTERS:
            return whole
        return super().__repr__()


class Rows(DisplayedList[dict[str, Any]]):
    """A list with a dict for each row. `print` shows all of it.

    Attributes:
        columns: The keys of each dict, which are known with no rows too.
        notes: What the rows do not show, such as a parameter that matches nothing.
    """

    def __init__(
        self,
        rows: Iterable[dict[str, Any]] = (),
        types: Mapping[str, str] | None = None,
        notes: Sequence[str] = (),
        unitless: Set[str] | None = None,
    ) -> None:
        super().__init__(rows)
        self._types = dict(types or {})
        #: With this set, a `value` with no `unit` is a word, unless it is listed here.
        self._unitless = unitless
        self.columns = tuple(self._types)
        self.notes = tuple(notes)

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas data frame, typed as by `Store.frame`.

        In a query of your own, a column has the type of its values, and times with no zone get
        none. One that mixes types, or whose type nothing tells, holds objects. `kg:value`,
        `kg:lower` and the like are numbers wherever they read as such, even the attribute word
        "007": match `kg:unit` too to keep only quantities, or read words from the column NAME_text.
        """
        added = (name for row in self for name in row if name not in self._types)
        types = self._types | dict.fromkeys(added, "mixed")
        frame = data_frame(types, ([row.get(name) for name in types] for row in self), self.notes)
        if self and self._unitless is not None:
            frame["value"] = frame["value"].where(list(map(self._is_quantity, self)))
        return frame

    def _is_quantity(self, row: Mapping[str, Any]) -> bool:
        if row.get("unit") is not None:
            return True
        if "value_si" in row:
            return row["value_si"] is not None
        return row.get("value") in (self._unitless or ())

    def _headline(self) -> str:
        return f"{plural(len(self), 'row')} of {', '.join(self.columns)}"

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("", self.notes)
        yield Table("", self.columns, self)
