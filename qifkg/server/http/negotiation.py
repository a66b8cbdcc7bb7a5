"""Choose a media type by a request's Accept header."""

from collections.abc import Iterator
from functools import lru_cache

from qifkg.server.refusals import Refusal

JSON = "application/sparql-results+json"
CSV = "text/csv"
#: Media types are in the server's order of preference.
ROWS = (JSON, "application/sparql-results+xml", CSV, "text/tab-separated-values")
GRAPHS = ("text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json")

#: What clients also call them.
_ALIASES = {
    JSON: ("application/json",),
    "application/sparql-results+xml": ("application/xml", "text/xml"),
    "text/turtle": ("application/turtle", "application/x-turtle", "text/n3"),
    "application/n-triples": ("text/plain",),
    "application/rdf+xml": ("application/xml", "text/xml"),
    "application/ld+json": ("application/json",),
}


@lru_cache(maxsize=64)
def negotiate(accept: str, offers: tuple[str, ...]) -> str:
    """The offer of the highest quality; of equals, the one that is named most exactly."""
    qualities = dict(_ranges(accept)) or {"*/*": 1.0}
    best = max(offers, key=lambda offer: _rank(offer, qualities))
    if _rank(best, qualities)[0] <= 0:
        raise Refusal(406, f"Accept allows none of this result's formats: {', '.join(offers)}")
    return best


def _ranges(accept: str) -> Iterator[tuple[str, float]]:
    for member in accept.lower().split(","):
        name, *parameters = (part.strip() for part in member.split(";"))
        written = next((p[2:] for p in parameters if p.startswith("q=")), "1")
        try:
            quality = float(written)
        except ValueError:
            continue
        if name and 0 <= quality <= 1:
            yield name, quality


def _rank(offer: str, qualities: dict[str, float]) -> tuple[float, int]:
    """The most exact range that fits an offer gives its quality."""
    names = (offer, *_ALIASES.get(offer, ()), offer.partition("/")[0] + "/*", "*/*")
    for name in names:
        if name in qualities:
            return qualities[name], (name == offer) - name.count("*")
    return 0, 0
