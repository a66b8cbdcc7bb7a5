"""A pool whose workers are those of a Dask cluster."""

from concurrent.futures import CancelledError, Executor
from typing import Any

from qifkg.errors import QifkgError, StoreError
from qifkg.store.index import index_version
from qifkg.store.index.process_pool import Pool
from qifkg.version import __version__

_SECONDS_TO_CONNECT = 30


class ClusterPool(Pool):
    """Tasks carry their files, so the workers need qifkg and nothing else.

    The scheduler gives the tasks of a worker that dies to another. Tasks change nothing, so that
    does no harm.
    """

    shares_disk = False

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise QifkgError('--scheduler needs Dask: pip install ".[cluster]"') from None
        self._address = address
        try:
            self._client: Any = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise QifkgError(f"{address}: no Dask scheduler answers there: {error}") from None
        try:
            super().__init__(self._checked_threads())
        except BaseException:
            self._client.close()
            raise

    def _checked_threads(self) -> int:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
            theirs = set(self._client.run(_release).values())
        except TimeoutError:
            raise QifkgError(f"{self._address}: the cluster has no workers") from None
        except (ImportError, AttributeError, OSError) as error:
            raise QifkgError(
                f"{self._address}: a worker cannot run this release of qifkg: {error}"
            ) from None
        # Another release might give another graph for the same file.
        if others := sorted(theirs - {_release()}):
            raise QifkgError(
                f"{self._address}: a worker has another release of qifkg, {others[0]}, than this "
                f"one, {_release()}; install the same on every machine"
            )
        return max(1, sum(self._client.nthreads().values()))

    def is_worth_it(self, size: int, count: int) -> bool:
        return True

    @property
    def fatal(self) -> tuple[type[BaseException], ...]:
        from distributed import KilledWorker

        return (KilledWorker, CancelledError, OSError)

    def failure(self, error: BaseException) -> StoreError:
        cause = str(error).partition("\n")[0] or type(error).__name__
        return StoreError(f"{self._address}: the cluster failed ({cause}); run the command again")

    def start(self) -> Executor:
        executor: Executor = self._client.get_executor(pure=False)
        return executor

    def close(self) -> None:
        self._client.close()


def _release() -> str:
    return f"{__version__} (index version {index_version.INDEX_VERSION})"
