"""`rate`."""

from typing import Annotated

import typer

from gpgammon.cli.options import Json, PlayerNames, PrimitivesFiles, Seed, Workers, games_option
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import prepare, say, say_json, say_table


def rate(
    names: PlayerNames,
    games: Annotated[int, games_option("Games of self-play to judge, for each player.", 20_000)] = 200,
    plies: Annotated[int, typer.Option(min=0, max=2, metavar="N", help="How far GNU Backgammon looks ahead.")] = 0,
    blunders: Annotated[int, typer.Option(min=0, max=1000, metavar="N", help="How many of the worst to list.")] = 3,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
    primitives: PrimitivesFiles = None,
) -> None:
    """Measure players' errors, as GNU Backgammon judges them."""
    prepare(primitives)
    from gpgammon.analysis.strength import rating
    from gpgammon.engine import Arena
    from gpgammon.players.loading import load_player

    players, judge = [load_player(name) for name in names], load_player(f"gnubg:{plies}")
    with working("Judging"):
        ratings = [
            (player.name, rating.rate(player, judge, games, blunders, seed, Arena(workers))) for player in players
        ]
    if as_json:
        say_json(
            [
                {"player": name, "judge": judge.name, "games": games, "seed": seed}
                | {phase: errors._asdict() for phase, errors in found.rates.items()}
                | {"blunders": [blunder._asdict() for blunder in found.blunders]}
                for name, found in ratings
            ]
        )
        return
    say(f"Equity lost for each decision in {games:,} games of self-play, by {plies}-ply gnubg\n")
    say_table(
        ("player", "phase", "decisions", "lost", "95% interval", "best play"),
        (
            (
                name,
                phase,
                f"{errors.decisions:,}",
                f"{errors.equity_lost:.4f}",
                "{:.4f}-{:.4f}".format(*errors.equity_lost_ci),
                f"{errors.best_play_rate:.0%}",
            )
            for name, found in ratings
            for phase, errors in found.rates.items()
        ),
        left=(0, 1),
    )
    for name, found in ratings:
        if found.blunders:
            say(f"\nThe worst blunders of {name}\n")
            rows = ((*blunder[:4], f"{blunder.equity_lost:.3f}") for blunder in found.blunders)
            say_table(("Position ID", "dice", "played", "best", "lost"), rows, left=(2, 3))
