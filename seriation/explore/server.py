"""The page on a local server, for the one person who was given its address."""

from __future__ import annotations

import json
import re
import secrets
import socket
from collections.abc import Callable
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from constraints import ConstraintError
from seriation.core import limits
from seriation.errors import InputError
from seriation.explore.assets import asset
from seriation.explore.scene import Origin
from seriation.explore.session import Session
from seriation.io.formats.source import Upload

_FILES = {
    "": ("page.html", "text/html"),
    "page.js": ("page.js", "text/javascript"),
    "page.css": ("page.css", "text/css"),
}
_MESSAGE_BYTES = 10_000_000
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _reply(content: Any, status: int = 200) -> Response:
    return Response(json.dumps(content), status, _HEADERS, "application/json")


async def _body(request: Request, most: int, what: str) -> bytes:
    instead = "Load it in Python, and pass the array or DataFrame."
    limits.require_at_most(int(request.headers.get("content-length", 0)), most, what, instead, "bytes")
    content = bytearray()
    async for piece in request.stream():
        content += piece
        limits.require_at_most(len(content), most, what, instead, "bytes")
    return bytes(content)


def application(session: Session, flags: str, token: str, port: int) -> Callable[..., Any]:
    """`flags` are those that a dropped file is first read with."""

    async def file(request: Request) -> Response:
        name, kind = _FILES[request.url.path.rpartition("/")[2]]
        return Response(asset(name), headers=_HEADERS, media_type=kind)

    async def call(request: Request) -> Response:
        try:
            message = json.loads(await _body(request, _MESSAGE_BYTES, "A message"))
        except (ValueError, RecursionError) as error:
            return _reply({"refused": str(error)}, 400)
        return _reply(await run_in_threadpool(session.answer, message))

    async def upload(request: Request) -> Response:
        name = re.split(r"[/\\]", request.query_params.get("name", ""))[-1][:200] or "data"
        try:
            content = await _body(request, limits.FILE_BYTES, "A file")
        except InputError as error:
            return _reply({"refused": str(error)}, 413)
        try:
            await run_in_threadpool(session.drop, Origin(Upload(name, content), flags))
        except ConstraintError as error:
            return _reply({"refused": f"{name} holds constraints on other items. {error}"}, 400)
        return _reply(await run_in_threadpool(session.state))

    routes = [Route(f"/{token}/{path}", file) for path in _FILES]
    routes += [Route(f"/{token}/{work.__name__}", work, methods=["POST"]) for work in (call, upload)]
    inner, hosts = Starlette(routes=routes), (f"127.0.0.1:{port}", f"localhost:{port}")

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        # Another site could reach this port through the user's browser, even under a name of its own.
        headers = Headers(scope=scope)
        host, given = headers.get("host"), scope["path"].removeprefix("/").partition("/")[0]
        is_local = host in hosts and headers.get("origin", f"http://{host}") == f"http://{host}"
        is_allowed = is_local and secrets.compare_digest(given.encode(errors="replace"), token.encode())
        refusal = Response("Open the whole address that the command printed.", 403, _HEADERS, "text/plain")
        await (inner if is_allowed else refusal)(scope, receive, send)

    return guarded


def serve(session: Session, flags: str, announce: Callable[[str], None]) -> None:
    """Listen on a free port, announce the address, and serve until Ctrl-C."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        # Small replies would otherwise wait 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        quiet: Any = {"log_config": None, "access_log": False, "lifespan": "off", "ws": "none", "proxy_headers": False}
        config = uvicorn.Config(application(session, flags, token, port), timeout_graceful_shutdown=2, **quiet)
        try:
            announce(f"http://127.0.0.1:{port}/{token}/")
            uvicorn.Server(config).run([listener])
        finally:
            session.cancel()
