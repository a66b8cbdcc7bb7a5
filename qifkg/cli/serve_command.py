"""`qifkg serve`"""

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from qifkg.cli import options
from qifkg.cli.console import say


def serve(
    store: options.StoreOption = options.DEFAULT_STORE,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="The address to listen on; 0.0.0.0 for all.")
    ] = "127.0.0.1",
    port: Annotated[
        int, Option(min=0, max=65535, metavar="PORT", help="The port; 0 picks a free one.")
    ] = 8000,
    token_file: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Require the access token in this file (16 or more ASCII characters, no spaces); "
            "by default the environment variable QIFKG_TOKEN.",
        ),
    ] = None,
    no_token: Annotated[
        bool, Option("--no-token", help="Serve other machines without a token.")
    ] = False,
    allow_host: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Another host name that clients use for the server."),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        Option(metavar="ORIGIN", help="A site whose scripts may query (CORS), or * for all."),
    ] = None,
    allow_service: Annotated[
        list[str] | None, Option(metavar="URL", help="An endpoint that SERVICE may call.")
    ] = None,
    service_tokens: Annotated[
        Path | None,
        Option(metavar="FILE", help="Tokens for those endpoints: a URL and its token per line."),
    ] = None,
    workers: Annotated[
        int | None,
        Option(
            min=1,
            metavar="N",
            help="Queries that run at once; by default one per core, from 4 to 8.",
        ),
    ] = None,
    max_waiting: Annotated[
        int, Option(min=0, metavar="N", help="Requests that may wait for a worker.")
    ] = 64,
    timeout: Annotated[
        float,
        Option(min=0.1, metavar="SECONDS", help="The time limit of a query, page or file check."),
    ] = 60,
    max_memory: Annotated[
        int, Option(min=128, metavar="MB", help="The memory limit of each worker process.")
    ] = 2048,
    max_result: Annotated[int, Option(min=1, metavar="MB", help="The largest result.")] = 1024,
    max_body: Annotated[
        int,
        Option(
            min=1, metavar="MB", help="The largest request, and so the largest upload to /check."
        ),
    ] = 1,
    access_log: Annotated[
        Path | None,
        Option(metavar="FILE", help="Append the request log to a file, not to the screen."),
    ] = None,
) -> None:
    """Serve the store, read-only, to browsers and SPARQL clients.

    To serve other machines it needs a token, or --no-token.
    """
    from qifkg.server import listening, startup
    from qifkg.server.server_settings import MB, Limits, Settings
    from qifkg.store.record.folder import StoreFolder

    address = startup.address_of(host, port)
    # Even on two cores, a few long queries should not keep all short ones waiting.
    workers = workers or min(max(os.cpu_count() or 1, 4), 8)
    settings = Settings(
        StoreFolder(store),
        Limits(workers, max_waiting, timeout, max_memory * MB, max_body * MB, max_result * MB),
        loopback=address.loopback,
        hosts=(host, *startup.allowed_hosts(allow_host or ())),
        origins=startup.allowed_origins(allow_origin or ()),
        token=startup.token_for(address, token_file, no_token),
        services=startup.allowed_services(allow_service or (), service_tokens),
    )

    def announce(url: str) -> None:
        say(f"serving {store} at {url} (SPARQL at {url}sparql); Ctrl-C stops it")

    listening.serve(settings, address, access_log, announce)
