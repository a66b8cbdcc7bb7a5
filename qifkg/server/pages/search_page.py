"""Search by whatever people call a thing: all of it or a fragment, in any letter case."""

import difflib
import re
from collections import defaultdict
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.name_keys import unwrapped
from qifkg.natural_sort import natural
from qifkg.query.inspection_copies import Row
from qifkg.query.key_spellings import spellings
from qifkg.query.parts import parts_by_iri
from qifkg.query.rows import rows, rows_about
from qifkg.rdf.terms import BASE
from qifkg.server.pages.addresses import address
from qifkg.server.pages.node_names import Name, names_of
from qifkg.server.pages.shared_holders import arrivals_of
from qifkg.server.pages.views import Asked, View, paged
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

#: Fewer characters would be found by chance in one UUID or another.
_UUID_FRAGMENT = re.compile(r"[0-9a-f-]{8,36}")
#: The rank of the rows that are part and assembly designs.
_PRODUCTS = "3"


@dataclass(frozen=True)
class Hit:
    name: Name
    href: str | None
    #: What matched: `field` is its sort, `key` its text, and `about` tells like ones apart.
    row: Row
    #: How many records of the thing the store has.
    records: int


def search(index: Index, folder: StoreFolder, asked: Asked) -> View:
    text = asked.get("q")
    wanted = text.lower()
    found = (_by_iri(index, text) or _matches(index, wanted)) if wanted else []
    page = paged(found, asked)
    names = names_of(index, (group[0]["node"] for group in page.items))
    hits = page.showing(_hit(names[group[0]["node"]], group) for group in page.items)
    near = _near(index, wanted) if wanted and not found else []
    firsts = (group[0] for group in found)
    keyed = (((row["rank"], row["key"]), row["node"]) for row in firsts if "#" not in row["node"])
    arrivals = arrivals_of(folder, keyed)
    return View("search.html", {"text": text, "hits": hits, "near": near, "arrivals": arrivals})


def _by_iri(index: Index, text: str) -> list[list[Row]]:
    """A physical part, as a query's answer names it."""
    iri = text.strip("<>")
    found = parts_by_iri(index, [iri]) if iri.startswith(BASE) else {}
    return [[{"node": each, "key": each, "field": "IRI", "rank": "1"}] for each in found]


def _matches(index: Index, wanted: str) -> list[list[Row]]:
    """The records of each thing together; whole matches first."""
    texts = {wanted, *(spelling.lower() for spelling in spellings(index, wanted))}
    found = list(rows_about(index, "pages/search", "text", map(ox.Literal, sorted(texts))))
    uuid = unwrapped(wanted)
    if _UUID_FRAGMENT.fullmatch(uuid):
        found += rows_about(index, "pages/search-uuids", "text", [ox.Literal(uuid)])
    found.sort(
        key=lambda row: (
            row["key"].lower() not in (*texts, uuid),
            int(row["rank"]),
            natural(row["key"], row["node"]),
        )
    )
    groups: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
    for row in found:
        same = row.get("same", row["node"])
        groups[row["rank"], same].setdefault(row["node"], row)
    return [list(group.values()) for group in groups.values()]


def _hit(name: Name, group: list[Row]) -> Hit:
    row = group[0]
    href = address("/thread", key=row["thread"]) if "thread" in row else name.href
    if row["rank"] == _PRODUCTS:
        href = address("/product", iri=row["node"])
    return Hit(name, href, row, len(group))


def _near(index: Index, wanted: str) -> list[str]:
    known = {row["key"].lower(): row["key"] for row in rows(index, "trace/keys")}
    return [known[key] for key in difflib.get_close_matches(wanted[:200], known, 6)]
