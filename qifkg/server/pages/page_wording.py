"""Names, times and numbers as people read them."""

import re
from datetime import UTC, datetime

from qifkg.name_keys import is_placeholder
from qifkg.query.inspection_copies import moment

_WORD = re.compile(r"QPIds?|[A-Z]{2,}(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[A-Z]")
_LONG_AGO = datetime.min.replace(tzinfo=UTC)


def local_name(iri: str) -> str:
    return re.split("[#/]", iri)[-1]


def words(iri: str) -> str:
    """`qif:DatumReferenceFrameType` is a datum reference frame."""
    name = local_name(iri).replace("qpid", "QPId")
    found = _WORD.findall(name)
    return " ".join(w if w[1:2].isupper() else w.lower() for w in found) or name or iri


def sentence(text: str) -> str:
    """Only the first letter changes: the rest may be a user's."""
    return text[:1].upper() + text[1:]


def when(time: str | datetime | None) -> str:
    """A time to the minute, in the zone in which it was written."""
    known = time if isinstance(time, datetime) else moment(time)
    if known is None:
        return str(time or "")
    return known.isoformat(" ", "minutes").replace("+00:00", "")[:16] + known.strftime(" %Z")


def time_order(time: str | datetime | None) -> datetime:
    """A sort key by which a missing time comes before all else."""
    return (time if isinstance(time, datetime) else moment(time)) or _LONG_AGO


def figure(value: float) -> str:
    return f"{value:.7g}"


def product_key(name: str | None, model: str | None) -> str | None:
    """What a product's page is asked for. Names are shared more often than model numbers."""
    return (name or model) if is_placeholder(model, of_product=True) else (model or name)


def product_label(name: str | None, model: str | None) -> str:
    return ", ".join(dict.fromkeys(filter(None, (name, model))))
