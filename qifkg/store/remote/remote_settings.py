"""Which server holds a store's index. This is kept in the store, and so holds no credentials."""

import json
import re
from dataclasses import asdict, dataclass
from urllib.parse import parse_qsl, urlsplit

from qifkg.errors import StoreError
from qifkg.store.record.disk import flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder

#: The environment variables that each kind of authentication reads.
VARIABLES = {
    "none": (),
    "basic": ("QIFKG_REMOTE_USER", "QIFKG_REMOTE_PASSWORD"),
    "digest": ("QIFKG_REMOTE_USER", "QIFKG_REMOTE_PASSWORD"),
    "bearer": ("QIFKG_REMOTE_TOKEN",),
}
_SECRET = re.compile(r"pass|pwd|token|secret|key|auth|credential|signature|^sig$", re.IGNORECASE)


class RemoteError(StoreError):
    """A server that cannot be reached, refuses, or does not hold the store's whole index."""


@dataclass(frozen=True)
class Remote:
    query: str
    update: str
    graph_store: str
    #: A key of `VARIABLES`.
    auth: str = "none"
    #: Whether the server keeps every value and evaluates queries as the embedded index does.
    evaluates: bool = True

    def __post_init__(self) -> None:
        _check_url("query", self.query)
        _check_url("update", self.update)
        _check_url("graph store", self.graph_store)
        if self.auth not in VARIABLES:
            raise RemoteError(f"the authentication is none of {', '.join(VARIABLES)}")


def _check_url(role: str, url: str) -> None:
    """No message repeats the URL: what is wrong with it may be a password."""
    try:
        parts = urlsplit(url)
        names = [name for name, _ in parse_qsl(parts.query)]
        if "@" in parts.netloc + parts.fragment or any(map(_SECRET.search, names)):
            raise RemoteError(
                f"the {role} URL holds credentials, which must not be stored; "
                "give them in the environment, with --auth"
            )
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound or "#" in url or not re.fullmatch(r"[!-~]+", url):
        raise RemoteError(f"the {role} URL is not of the form http(s)://host[:port]/path")


def load(folder: StoreFolder) -> Remote | None:
    try:
        return Remote(**json.loads(folder.remote.read_bytes()))
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError, AttributeError, RemoteError) as error:
        raise RemoteError(
            f"{folder.remote}: cannot be read ({error}); run `qifkg remote set` or `unset`"
        ) from None


def save(folder: StoreFolder, remote: Remote | None) -> None:
    if remote:
        write_whole(folder.remote, f"{json.dumps(asdict(remote), indent=2)}\n".encode())
    else:
        folder.remote.unlink(missing_ok=True)
    flush_folder(folder.path)
