"""How fast a learner of the user's own can play and read boards. These are by CPU time, so for one core."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import count
from time import process_time
from typing import Any

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.analysis.explaining.hints import chances
from gpgammon.analysis.strength.tournaments import play_matches
from gpgammon.benchmark.timing import Measure, compared, in_turns
from gpgammon.players.arrays import terminal_values
from gpgammon.players.games import Games, Plays
from gpgammon.players.outside import batch_player
from gpgammon.position import Position

BATCH = 1024
_CALLS, _SPIEL_GAMES, _PGX_STEPS = 200, 50, 10
# A game of random play has about this many.
_RANDOM_TURNS = 98
# Running the rearmost checkers keeps games to the usual length.
_ENEMY_WEIGHTS, _PLAYER_WEIGHTS = np.arange(1.0, 26.0), -(np.arange(1.0, 26.0) ** 2)


def games_speed(turns: int) -> Iterator[Measure]:
    """Self-play through `Games`, against `batch_player` and against whichever peers are installed."""
    rng, model = np.random.default_rng(0), batch_player(_linear)
    peers: dict[str, Callable[[], float]] = {}
    for name, peer in (("OpenSpiel", _open_spiel), ("pgx", _pgx)):
        with suppress(ImportError):
            peers[name] = peer()
    plays, opening = Games(BATCH).plays(), [Position.opening()]
    boards = np.stack([plays.player, plays.enemy], axis=1)[:BATCH]
    # No random player reads the boards, here or in a peer.
    jobs: dict[str, Callable[[], float]] = {
        "random": partial(_self_play, lambda plays: rng.random(len(plays))),
        "batch_player": lambda: play_matches([(model, model)], BATCH, workers=1).size,
        "linear": partial(_self_play, lambda plays: _linear(plays.player, plays.enemy, plays.race)),
        "terminals": partial(_self_play, _reads_terminals, BATCH // 8),
        "one row": lambda: len([terminal_values(opening) for _ in range(_CALLS)]),
        "chances": lambda: len(np.atleast_1d(chances(boards).win)),
    }
    with one_thread():
        timers = {name: partial(_rate, job) for name, job in (peers | jobs).items()}
        # The first turn compiles.
        rates = {name: each[1:] for name, each in in_turns(timers, 1 + turns).items()}
    yield from (compared(f"random play in {name}", rates[name], "games/s") for name in peers)
    faster = max(peers, key=lambda name: np.median(rates[name]), default="")
    yield compared("random play through Games", rates["random"], "games/s", faster, rates.get(faster, ()))
    yield compared("a linear model through batch_player", rates["batch_player"], "games/s")
    yield compared("the same through Games", rates["linear"], "games/s", "batch_player", rates["batch_player"])
    yield compared("a model that reads terminal_values", rates["terminals"], "games/s")
    yield compared("terminal_values on one row", [1000 / rate for rate in rates["one row"]], "ms")
    yield compared(f"chances on {BATCH:,} rows", rates["chances"], "rows/s")


def _rate(job: Callable[[], float]) -> float:
    started = process_time()
    return job() / max(process_time() - started, 1e-9)


def _self_play(score: Callable[[Plays], Any], size: int = 0) -> int:
    games = Games(size or BATCH, seed=1)
    while not games.done.all():
        games.step(score(games.plays()))
    return len(games)


def _linear(player: np.ndarray, enemy: np.ndarray, _race: Any) -> Any:
    """The cheapest of models, so that the engine's share of the time is the largest."""
    return player @ _PLAYER_WEIGHTS + enemy @ _ENEMY_WEIGHTS


def _reads_terminals(plays: Plays) -> Any:
    values, names = terminal_values(np.stack([plays.player, plays.enemy], axis=1), tree="contact")
    return values[:, names.index("Enemy-Pip")] - values[:, names.index("Total-Hit-Prob")] / 9


def _open_spiel() -> Callable[[], float]:
    """Its own loop and random players, which are all in C++."""
    spiel, seeds = import_module("pyspiel"), count()
    game, bots = spiel.load_game("backgammon"), [spiel.make_uniform_random_bot(seat, seat) for seat in (0, 1)]
    return lambda: len([spiel.evaluate_bots(game.new_initial_state(), bots, next(seeds)) for _ in range(_SPIEL_GAMES)])


def _pgx() -> Callable[[], float]:
    """A whole batch would take minutes. Every step does the same work, so its games are estimated from a few turns."""
    jax, game = import_module("jax"), import_module("pgx").make("backgammon")
    start = jax.jit(jax.vmap(game.init))(jax.random.split(jax.random.PRNGKey(0), BATCH))

    def step(states: Any, key: Any) -> tuple[Any, Any]:
        choosing, rolling = jax.random.split(key)
        actions = jax.random.categorical(choosing, jax.numpy.log(states.legal_action_mask))
        after = jax.vmap(game.step)(states, actions, jax.random.split(rolling, BATCH))
        return after, (after.current_player != states.current_player).sum()

    steps, keys = jax.jit(partial(jax.lax.scan, step)), jax.random.split(jax.random.PRNGKey(1), _PGX_STEPS)
    return lambda: int(np.sum(jax.block_until_ready(steps(start, keys))[1])) / _RANDOM_TURNS
