"""Check what a server is asked to start with, before anything listens."""

import ipaddress
import logging
import os
import re
import socket
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qifkg.errors import QifkgError
from qifkg.store.reader import OutdatedIndexError, refresh
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import StoreBusyError

TOKEN_VARIABLE = "QIFKG_TOKEN"
_TOKEN = re.compile(r"[!-~]{16,}")
_AUTHORITY = r"https?://(\[[0-9A-Fa-f:.]+\]|[\w.-]+)(:\d{1,5})?"
_ENDPOINT = re.compile(_AUTHORITY + r"(/[\w.~%!$&'()*+,;=:@/?-]*)?", re.ASCII)

_log = logging.getLogger("qifkg")


@dataclass(frozen=True)
class Address:
    family: socket.AddressFamily
    #: The address, as `socket.bind` takes it.
    location: tuple[Any, ...]

    @property
    def loopback(self) -> bool:
        return ipaddress.ip_address(self.location[0]).is_loopback


def address_of(host: str, port: int) -> Address:
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise QifkgError(f"--host {host}: this is not a known address ({error})") from None
    # A name with both kinds of address gets IPv4, which every client can reach.
    family, *_, location = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return Address(family, location)


def token_for(address: Address, file: Path | None, opted_out: bool) -> str | None:
    source = str(file) if file else TOKEN_VARIABLE
    # An empty variable is more likely a secret that failed to load than a wish for no token.
    text = _read(file) if file else os.environ.get(TOKEN_VARIABLE)
    if text is not None and opted_out:
        raise QifkgError(f"--no-token contradicts the token in {source}; drop one of them")
    if text is None and not (address.loopback or opted_out):
        raise QifkgError(
            f"other machines can reach {address.location[0]}, so the server needs a token: set "
            f"{TOKEN_VARIABLE} or give --token-file. With --no-token, anyone may read the store"
        )
    return None if text is None else _checked_token(text.strip(), source)


def allowed_services(endpoints: Iterable[str], token_file: Path | None) -> dict[str, str | None]:
    services: dict[str, str | None] = dict.fromkeys(endpoints)
    if not all(map(_ENDPOINT.fullmatch, services)):
        raise QifkgError(
            "--allow-service takes a URL without a password, such as http://plant-b:8000/sparql"
        )
    for number, line in enumerate(_read(token_file).splitlines() if token_file else (), 1):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if len(words) != 2 or words[0] not in services:
            cause = "expected an endpoint that --allow-service names, a space, and its token"
            raise QifkgError(f"{token_file}:{number}: {cause}")
        services[words[0]] = _checked_token(words[1], f"{token_file}:{number}")
    return services


def allowed_origins(origins: Iterable[str]) -> tuple[str, ...]:
    found = tuple(origin.lower().removesuffix("/") for origin in origins)
    for origin in found:
        if origin != "*" and not re.fullmatch(_AUTHORITY, origin):
            raise QifkgError(f"--allow-origin {origin}: expected * or, say, https://wiki.example")
    return found


def allowed_hosts(names: Iterable[str]) -> tuple[str, ...]:
    for name in (found := tuple(names)):
        if not re.fullmatch(r"[\w.-]+", name, re.ASCII):
            raise QifkgError(f"--allow-host {name}: expected a name, without a scheme or port")
    return found


def prepare(folder: StoreFolder) -> StoreFolder:
    """Make the store if there is none, and bring its index up to date. Return what to serve."""
    if not folder.exists():
        try:
            folder.create()
        except OSError as error:
            raise QifkgError(f"{folder.path}: no store can be made: {error.strerror}") from None
        _log.warning("%s: there was no store here, so an empty one is served", folder.path)
    try:
        return refresh(folder)
    except OutdatedIndexError as error:
        _log.warning("%s", error)
    except StoreBusyError as error:
        _log.warning("%s; queries are answered once it has made an index", error)
    return folder


def _checked_token(token: str, source: str) -> str:
    if not _TOKEN.fullmatch(token):
        raise QifkgError(f"{source}: a token has 16 or more ASCII characters, and no spaces")
    return token


def _read(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise QifkgError(f"{path}: cannot be read: {error.strerror}") from None
    # Windows PowerShell writes UTF-16 by default.
    return data.decode("utf-16" if b"\0" in data else "utf-8-sig", errors="replace")
