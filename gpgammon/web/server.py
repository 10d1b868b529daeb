"""The page's routes."""

import math
import os
import socket
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from flask import Flask, Response, jsonify, request
from pydantic import Field
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from gpgammon._util.schema import Schema
from gpgammon.analysis.strength.comparison import play_match
from gpgammon.errors import GpgammonError, describe_error
from gpgammon.exports.playbook import playbook_html
from gpgammon.web import guards, judging, playing, reading, records, turns, watching
from gpgammon.web.jobs import Jobs
from gpgammon.web.library import USUAL_PLAYER, Library

HOST = "127.0.0.1"
MAX_MATCH = 10**7
_LONGEST_FILE_NAME = 200
S = TypeVar("S", bound=Schema)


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
            return jsonify(error=error.description), error.code or 500
        status = 400 if isinstance(error, GpgammonError | OSError) else 500
        return jsonify(error=watching.without_root(describe_error(error), library)), status

    _route(app, "players", Schema, lambda _: _players(library))
    _route(app, "player", _Named, lambda ask: reading.summary(library.player(ask.name)))
    _route(app, "job", _JobNumber, lambda ask: jobs[ask.job].status())
    _route(app, "cancel", _JobNumber, lambda ask: jobs[ask.job].cancel())
    for add_routes in (_add_play_routes, _add_read_routes, _add_runs_routes):
        add_routes(app, library, jobs)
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


def _add_play_routes(app: Flask, library: Library, jobs: Jobs) -> None:
    def summary(ask: records.Record) -> Any:
        name = records.judge_of_review(library.player(ask.player)) or ask.player
        return jobs.start(partial(records.summary, ask.model_copy(update={"player": name}), library.player(name)))

    def roll_out(ask: judging.Question) -> Any:
        return jobs.start(partial(judging.roll_out, ask, library.player(ask.player)))

    @app.post("/api/open")
    def open_match() -> Response:
        name = request.args.get("name", "the file")[:_LONGEST_FILE_NAME]
        return jsonify(records.opened(guards.body("application/octet-stream", guards.MAX_FILE_BYTES), name))

    _route(app, "start", _Start, lambda ask: turns.first_turn(ask.text, ask.seed, ask.cube).model_dump())
    _route(app, "table", playing.Drawing, playing.table)
    _route(app, "move", playing.Choice, lambda ask: playing.move(ask, library.player(ask.player)))
    _route(app, "review", judging.Question, lambda ask: judging.ranking(ask, library.player(ask.player)))
    _route(app, "reasons", judging.Question, lambda ask: judging.reasons(ask, library.player(ask.player)))
    _route(app, "cube", judging.Question, lambda ask: judging.cube_advice(ask, library.player(ask.player)))
    _route(app, "rollout", judging.Question, roll_out)
    _route(app, "save", records.Record, records.saved, guards.MAX_RECORD_BYTES)
    _route(app, "summary", records.Record, summary, guards.MAX_RECORD_BYTES)


def _add_read_routes(app: Flask, library: Library, jobs: Jobs) -> None:
    @app.get("/playbook")
    def printable_playbook() -> Response:
        page = playbook_html(library.player(request.args.get("name", USUAL_PLAYER)))
        return Response(page.encode(errors="replace"), headers={"Content-Security-Policy": guards.STAND_ALONE_POLICY})

    _route(app, "read", _Named, lambda ask: reading.contents(library, ask.name))
    _route(app, "map", _Named, lambda ask: jobs.start(partial(reading.map_of, library.player(ask.name))))
    _route(app, "worths", _Named, lambda ask: jobs.start(partial(reading.worths, library.player(ask.name))))


def _add_runs_routes(app: Flask, library: Library, jobs: Jobs) -> None:
    def match(ask: _Match) -> Any:
        players = library.player(ask.player), library.player(ask.against)
        return jobs.start(lambda job: asdict(play_match(*players, ask.games, 0, job.arena(ask.games))))

    _route(app, "runs", Schema, lambda _: watching.listing(library))
    _route(app, "curves", _Named, lambda ask: watching.curves(library, ask.name))
    _route(app, "match", _Match, match)


def _route(
    app: Flask, name: str, form: type[S], answer: Callable[[S], Any], limit: int = guards.MAX_REQUEST_BYTES
) -> None:
    def view() -> Response:
        return jsonify(_finite(answer(form.checked(guards.json_body(limit), "the request"))))

    app.add_url_rule(f"/api/{name}", name, view, methods=["POST"])


def _players(library: Library) -> dict[str, Any]:
    def row(name: str) -> dict[str, Any]:
        strength = library.strength(name)
        return {"name": name, "strength": strength and strength._asdict()}

    groups = [(heading, list(map(row, names))) for heading, names in library.player_names().items()]
    return {"groups": groups, "usual": USUAL_PLAYER}


def _finite(data: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(_finite, data))
    return None if isinstance(data, float) and not math.isfinite(data) else data
