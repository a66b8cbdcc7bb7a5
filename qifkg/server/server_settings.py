"""What a server is started with."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qifkg.store.record.folder import StoreFolder

MB = 1 << 20


@dataclass(frozen=True)
class Limits:
    workers: int
    #: Requests that may wait for a worker.
    queue: int
    seconds: float
    #: Bytes of a worker's resident memory, of a request's body and of a result.
    memory: int
    body: int
    result: int


@dataclass(frozen=True)
class Settings:
    folder: StoreFolder
    limits: Limits
    #: Whether only this machine can connect.
    loopback: bool = True
    #: Names that the Host header may give, besides the machine's own.
    hosts: tuple[str, ...] = ()
    origins: tuple[str, ...] = ()
    token: str | None = field(default=None, repr=False)
    #: The endpoints that SERVICE may call, each with its token if it needs one.
    services: Mapping[str, str | None] = field(default_factory=dict, repr=False)
