"""The page's routes."""

import math
import os
import socket
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

from flask import Flask, Response, jsonify, request
from pydantic import Field
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from gpgammon._util.schema import Schema
from gpgammon.analysis.strength.comparison import play_match
from gpgammon.errors import GpgammonError
from gpgammon.exports.playbook import playbook_html
from gpgammon.web import guards, judging, playing, reading, records, turns, watching
from gpgammon.web.jobs import Jobs
from gpgammon.web.library import FIRST_READ, USUAL_PLAYER, Library

HOST = "127.0.0.1"
MAX_MATCH = 10**7
_LONGEST_FILE_NAME = 200


class _Named(Schema):
    name: str


class _Start(Schema):
    text: str | None = None
    seed: int | None = Field(None, ge=0, le=turns.MAX_SEED)
    cube: bool = False


class _JobNumber(Schema):
    job: int


class _Match(Schema):
    player: str
    against: str
    games: int = Field(ge=2, le=MAX_MATCH)


def make_app(folder: Path) -> Flask:
    """The page and its routes, as a WSGI application.

    Args:
        folder: Where the runs and players are. Nothing outside it is read, and nothing is written.

    Returns:
        The application. Call `app.extensions["jobs"].close()` to stop its long work.

    Raises:
        GpgammonError: If there is no such folder.

    Example:
        >>> from pathlib import Path
        >>> from gpgammon.web.server import make_app
        >>> make_app(Path()).test_client().post("/api/start", json={"text": "4HPwATDgc/ABMA 31"}).json["dice"]
        [3, 1]
    """
    app, library, jobs = Flask(__name__, static_folder="page", static_url_path=""), Library(folder), Jobs()
    app.extensions["jobs"] = jobs
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.with_headers)
    app.add_url_rule("/", "page", lambda: app.send_static_file("index.html"))

    @app.errorhandler(Exception)
    def failed(error: Exception) -> tuple[Response, int]:
        if isinstance(error, HTTPException):
            message, status = str(error.description), error.code or 500
        else:
            message, status = library.explain(error), 400 if isinstance(error, GpgammonError | OSError) else 500
        if request.method == "GET":  # a person reads this one
            return Response(message.encode(errors="replace"), mimetype="text/plain"), status
        return jsonify(error=message), status

    @app.get("/playbook")
    def printable_playbook() -> Response:
        page = playbook_html(library.player(request.args.get("name", FIRST_READ)))
        return Response(page.encode(errors="replace"), headers={"Content-Security-Policy": guards.STAND_ALONE_POLICY})

    @app.post("/api/open")
    def open_match() -> Response:
        name = request.args.get("name", "the file")[:_LONGEST_FILE_NAME]
        return jsonify(_plain(records.opened(guards.body("application/octet-stream", guards.MAX_FILE_BYTES), name)))

    for name, (form, answer) in _routes(library, jobs).items():
        app.add_url_rule(f"/api/{name}", name, partial(_answered, form, answer), methods=["POST"])
    return app


def listen(app: Flask, port: int) -> BaseWSGIServer:
    """A server for the application on 127.0.0.1, ready for `serve_forever`. Port 0 takes any that is free.

    Raises:
        GpgammonError: If the port is taken.
    """

    class Quiet(WSGIRequestHandler):
        def log(self, *_: Any) -> None:
            pass

    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise GpgammonError(
            f"cannot listen on port {port}: {os.strerror(error.errno or 0)}. Try another --port"
        ) from None
    with listener:
        return make_server(HOST, port, app, threaded=True, request_handler=Quiet, fd=listener.fileno())


def _routes(library: Library, jobs: Jobs) -> dict[str, tuple[type[Schema], Callable[[Any], Any]]]:
    """For each route, the form of its request and what answers it."""
    player = library.player

    def match(ask: _Match) -> Any:
        players = player(ask.player), player(ask.against)
        return jobs.start(lambda job: play_match(*players, ask.games, 0, job.arena(ask.games)))

    return {
        "players": (Schema, lambda _: {"groups": library.players(), "usual": USUAL_PLAYER, "read": FIRST_READ}),
        "player": (_Named, lambda ask: reading.summary(library, ask.name)),
        "job": (_JobNumber, lambda ask: jobs[ask.job].status()),
        "cancel": (_JobNumber, lambda ask: jobs[ask.job].cancel()),
        "start": (_Start, lambda ask: turns.first_turn(ask.text, ask.seed, ask.cube)),
        "table": (playing.Drawing, playing.table),
        "move": (playing.MoveRequest, lambda ask: playing.move(ask, player(ask.player))),
        "review": (judging.Question, lambda ask: judging.ranking(ask, player(ask.player))),
        "reasons": (judging.Question, lambda ask: judging.reasons(ask, player(ask.player))),
        "cube": (judging.Question, lambda ask: judging.cube_advice(ask, player(ask.player))),
        "rollout": (judging.Question, lambda ask: jobs.start(judging.roll_out, ask, player(ask.player))),
        "save": (records.Record, records.saved),
        "summary": (records.Record, lambda ask: jobs.start(records.summary, ask, library)),
        "read": (_Named, lambda ask: reading.contents(library, ask.name)),
        "map": (_Named, lambda ask: jobs.start(reading.map_of, player(ask.name))),
        "worths": (_Named, lambda ask: jobs.start(reading.worths, player(ask.name))),
        "runs": (Schema, lambda _: watching.listing(library)),
        "curves": (_Named, lambda ask: watching.curves(library, ask.name)),
        "match": (_Match, match),
    }


def _answered(form: type[Schema], answer: Callable[[Any], Any]) -> Response:
    limit = guards.MAX_RECORD_BYTES if form is records.Record else guards.MAX_REQUEST_BYTES
    return jsonify(_plain(answer(form.checked(guards.json_body(limit), "the request"))))


def _plain(data: Any) -> Any:
    """As JSON can hold it. A record of any kind keeps the names of its fields, and infinity and NaN become null."""
    if hasattr(data, "_asdict"):
        return _plain(data._asdict())
    if isinstance(data, Schema) or is_dataclass(data):
        return _plain(vars(data))
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(_plain, data))
    return None if isinstance(data, float) and not math.isfinite(data) else data
