"""The errors that qifkg raises for input or usage that it cannot handle."""

from collections.abc import Iterable


class QifkgError(Exception):
    """Base of every error whose message is meant for the user as it stands."""


class InputError(QifkgError):
    """A file that cannot be read as a QIF document.

    Attributes:
        file, line, cause: Where reading stopped, and why. `line` may be None.
    """

    def __init__(self, file: str, cause: str, line: int | None = None) -> None:
        # All three go to Exception so that the error survives the trip from a worker process.
        super().__init__(file, cause, line)
        self.file = file
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        where = f"{self.file}:{self.line}" if self.line else self.file
        return f"{where}: {self.cause}"


class StoreError(QifkgError):
    """A store that is absent, locked, damaged, of a newer format, or cannot be written."""


class QueryError(QifkgError):
    """A query that is unknown or malformed, or a parameter that is wrong."""


class UnknownKeyError(QifkgError):
    """A key (QPId, serial number, file name) that names nothing in the store."""


class AmbiguousKeyError(QifkgError):
    """A key that names several things where one is needed. The message lists them.

    Attributes:
        documents: The digests of the candidates' documents, where the message does not say whence
            they came.
    """

    documents: tuple[str, ...] = ()

    def among(self, documents: Iterable[str | None]) -> "AmbiguousKeyError":
        """This error, with its `documents`."""
        self.documents = tuple(filter(None, documents))
        return self
