"""Credentials: from the environment, into a header, and nowhere else."""

import base64
import hashlib
import os
import re
import threading
import urllib.request as web
from collections.abc import Callable
from email.message import Message
from urllib.parse import quote

from qifkg.store.remote.remote_settings import VARIABLES, RemoteError

_HASHES = {"MD5": "md5", "SHA-256": "sha256"}


class _Digest(web.AbstractDigestAuthHandler):
    """urllib's arithmetic, which lacks SHA-256, for one challenge."""

    def __init__(self, url: str, user: str, password: str, challenge: dict[str, str]) -> None:
        passwords = web.HTTPPasswordMgrWithDefaultRealm()
        passwords.add_password(None, url, user, password)
        super().__init__(passwords)
        self.challenge = challenge

    def get_algorithm_impls(
        self, algorithm: str
    ) -> tuple[Callable[[str], str], Callable[[str, str], str]]:
        def hashed(text: str) -> str:
            return hashlib.new(_HASHES[algorithm.upper()], text.encode()).hexdigest()

        return hashed, lambda secret, data: hashed(f"{secret}:{data}")


class Credentials:
    """Without the variables nothing is sent, so whoever only reads an open server needs none."""

    def __init__(self, auth: str) -> None:
        self._auth = auth
        values = [os.environ.get(name, "") for name in VARIABLES[auth]]
        self._values = [value.strip() for value in values] if auth == "bearer" else values
        self.given = bool(self._values) and all(self._values)
        self._basic = base64.b64encode(os.fsencode(":".join(values))).decode()
        # A server counts the uses of a challenge, so each thread answers its own.
        self._thread = threading.local()
        if self.given and auth != "basic" and not re.fullmatch(r"[ !#-~]+", self._values[0]):
            raise RemoteError(f"{VARIABLES[auth][0]} has a character that no header can carry")

    def _digests(self) -> dict[str, _Digest]:
        return vars(self._thread)

    def lacks_challenge(self, url: str) -> bool:
        return self._auth == "digest" and self.given and _place(url) not in self._digests()

    def forget_challenge(self, url: str) -> None:
        self._digests().pop(_place(url), None)

    def take_challenge(self, url: str, headers: Message) -> bool:
        """Whether a refusal with these headers can be answered."""
        offers = headers.get_all("WWW-Authenticate", []) if self._auth == "digest" else []
        for offer in offers if self.given else ():
            scheme, _, rest = offer.partition(" ")
            pairs = re.findall(r'([\w-]+)=(?:"([^"]*)"|([^\s,]+))', rest)
            fields = {name.lower(): quoted or bare for name, quoted, bare in pairs}
            known = fields.get("algorithm", "MD5").upper() in _HASHES
            if scheme.lower() == "digest" and known and "auth" in _qualities(fields):
                fields |= {"qop": "auth"} if "qop" in fields else {}
                user, password = self._values
                self._digests()[_place(url)] = _Digest(_place(url), user, password, fields)
                return True
        return False

    def sign(self, request: web.Request) -> None:
        if not self.given:
            return
        if self._auth == "basic":
            request.add_unredirected_header("Authorization", f"Basic {self._basic}")
        elif self._auth == "bearer":
            request.add_unredirected_header("Authorization", f"Bearer {self._values[0]}")
        elif digest := self._digests().get(_place(request.full_url)):
            answer = digest.get_authorization(request, digest.challenge)
            request.add_unredirected_header("Authorization", f"Digest {answer}")

    def advice(self) -> str:
        names = " and ".join(VARIABLES[self._auth])
        if not names:
            return "run `qifkg remote set` again, with --auth to name the kind of credentials"
        if self.given:
            return f"it does not accept {names} as {self._auth} credentials for this"
        return f"set {names}"

    def scrubbed(self, text: str) -> str:
        """A server may repeat a request's headers in its error page."""
        secrets = [self._basic, self._values[-1], quote(self._values[-1])] if self.given else []
        for secret in secrets:
            text = text.replace(secret, "***")
        return re.sub(r"(?i)\bresponse=\S+", "response=***", text)


def _place(url: str) -> str:
    return url.partition("?")[0]


def _qualities(fields: dict[str, str]) -> list[str]:
    return [quality.strip() for quality in fields.get("qop", "auth").split(",")]
