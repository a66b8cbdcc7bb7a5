"""The events of the log, as a PREMIS graph."""

import re
from collections.abc import Iterator

from qifkg.mapping.declarations import Declaration
from qifkg.rdf.terms import BASE, PREFIXES, TYPE, XSD, document_iri, integer, kg, string, typed
from qifkg.reading.input_file import printable
from qifkg.store.provenance.record_graph import file_term, premis
from qifkg.store.record.log import WITHHELD, Event

EVENTS_GRAPH = BASE + "events"

_VOCABULARY = "http://id.loc.gov/vocabulary/preservation/"
#: For each type of event: its code among the PREMIS event types, and its note.
_TYPES = {
    "ingest": ("ing", "{name}"),
    "attachment": ("ing", "{name}, named as {uri}"),
    "removal": ("del", "{name}"),
    "detachment": ("del", "{name}, named as {uri}"),
    "validation": ("val", "errors: {errors}, warnings: {warnings}"),
    "declaration": ("mem", "declared: {declared}"),
    "fixity": ("fix", "checked: {checked}, damaged: {damaged}"),
    "damage": ("fix", "{name} is damaged or missing"),
    "recovery": ("rec", "{name}, from a bag"),
    "repair": ("rec", "the log was repaired; events kept: {kept}, made anew: {added}"),
    "unclaimed": ("rec", "{sha512}, which belongs to no known document"),
    "export": ("exp", "{bag}, to {target}"),
    "import": ("ipm", "{bag}, from {source}"),
    "history": ("tra", "events of other stores"),
    "trust": ("poa", "trusted: {subject}"),
    "distrust": ("poa", "no longer trusted: {subject}"),
}
_HEX = re.compile(r"[0-9a-f]+")
_TIME = re.compile(r"[0-9]{4}-[0-9-]{5}T[0-9:.]{8,18}Z")


def event_quads(event: Event, imported: bool = True) -> str:
    """With `imported`, also those of the other stores' events that this one brought."""
    triples = [f"{_term(event)} {p} {o}" for p, o in _properties(event)]
    for other in event["events"] if imported and event["type"] == "history" else ():
        if WITHHELD not in other:
            properties = [*_properties(other), (kg("importedBy"), _term(event))]
            triples += [f"{_term(other)} {p} {o}" for p, o in properties]
    return printable("".join(f"{triple} <{EVENTS_GRAPH}> .\n" for triple in triples))


def _term(event: Event) -> str:
    return f"<{BASE}event/{event['hash']}>"


def _properties(event: Event) -> Iterator[tuple[str, str]]:
    """An event may come from another program's bag, so no value is taken on trust."""
    texts = _Texts({key: str(value) for key, value in event.items() if key != "events"})
    code, note = _TYPES.get(texts["type"], (None, "{type}"))
    if texts["type"] == "declaration":
        texts["declared"] = _declared(event)
    yield TYPE, premis("Event")
    if code:
        yield TYPE, f"<{_VOCABULARY}eventType/{code}>"
    if type(event.get("number")) is int:
        yield kg("eventNumber"), integer(event["number"])
    if _TIME.fullmatch(texts["time"]):
        yield f"<{PREFIXES['prov']}endedAtTime>", typed(texts["time"], XSD + "dateTime")
    yield kg("agent"), string(texts["agent"])
    yield premis("outcome"), f"<{_VOCABULARY}eventOutcome/{_outcome(event)}>"
    yield premis("outcomeNote"), string(note.format_map(texts))
    if _HEX.fullmatch(texts["document"]):
        used, iri = f"<{PREFIXES['prov']}used>", document_iri(texts["document"])
        yield used, f"<{iri}>"
        if _HEX.fullmatch(texts["sha512"]):
            yield used, file_term(iri, texts["sha512"])


def _declared(event: Event) -> str:
    units = event.get("units")
    members = {**event, "units": list(map(str, units)) if isinstance(units, list) else []}
    return "; ".join(Declaration.of(members).phrases()) or "nothing"


def _outcome(event: Event) -> str:
    if event.get("errors") or event.get("damaged") or event.get("type") == "damage":
        return "fai"
    return "war" if event.get("warnings") or event.get("missing") else "suc"


class _Texts(dict[str, str]):
    def __missing__(self, key: str) -> str:
        return ""
