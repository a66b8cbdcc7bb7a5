"""A trace in forms for other programs."""

import io
import json
from dataclasses import asdict

from qifkg.trace.thread import Trace


def trace_json(trace: Trace) -> str:
    whole = {
        "key": trace.key,
        "starts": [list(thread.starts) for thread in trace.threads],
        "nodes": [{"iri": iri, **node.attributes} for iri, node in trace.nodes.items()],
        "edges": [asdict(edge) for edge in trace.edges],
    }
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


def trace_graphml(trace: Trace) -> str:
    import networkx

    buffer = io.BytesIO()
    networkx.write_graphml(trace.to_networkx(), buffer, named_key_ids=True)
    return buffer.getvalue().decode()
