"""QIF elements as text. Joining strings is several times faster than building a tree."""

from collections.abc import Iterable
from decimal import Decimal
from html import escape

Vector = tuple[Decimal, ...]


def element(tag: str, *children: str, **attributes: object) -> str:
    """An element around children that are markup already."""
    if not attributes:
        return f"<{tag}>{''.join(children)}</{tag}>"
    written = "".join([f' {name}="{escape(str(value))}"' for name, value in attributes.items()])
    return f"<{tag}{written}>{''.join(children)}</{tag}>"


def leaf(tag: str, value: object) -> str:
    """An element that holds text, or nothing if the value is None."""
    return "" if value is None else f"<{tag}>{escape(str(value))}</{tag}>"


def leaves(**values: object) -> str:
    return "".join([leaf(tag, value) for tag, value in values.items()])


def list_element(tag: str, children: Iterable[str], **attributes: object) -> str:
    """A list with its `n`, or nothing if it is empty, since QIF has no empty lists."""
    members = list(children)
    return element(tag, *members, n=len(members), **attributes) if members else ""


def vector(tag: str, coordinates: Vector) -> str:
    return element(tag, " ".join([f"{coordinate:f}" for coordinate in coordinates]))
