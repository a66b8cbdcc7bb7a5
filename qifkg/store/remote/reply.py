"""What a server says to a request."""

from dataclasses import dataclass
from email.message import Message

from qifkg.version import __version__

#: The name by which requests introduce themselves.
AGENT = f"qifkg/{__version__}"


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Message
    body: bytes
