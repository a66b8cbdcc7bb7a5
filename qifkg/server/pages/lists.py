"""What all lists share: the filters of `qifkg export`, sorting, pages and the workbook."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import IO, Any

from qifkg.audit.filters import Filtered, filtered_by
from qifkg.audit.report import aliases_of
from qifkg.audit.scope import Scope
from qifkg.errors import QueryError
from qifkg.natural_sort import natural
from qifkg.query.plant_aliases import Aliases
from qifkg.reports import table_workbook
from qifkg.server.pages.audit_page import scope_of
from qifkg.server.pages.views import Asked, View, paged
from qifkg.server.workers.spool import Payload, payload
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

#: A value for each column, and `result`: the choices of that filter which let the row through.
ListRow = dict[str, Any]
Reader = Callable[[Index, Filtered, Aliases], list[ListRow]]


@dataclass(frozen=True)
class ListKind:
    #: Also its address, and its template.
    name: str
    #: The headings, by the key of a row. One that starts with `#` is of numbers.
    columns: Mapping[str, str]
    #: The choices of the result filter, by their value in an address.
    results: Mapping[str, str]
    #: The rows in their usual order.
    read: Reader
    #: Further columns of the workbook, which the page may work into its cells. One that is
    #: among the `columns` too has its place here, so that the workbook's older columns stay put.
    further: Mapping[str, str]


@dataclass(frozen=True)
class Listing:
    rows: list[ListRow]
    #: What the filters could not place.
    notes: list[str]
    plants: list[str]
    products: list[str]


def listed(index: Index, folder: StoreFolder, read: Reader, scope: Scope) -> Listing:
    """The rows in a scope. The server remembers them, so sorting and paging read nothing again."""
    aliases = aliases_of(folder)
    filtered = filtered_by(index, scope, aliases)
    found = index.tables.rows("pages/products")
    products = {row[name] for row in found for name in ("name", "model") if name in row}
    return Listing(
        read(index, filtered, aliases),
        filtered.notes,
        plants_of(index, aliases),
        sorted(products, key=natural),
    )


def plants_of(index: Index, aliases: Aliases) -> list[str]:
    """The choices of the plant filter."""
    return sorted({aliases.plant(row["plant"]) for row in index.tables.rows("pages/plants")})


def list_view(kind: ListKind, listing: Listing, asked: Asked) -> View:
    """One page of the list."""
    values = {
        "list": kind,
        "listing": listing,
        "result": _result(asked),
        "found": paged(_chosen(kind, listing, asked), asked),
        "error": "",
    }
    return View(f"{kind.name}.html", values)


def refused_view(kind: ListKind, asked: Asked, message: str, status: int) -> View:
    """The form with what was typed, and why it gives no list."""
    values = {"list": kind, "listing": Listing([], [], [], []), "result": _result(asked)}
    return View(f"{kind.name}.html", {**values, "error": message}, status)


def list_workbook(index: Index, folder: StoreFolder, kind: ListKind, asked: Asked) -> Payload:
    """Every row of the list, in its order. A second sheet says how it was filtered."""
    scope = scope_of(asked)
    listing = listed(index, folder, kind.read, scope)
    found = _chosen(kind, listing, asked)
    first = {key: heading for key, heading in kind.columns.items() if key not in kind.further}
    columns = {**first, **kind.further}
    headings = [
        heading.removeprefix("#") + " (UTC)" * (key == "time") for key, heading in columns.items()
    ]
    about = [f"{kind.name.capitalize()} of {scope}", *listing.notes]
    about += [f"Result: {kind.results[_result(asked)]}"] if _result(asked) else []
    about += [f"Holding: {asked.get('holds')}"] if asked.get("holds") else []

    def write(output: IO[bytes]) -> None:
        rows = ([_cell(row[key]) for key in columns] for row in found)
        filters = ("filters", ["This list"], [[line] for line in about])
        table_workbook.write_long_tables([(kind.name, headings, rows), filters], output)

    return payload(table_workbook.MEDIA_TYPE, write)


def _result(asked: Asked) -> str:
    """`failed=yes` and `findings=yes` are short for that result."""
    return asked.get("result") or next(filter(asked.get, ("failed", "findings")), "")


def _chosen(kind: ListKind, listing: Listing, asked: Asked) -> Sequence[ListRow]:
    result, section, order = _result(asked), asked.get("holds"), asked.get("sort")
    column = order.removeprefix("-")
    for what, given, known in (("result", result, kind.results), ("sort", column, kind.columns)):
        if given and given not in known:
            raise QueryError(f"the {what} in the address is {given!r}; expected {', '.join(known)}")
    rows = [
        row
        for row in listing.rows
        if result in ("", *row["result"]) and section in ("", *row.get("holds", ()))
    ]
    if not column:
        return rows
    filled = [row for row in rows if row[column] not in (None, ())]
    filled.sort(key=lambda row: _sort_key(row[column]), reverse=order != column)
    return filled + [row for row in rows if row[column] in (None, ())]


def _sort_key(value: Any) -> Any:
    return natural(value) if isinstance(value, str) else value


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        # A time at the end of the calendar has no UTC, and Excel has no such year.
        is_usual = 1 < value.year < datetime.max.year
        return value.astimezone(UTC).replace(tzinfo=None) if is_usual else value.isoformat()
    return ", ".join(value) if isinstance(value, tuple) else value
