"""How fast each kind of player plays."""

import importlib
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

from gpgammon.benchmark.timing import Measure, compared, match_timer, timer
from gpgammon.players.loading import load_player
from gpgammon.players.networks import NetworkPlayer, Shape


def engine_speed(turns: int) -> Iterator[Measure]:
    """Games a second against Pubeval on one core, beside Open Sage's C++ if it is installed."""
    pubeval, rng = load_player("pubeval"), np.random.default_rng(0)
    players = {
        "pubeval": pubeval,
        "reference (330 nodes)": load_player("reference"),
        **{name: load_player(name) for name in ("gp-best", "gp-2000", "gp-6000", "td-terminals", "td-terminals:1")},
    }
    for name, shape in (
        ("linear network", Shape(198, 0)),
        ("20 hidden units", Shape(197, 20)),
        ("80 hidden units", Shape(198, 80, 5)),
    ):
        players[name] = NetworkPlayer(shape, rng.normal(0, 0.1, shape.weights))
    timers = {name: match_timer(player, pubeval, 1) for name, player in players.items()}
    timers["reference on two workers"] = match_timer(players["reference (330 nodes)"], pubeval, 2)
    peer = "Open Sage"
    if sage := _open_sage():
        timers = {peer: timer(lambda games: sage.play_games_pubeval(games, 1, n_threads=1)), **timers}
    rates = [{name: each() for name, each in timers.items()} for _ in range(turns)]
    for name in timers:
        base, base_name = ("reference (330 nodes)", "one worker") if "two workers" in name else (peer, peer)
        ratios = [turn[name] / turn[base] for turn in rates if base in turn and name != base]
        yield compared(name, median(turn[name] for turn in rates), "games/s", ratios, base_name)


def _open_sage() -> Any:
    try:
        importlib.import_module("bgsage")
        return importlib.import_module("bgbot_cpp")
    except ImportError:
        return None
