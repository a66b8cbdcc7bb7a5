"""Move a store's index to a server, and back."""

from qifkg.store.index import checkpoints, index_version
from qifkg.store.progress import Progress
from qifkg.store.record.disk import explained
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import ownership, quad_transfer, remote_settings
from qifkg.store.remote.endpoint import Endpoint
from qifkg.store.remote.remote_settings import Remote, RemoteError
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
    index_version.refuse_newer(folder)
    endpoint = Endpoint(remote)
    if not take_over:
        _require_free(folder, endpoint)
    remote = tried(remote)
    with explained(folder.path):
        folder.create()
    with writing(folder, "remote set", wait=wait, jobs=jobs, progress=progress) as writer:
        mark = ownership.on_server(endpoint) if take_over else ownership.own(folder, endpoint)
        checkpoints.withdraw(folder)
        ownership.note(folder, mark)
        if mark and index_version.is_newer(mark):
            ownership.advance(folder, endpoint, mark, writing=True)
        remote_settings.save(folder, remote)
        return writer.index()


def _require_free(folder: StoreFolder, endpoint: Endpoint) -> None:
    if ownership.own(folder, endpoint) is None and quad_transfer.own_graphs(endpoint):
        raise endpoint.error(
            f"the server holds a qifkg graph from elsewhere; {ownership.TAKE_OVER}"
        )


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
        remote = remote_settings.load(folder) if drop else None
        endpoint = Endpoint(remote) if remote else None
        is_ours = endpoint and ownership.own(folder, endpoint)
        checkpoints.withdraw(folder)
        if endpoint and is_ours:
            endpoint.drop([*sorted(quad_transfer.own_graphs(endpoint)), ownership.MARK_GRAPH])
        remote_settings.save(folder, None)
        return writer.index()
