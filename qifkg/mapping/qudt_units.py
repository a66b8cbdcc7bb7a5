"""The unit of QUDT that has a factor and an offset, from `mappings/qudt.toml`."""

from decimal import Decimal
from functools import lru_cache

from qifkg.rdf.terms import PREFIXES
from qifkg.vocabulary.toml_tables import table

HAS_UNIT = f"<{PREFIXES['qudt']}hasUnit>"


@lru_cache(maxsize=1024)
def qudt_unit(kind: str, factor: Decimal, offset: Decimal) -> str | None:
    """The unit as a term, if one matches. `kind` is a unit attribute, such as `linearUnit`.

    Names play no part: files choose them freely, and only the conversion decides a value in SI.
    """
    rules = table("qudt")
    tolerance = Decimal(rules["tolerance"])

    def is_near(written: Decimal, listed: str) -> bool:
        return abs(written - Decimal(listed)) <= tolerance * Decimal(listed)

    for name, row in rules["units"].get(kind, {}).items():
        if is_near(factor, row["factor"]) and is_near(offset, row.get("offset", "0")):
            return f"<{PREFIXES['unit']}{name}>"
    return None
