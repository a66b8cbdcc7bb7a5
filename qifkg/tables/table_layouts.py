"""The tables and their columns, as `tables.toml` and `linked_tables.toml` declare them."""

from dataclasses import dataclass
from functools import cache

from qifkg.rdf.terms import PREFIXES
from qifkg.vocabulary.toml_tables import table

_SQL_TYPES = {
    "text": "VARCHAR",
    "integer": "BIGINT",
    "double": "DOUBLE",
    "boolean": "BOOLEAN",
    "utc": "TIMESTAMP",
    "list": "VARCHAR[]",
}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    #: Properties as terms, and any other step as it is written.
    path: tuple[str, ...]


@dataclass(frozen=True)
class TableLayout:
    name: str
    classes: tuple[str, ...]
    having: str | None
    via: str | None
    #: Whether the rows are of the elements inside the nodes that `via` leads to.
    inside: bool
    #: Without `document`.
    columns: tuple[Column, ...]

    @property
    def sql_types(self) -> dict[str, str]:
        return {"document": "VARCHAR"} | {each.name: _SQL_TYPES[each.type] for each in self.columns}


@cache
def layouts() -> dict[str, TableLayout]:
    """Every stored table, by its name."""
    linked = {
        name: TableLayout(
            name, (), None, None, False, tuple(Column(n, t, ()) for n, t in of.items())
        )
        for name, of in table("linked_tables").items()
    }
    return document_layouts() | linked


@cache
def document_layouts() -> dict[str, TableLayout]:
    """The tables whose rows are read off single documents."""
    return {
        name: TableLayout(
            name,
            tuple(map(_term, declared.get("classes", ()))),
            _term(declared.get("having", "")) or None,
            _term(declared.get("via", "").removesuffix("/*")) or None,
            declared.get("via", "").endswith("/*"),
            tuple(_column(*column) for column in declared["columns"].items()),
        )
        for name, declared in table("tables").items()
    }


def _column(name: str, declared: str) -> Column:
    type_, path = declared.split()
    return Column(name, type_, tuple(map(_term, path.split("/"))))


def _term(step: str) -> str:
    prefix, colon, name = step.partition(":")
    return f"<{PREFIXES[prefix]}{name}>" if colon else step
