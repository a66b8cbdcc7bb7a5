"""The routes, and the guards around all of them."""

from pathlib import Path
from typing import TextIO

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

from qifkg.errors import QifkgError
from qifkg.reports.stats.html_report import STYLE_SHEET
from qifkg.server.http import login
from qifkg.server.http.access_log import logging_to
from qifkg.server.http.guards import guarding
from qifkg.server.http.responses import failure
from qifkg.server.pages.page_cache import Memory
from qifkg.server.pages.rendering import TEMPLATES
from qifkg.server.pages.routes import PAGES
from qifkg.server.refusals import status_of
from qifkg.server.server_settings import Settings
from qifkg.server.sparql import api_routes, protocol
from qifkg.server.workers.worker_pool import Pool
from qifkg.suggested_commands import with_store

ROUTES: list[BaseRoute] = [
    Route("/sparql", protocol.sparql, methods=["GET", "POST"]),
    Route("/api/queries", api_routes.queries),
    Route("/api/queries/{name}", api_routes.query),
    Route("/examples", api_routes.examples),
    Route("/ontology", api_routes.ontology),
    Route("/shapes", api_routes.shapes),
    Route("/health", api_routes.health),
    Route("/login", login.login, methods=["GET", "POST"]),
    Route("/logout", login.logout, methods=["POST"]),
    Route("/static/stats.css", lambda _: FileResponse(STYLE_SHEET, media_type="text/css")),
    Mount("/static", StaticFiles(directory=Path(__file__).with_name("pages") / "static")),
    *PAGES,
]


def create_app(settings: Settings, pool: Pool, log: TextIO) -> ASGIApp:
    """For HTTP requests only: the caller keeps the pool running."""
    handled = (QifkgError, HTTPException, ClientDisconnect)
    app: ASGIApp = Starlette(routes=ROUTES, exception_handlers=dict.fromkeys(handled, _explain))
    if settings.token:
        app = login.requiring(settings.token, app)
    if settings.origins:
        # Outside the login, since a browser sends no token with its preflight request.
        app = CORSMiddleware(
            app,
            settings.origins,
            ("GET", "POST"),
            ("Authorization",),
            expose_headers=("Qifkg-Warning", "Qifkg-Not-Ruled-Out"),
        )
    app = logging_to(log, settings.token, guarding(settings, app))
    memory = Memory()

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        scope["qifkg.settings"], scope["qifkg.pool"] = settings, pool
        scope["qifkg.memory"], scope["qifkg.templates"] = memory, TEMPLATES
        await app(scope, receive, send)

    return serve


async def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, QifkgError):
        store = request.scope["qifkg.settings"].folder.path
        return failure(request, status_of(error), with_store(str(error), store))
    if not isinstance(error, HTTPException):
        return Response(status_code=499)
    response = failure(request, error.status_code, error.detail)
    response.headers.update(error.headers or {})
    return response
