"""The units that a user can declare, as `mappings/units.toml` lists them."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from qifkg.errors import QifkgError
from qifkg.name_keys import folded
from qifkg.vocabulary.toml_tables import table


@dataclass(frozen=True)
class DeclarableUnit:
    name: str
    #: The attribute that names such units, such as `linearUnit`.
    kind: str
    factor: Decimal
    offset: Decimal
    #: In the table.
    place: int


@cache
def _by_spelling() -> dict[str, DeclarableUnit]:
    found: dict[str, DeclarableUnit] = {}
    for kind, units in table("units")["declarable"].items():
        for name, row in units.items():
            numbers = Decimal(row["factor"]), Decimal(row.get("offset", 0))
            unit = DeclarableUnit(name, kind, *numbers, len(found))
            found.update(dict.fromkeys(map(folded, [name, *row.get("also", ())]), unit))
    return found


def unit_named(name: str) -> DeclarableUnit | None:
    """The unit with this name, in any of its spellings."""
    return _by_spelling().get(folded(name))


def declarable_unit(name: str) -> DeclarableUnit:
    """As `unit_named`, but raises QifkgError for an unknown name."""
    if unit := unit_named(name):
        return unit
    known = "; ".join(", ".join(units) for units in table("units")["declarable"].values())
    raise QifkgError(f"--units: {name!r} is not a known unit. Separate units by commas: {known}")
