"""Who may use the app: the one person who has its address, from its own pages."""

import secrets
from http import HTTPStatus

from flask import Flask, abort, redirect, request
from werkzeug import Response

from ..instances.tables.sheets import MOST_BYTES
from ..models.messages.language import say

HOST = "127.0.0.1"
MOST_UPLOADED = MOST_BYTES  # in one request

_POLICY = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self' 'unsafe-inline'",  # untranslated: Plotly styles its charts in place
    "img-src": "'self' data: blob:",  # untranslated
    "connect-src": "'self'",
    "frame-src": "'self'",
    "form-action": "'self'",
    "frame-ancestors": "'none'",
    "base-uri": "'none'",
}
# A stored report may have come from anyone. In a sandbox, its scripts have no part in the app's origin.
FOR_A_REPORT = (  # untranslated
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data: blob:; frame-ancestors 'self'"
)


def guard(site: Flask, key: str, port: int) -> None:
    """Refuse every request with another Host or Origin, or with neither the key nor the cookie that stands for it."""
    host, cookie = f"{HOST}:{port}", f"maintopt-key-{port}"  # a browser shares cookies between ports
    site.config.update(MAX_CONTENT_LENGTH=MOST_UPLOADED, MAX_FORM_MEMORY_SIZE=20_000_000)

    def is_the_key(text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), key.encode())

    @site.before_request
    def admit() -> Response | None:
        is_a_change = request.method not in ("GET", "HEAD")
        origin = request.headers.get("origin", "" if is_a_change else f"http://{host}")
        if request.headers.get("host") != host or origin != f"http://{host}":
            abort(HTTPStatus.FORBIDDEN, say("This page answers only its own address on this computer."))
        if not is_a_change and is_the_key(request.args.get("key", "")):
            home = redirect("/")
            home.set_cookie(cookie, key, httponly=True, samesite="strict")
            return home
        if not is_the_key(request.cookies.get(cookie, "")):
            abort(HTTPStatus.FORBIDDEN, say("Open the whole address that maintopt printed when it started."))
        return None

    @site.after_request
    def restrain(response: Response) -> Response:
        policy = "; ".join(f"{name} {sources}" for name, sources in _POLICY.items())
        response.headers.setdefault("Content-Security-Policy", policy)
        response.headers.setdefault("Cache-Control", "no-cache")
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        return response
