"""A trace in forms for other programs."""

import json
from dataclasses import asdict

from qifkg.thread.trace import Trace


def trace_json(trace: Trace) -> str:
    edges = sorted({edge for thread in trace.threads for edge in thread.edges})
    nodes = [
        {key: getattr(thing, key) for key in ("iri", "role", "label", "file", "id", "status")}
        for thing in trace.things.values()
    ]
    starts = [thread.start for thread in trace.threads]
    whole = {"key": trace.key, "starts": starts, "nodes": nodes, "edges": list(map(asdict, edges))}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"
