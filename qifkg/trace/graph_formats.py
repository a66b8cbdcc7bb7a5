"""A trace in forms for other programs."""

import io
import json
from dataclasses import asdict

from qifkg.plain_text import xml_text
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
    graph = trace.to_networkx()
    of_edges = (attributes for _, _, attributes in graph.edges(data=True))
    for attributes in (graph.graph, *graph.nodes.values(), *of_edges):
        attributes.update({k: xml_text(v) for k, v in attributes.items() if isinstance(v, str)})
    networkx.write_graphml(graph, buffer, named_key_ids=True)
    return buffer.getvalue().decode()
