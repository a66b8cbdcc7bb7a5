"""Move a store's index to a server, and back."""

from qifkg.store import checkpoints
from qifkg.store.disk import explained
from qifkg.store.folder import StoreFolder
from qifkg.store.indexing import Progress
from qifkg.store.remote import marks, quads, settings
from qifkg.store.remote.endpoint import Endpoint
from qifkg.store.remote.settings import Remote, RemoteError
from qifkg.store.remote.trial import tried
from qifkg.store.writer import writing


def move_to(
    folder: StoreFolder,
    remote: Remote,
    *,
    take_over: bool = False,
    jobs: int = 1,
    wait: float | None = None,
    progress: Progress | None = None,
) -> list[str]:
    """Return a message for each document left out. A server that is refused changes nothing."""
    endpoint = Endpoint(remote)
    if not take_over:
        _require_free(folder, endpoint)
    remote = tried(remote)
    with explained(folder.path):
        folder.create()
    with writing(folder, "remote set", wait=wait, jobs=jobs, progress=progress) as writer:
        mark = marks.on_server(endpoint) if take_over else marks.own(folder, endpoint)
        checkpoints.withdraw(folder)
        marks.note(folder, mark)
        settings.save(folder, remote)
        return writer.index()


def _require_free(folder: StoreFolder, endpoint: Endpoint) -> None:
    if marks.own(folder, endpoint) is None and quads.own_graphs(endpoint):
        raise endpoint.error(f"the server holds a qifkg graph from elsewhere; {marks.TAKE_OVER}")


def move_back(
    folder: StoreFolder,
    *,
    drop: bool = False,
    jobs: int = 1,
    wait: float | None = None,
    progress: Progress | None = None,
) -> list[str]:
    """Unless `drop`, the server is not needed: it may be gone for good."""
    with writing(folder, "remote unset", wait=wait, jobs=jobs, progress=progress) as writer:
        if not folder.remote.exists():
            raise RemoteError(f"{folder.path}: the index is not on a server")
        remote = settings.load(folder) if drop else None
        endpoint = Endpoint(remote) if remote else None
        is_ours = endpoint and marks.own(folder, endpoint)
        checkpoints.withdraw(folder)
        if endpoint and is_ours:
            endpoint.drop([*sorted(quads.own_graphs(endpoint)), marks.MARK_GRAPH])
        settings.save(folder, None)
        return writer.index()
