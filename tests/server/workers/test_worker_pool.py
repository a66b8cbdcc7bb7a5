import asyncio

import pytest

from qifkg.errors import QifkgError
from qifkg.server.refusals import status_of
from qifkg.server.server_settings import MB, Limits, Settings
from qifkg.server.workers.worker_pool import Pool
from qifkg.store.record.folder import StoreFolder
from tests.server.workers import jobs


def test_any_function_runs_under_the_same_limits_and_guards(demo_store, mock):
    limits = Limits(workers=1, queue=1, seconds=60, memory=1024 * MB, body=MB, result=MB)
    pool = Pool(Settings(StoreFolder(demo_store), limits, services={f"{mock.url}/ok": None}))
    query = f"SELECT ?x {{ SERVICE <{mock.url}/ok> {{ ?s ?p ?x }} }}"

    async def never():
        return False

    async def refusal(function, *arguments, seconds=None):
        with pytest.raises(QifkgError) as raised:
            await pool.run((function, arguments), never, seconds)
        return status_of(raised.value), str(raised.value)

    async def scenario():
        async with pool.running():
            assert await refusal(jobs.unknown) == (404, "no such part")
            assert await refusal(jobs.faulty) == (500, "the server failed; its log says why")
            assert (await refusal(jobs.values, query.replace("/ok", "/no")))[0] == 403
            assert (await refusal(jobs.endless, seconds=0.1))[0] == 504
            assert await pool.run((jobs.values, (query,)), never) == (demo_store, ["1"])

    asyncio.run(scenario())
