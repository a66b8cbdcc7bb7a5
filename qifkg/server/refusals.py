"""Why a request gets no answer, and the HTTP status that says so."""

from qifkg.errors import AmbiguousKeyError, QifkgError, StoreError, UnknownKeyError

_STATUSES = {UnknownKeyError: 404, AmbiguousKeyError: 409, StoreError: 503}


class Refusal(QifkgError):
    def __init__(self, status: int, message: str) -> None:
        # Both go to Exception so that the error survives the trip from a worker process.
        super().__init__(status, message)
        self.status = status
        self.message = message

    def __str__(self) -> str:
        return self.message


def status_of(error: QifkgError) -> int:
    if isinstance(error, Refusal):
        return error.status
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400)
