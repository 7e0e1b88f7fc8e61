"""Who may reach the page: a browser on this machine that holds the token, and no other site within it."""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # with "no-referrer", browsers may send `Origin: null`
    "X-Content-Type-Options": "nosniff",
}


class Keys:
    """The token is in every address, and not in a cookie, which would go to every other port of this host."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.token = secrets.token_urlsafe(24)
        self._ticket: str | None = None

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    def address_for_once(self) -> str:
        """For a browser's command line, which every user of the machine can read."""
        self._ticket = secrets.token_urlsafe(24)
        return f"http://{LOOPBACK}:{self.port}/?ticket={self._ticket}"

    def redeem(self, ticket: str) -> bool:
        good = self._ticket is not None and _same(ticket, self._ticket)
        if good:
            self._ticket = None
        return good


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Guard:
    """Admits `/?token=TOKEN` and `/TOKEN/…`. The application behind it sees paths without the token."""

    def __init__(self, app: ASGIApp, keys: Keys, most_bytes: int) -> None:
        self._app, self._keys, self._most_bytes = app, keys, most_bytes
        port = "" if keys.port == 80 else f":{keys.port}"
        self._hosts = {LOOPBACK + port, "localhost" + port}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] != "http":
            return
        if answer := self._own_answer(scope):
            await answer(scope, receive, send_guarded)
            return
        path = "/" + scope["path"][1:].partition("/")[2]
        await self._app({**scope, "path": path}, receive, send_guarded)

    def _own_answer(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if (host := headers.get("host")) not in self._hosts:
            return PlainTextResponse(f"This page answers only at {LOOPBACK}.", 403)
        own, reading = f"http://{host}", scope["method"] in ("GET", "HEAD")
        if headers.get("origin", own if reading else None) != own:
            return PlainTextResponse("This page takes no requests from other sites.", 403)

        query = {
            name: values[0] for name, values in parse_qs(scope["query_string"].decode("latin-1")).items()
        }
        front = scope["path"] == "/"
        if front and self._keys.redeem(query.get("ticket", "")):
            return RedirectResponse(f"/?token={self._keys.token}", 303)
        token = query.get("token", "") if front else scope["path"][1:].partition("/")[0]
        if not _same(token, self._keys.token):
            return PlainTextResponse("Open the address that `tmb-survey serve` printed, with its token.", 403)

        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > self._most_bytes:
            return PlainTextResponse(f"That is over {self._most_bytes // 10**6} MB.", 413)
        return None
