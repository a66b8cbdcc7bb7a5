"""The events of the log, as a graph."""

from qifkg.mapping.terms import BASE, TYPE, kg
from qifkg.store.log import Event

EVENTS_GRAPH = BASE + "events"


def event_quads(event: Event) -> str:
    return f"<{BASE}event/{event['hash']}> {TYPE} {kg('Event')} <{EVENTS_GRAPH}> .\n"
