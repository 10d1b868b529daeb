"""What keeps the server to this machine and its own page, and limits what may be sent to it."""

import json
import re
from typing import Any

from flask import Response, abort, request

MAX_REQUEST_BYTES, MAX_FILE_BYTES, MAX_RECORD_BYTES = 128 * 1024, 256 * 1024, 2048 * 1024
_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
# A document that stands alone has its style inside it. It may run no script and fetch nothing.
STAND_ALONE_POLICY = _POLICY.replace("default-src 'self'", "default-src 'none'; style-src 'unsafe-inline'")
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def refuse_strangers() -> None:
    """Another site can point a name of its own at this machine, or have a browser send requests here."""
    host = request.headers.get("Host", "").lower()
    if not re.fullmatch(r"(127\.0\.0\.1|localhost)(:\d+)?", host):
        abort(403, "This page answers only to 127.0.0.1 and localhost.")
    is_foreign = request.path != "/" and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if is_foreign or request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}":
        abort(403, "This server answers only its own page.")


def with_headers(response: Response) -> Response:
    """The response, with the headers that tell a browser to trust nothing else."""
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    response.headers["Cache-Control"] = "no-store"
    # Windows takes the type from its registry, which may call a script plain text. No browser would run it then.
    if request.path.endswith(".js") and response.status_code == 200:
        response.mimetype = "text/javascript"
    return response


def body(kind: str, limit: int) -> bytes:
    """The request's body, which must be of this media type and of at most `limit` bytes."""
    if request.mimetype != kind:
        abort(415, f"That request must be sent as {kind}.")
    # A body sent in chunks states no length, and Flask's own limit would cut it off without a word.
    data = b""
    while len(data) <= limit and (more := request.stream.read(limit + 1 - len(data))):
        data += more
    if len(data) > limit:
        abort(413, f"That request is over the limit of {limit // 1024:,} KB.")
    return data


def json_body(limit: int) -> Any:
    """The request's body, parsed."""
    try:
        return json.loads(body("application/json", limit))
    except (ValueError, RecursionError):
        abort(400, "That request is not valid JSON, or is nested too deeply.")
