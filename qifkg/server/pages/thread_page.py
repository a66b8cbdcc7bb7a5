"""The thread of a key, as a picture whose boxes are links and as a list."""

from dataclasses import replace

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.name_keys import SpellingsError
from qifkg.rdf.terms import DOCUMENTS
from qifkg.server.pages.addresses import node_address
from qifkg.server.pages.node_names import name_of, names_of
from qifkg.server.pages.shared_holders import arrivals_of
from qifkg.server.pages.views import Asked, View, paged
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder
from qifkg.trace.grouping import Group
from qifkg.trace.picture import trace_svg
from qifkg.trace.starts import KINDS, NUMBERS, kinds_of, starts_by_kind
from qifkg.trace.thread import READABLE_RESULTS, Trace, trace


def thread(index: Index, folder: StoreFolder, asked: Asked) -> View:
    key = asked.get("key")
    values = {"key": key, "kinds": [], "keys": [], "unknown": ""}
    if not key:
        return View("key.html", values)
    try:
        return _drawn(index, folder, trace(index, key, READABLE_RESULTS), asked)
    except UnknownKeyError as error:
        return View("key.html", values | {"unknown": str(error)}, 404)
    except SpellingsError as error:
        kind = key.removesuffix(error.typed)
        return View("key.html", values | {"keys": [kind + each for each in error.spellings]}, 409)
    except AmbiguousKeyError:
        return View("key.html", values | {"kinds": kinds_of(index, key)}, 409)


def _drawn(index: Index, folder: StoreFolder, found: Trace, asked: Asked) -> View:
    boxes: dict[str, Group] = {}

    def link(group: Group) -> str:
        first = group.nodes[0]
        if len(group.nodes) == 1:
            return node_address(first.iri, "document" if first.is_document else first.role)
        boxes[first.iri] = group
        return asked.href(box=first.iri, page="") + "#page"

    title = _title(index, found.key)
    picture = trace_svg(replace(found, key=title), link)
    box = boxes.get(asked.get("box"))
    nodes = sorted(box.nodes if box else found.nodes.values(), key=lambda node: node.order)
    page = paged(nodes, asked)
    names = names_of(index, (node.iri for node in page.items))
    values = {
        "title": title,
        "picture": picture,
        "separate": len(found.threads),
        "files": len(found.files),
        "has_measurements": found.has_measurements,
        "arrivals": arrivals_of(
            folder, ((found.key, start) for start in _holders(index, found.key))
        ),
        "adverse": [part for part in found.parts if part.open_failures or part.conflicts],
        "remarks": {node.iri: "; ".join(node.remarks) for node in page.items},
        "in_box": box is not None,
        "nodes": page.showing(names[node.iri] for node in page.items),
    }
    return View("thread.html", values)


def _holders(index: Index, key: str) -> list[str]:
    """The documents that a QPId or file name stands for."""
    kind, _, rest = key.partition(":")
    typed, kinds = (rest, [kind]) if kind in KINDS else (key, KINDS)
    try:
        found = starts_by_kind(index, typed, kinds)
    except SpellingsError:
        return []
    return [start for starts in found.values() for start in starts if "#" not in start]


def _title(index: Index, key: str) -> str:
    if key.startswith(DOCUMENTS):
        return name_of(index, key).text
    kind, _, rest = key.partition(":")
    called = "Nonconformance" if kind == "ncr" else kind.capitalize()
    return f"{called} {rest}" if kind in (*KINDS, *NUMBERS) and rest else key
