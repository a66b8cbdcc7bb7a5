"""What a page's job is given and gives back, and long lists in pages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar
from urllib.parse import quote, urlencode

import pyoxigraph as ox

from qifkg.errors import QueryError, UnknownKeyError

Item = TypeVar("Item")
Other = TypeVar("Other")


@dataclass(frozen=True)
class View:
    template: str
    values: Mapping[str, object]
    status: int = 200


@dataclass(frozen=True)
class Asked:
    """The address of a request."""

    path: str
    fields: Mapping[str, str] = field(default_factory=dict)
    #: The variable part of the path, if the route has one.
    name: str = ""

    def get(self, name: str) -> str:
        return self.fields.get(name, "").strip()

    def number(self, name: str) -> int:
        """From 1."""
        text = self.get(name) or "1"
        if not (text.isascii() and text.isdigit() and len(text) < 16):
            raise QueryError(f"the {name} in the address is {text!r}; expected a whole number")
        return max(int(text), 1)

    def node(self) -> ox.NamedNode:
        try:
            return ox.NamedNode(self.get("iri"))
        except ValueError:
            raise UnknownKeyError("this address is incomplete; search for what you need") from None

    def href(self, **changes: object) -> str:
        """This address with other fields. An empty one is left out."""
        kept = {name: value for name, value in {**self.fields, **changes}.items() if value}
        return quote(self.path) + ("?" + urlencode(kept) if kept else "")


@dataclass(frozen=True)
class Paged(Generic[Item]):
    items: list[Item]
    total: int
    number: int
    size: int
    #: The field of the address that holds the number.
    name: str = "page"

    @property
    def first(self) -> int:
        return (self.number - 1) * self.size + 1

    @property
    def pages(self) -> int:
        return max(-(-self.total // self.size), 1)

    def showing(self, items: Iterable[Other]) -> "Paged[Other]":
        """The same page with its items in another form, which was too dear to make for all."""
        return replace(self, items=list(items))  # type: ignore[arg-type, return-value]


def paged(items: Iterable[Item], asked: Asked, name: str = "page", size: int = 50) -> Paged[Item]:
    """All are counted, and only one page is held: the one asked for, or else the last."""
    wanted, number, total = asked.number(name), 1, 0
    kept: list[Item] = []
    for total, item in enumerate(items, 1):
        page = (total - 1) // size + 1
        if number < page <= wanted:
            number, kept = page, []
        if page == number:
            kept.append(item)
    return Paged(kept, total, number, size, name)
