"""One triple on the server, changed with every write, by which a store knows its own index.

A store notes each mark before it sends it. So a server with no mark was emptied, and one with a
mark that was not noted belongs to another store, or to a copy of this one, or was set back in time.
A mark ends in the version of the index.
"""

import secrets
from pathlib import Path

from qifkg.rdf.terms import BASE
from qifkg.store.index import index_version
from qifkg.store.record.disk import flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote.endpoint import Endpoint

MARK_GRAPH = BASE + "remote"
MARK_PREDICATE = MARK_GRAPH + "#mark"
_MARKED = f"<{MARK_GRAPH}> <{MARK_PREDICATE}>"
_WRITING = "writing-"

TAKE_OVER = "`qifkg remote set` with --take-over replaces it with this store's"
NO_UNION = (
    "the server's default graph is not the union of its named graphs, so queries would find "
    "nothing; turn that on (for Oxigraph, `oxigraph serve --union-default-graph`)"
)


def is_writing(mark: str) -> bool:
    return mark.startswith(_WRITING)


def on_server(endpoint: Endpoint) -> str | None:
    pattern = f"{{ GRAPH <{MARK_GRAPH}> {{ {_MARKED} ?mark }} }} UNION {{ {_MARKED} ?united }}"
    rows = endpoint.rows("?mark ?united", pattern)
    found = sorted(mark.value for mark, _ in rows if mark is not None)
    if found and all(united is None for _, united in rows):
        raise endpoint.error(NO_UNION)
    return "+".join(found) or None


def own(folder: StoreFolder, endpoint: Endpoint) -> str | None:
    """The server's mark, which must be this store's if there is one."""
    while True:
        noted = _noted(folder)
        mark = on_server(endpoint)
        if mark and mark in noted and index_version.is_newer(mark):
            raise index_version.NewerIndexError(
                f"{endpoint.remote.query}: "
                f"{index_version.left_alone(index_version.version_in(mark))} Upgrade qifkg. To go "
                f"back to this release instead, {TAKE_OVER}"
            )
        if mark is None or mark in noted:
            return mark
        # Otherwise a writer has moved on meanwhile.
        if noted == _noted(folder):
            raise endpoint.error(
                "the server holds the index of another store, of a copy of this one, or of another "
                f"time. Give each store a dataset of its own; {TAKE_OVER}"
            )


def require(folder: StoreFolder, endpoint: Endpoint) -> str:
    mark = own(folder, endpoint)
    if mark is None:
        raise endpoint.error(
            "the server no longer holds the store's index: it was emptied or replaced. "
            "Nothing is lost; `qifkg reindex` fills it again"
        )
    return mark


def advance(folder: StoreFolder, endpoint: Endpoint, old: str | None, *, writing: bool) -> None:
    new = (_WRITING if writing else "") + f"{secrets.token_hex(12)}-{index_version.stamp()}"
    note(folder, old, new)
    endpoint.put(MARK_GRAPH, f'{_MARKED} "{new}" .\n'.encode())
    note(folder, new)


def note(folder: StoreFolder, *marks: str | None) -> None:
    write_whole(_path(folder), "".join(f"{mark}\n" for mark in marks if mark).encode())
    flush_folder(folder.path)


def _noted(folder: StoreFolder) -> list[str]:
    try:
        return _path(folder).read_text(encoding="utf-8", errors="replace").splitlines()
    except FileNotFoundError:
        return []


def _path(folder: StoreFolder) -> Path:
    # Not in index/, which may be deleted at will.
    return folder.path / "remote.marks"
