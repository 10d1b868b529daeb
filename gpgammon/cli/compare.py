"""`compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.cube import CubeFlag, CubeRuleName
from gpgammon.cli.options import TIES_OPTION, Json, Picture, PlayerNames, PrimitivesFiles, Seed, Ties, Workers
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import heat, percent_range, prepare, say, say_json, say_table
from gpgammon.errors import GpgammonError

if TYPE_CHECKING:
    from gpgammon.analysis.strength.comparison import Comparison, CubeComparison
    from gpgammon.analysis.strength.league import League


def compare(
    names: PlayerNames,
    against: Annotated[str | None, typer.Option(metavar="PLAYER", help="The opponent. [default: pubeval]")] = None,
    games: Annotated[
        int | None,
        typer.Option(min=1, max=10**8, metavar="N", help="Games in each match. [default: 10000; 100 with --save]"),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
    league: Annotated[bool, typer.Option("--league", help="Play all against all, and rate them.")] = False,
    picture: Picture = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE.mat", help="Save one match's games for GNU Backgammon.")
    ] = None,
    ties: Annotated[Ties, TIES_OPTION] = Ties.FIRST,
    cube: CubeFlag = False,
    rule_name: CubeRuleName = None,
    against_rule_name: Annotated[
        str | None, typer.Option("--against-cube-rule", metavar="RULE", help="The same for the opponent.")
    ] = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Play players against an opponent, on paired dice."""
    prepare(primitives)
    from dataclasses import asdict

    from gpgammon._util.arguments import arena_for
    from gpgammon._util.files import write_atomically
    from gpgammon._util.outputs import MATCH, check_output
    from gpgammon.analysis.figures import check_picture_path, save_picture
    from gpgammon.analysis.strength.comparison import play_cube_match, play_match
    from gpgammon.cube.decisions import rule_for
    from gpgammon.interop.match_file import match_file
    from gpgammon.interop.match_layout import MAX_GAMES_IN_FILE
    from gpgammon.players.loading import load_player

    games = games or (100 if save else 10_000)
    if save and (league or len(names) > 1 or games > MAX_GAMES_IN_FILE):
        raise GpgammonError(
            f"--save writes one match of at most {MAX_GAMES_IN_FILE:,} games: name one player, without --league"
        )
    if picture and not league:
        raise GpgammonError("--picture draws a league's heat map: add --league")
    cube = cube or rule_name is not None or against_rule_name is not None
    if cube and league:
        raise GpgammonError("a league is rated by games won, so it has no cube: leave out --league or the cube")
    check_output(save, MATCH)
    check_picture_path(picture)
    players, arena = [load_player(name) for name in names], arena_for(workers, ties.value)

    if league:
        from gpgammon.analysis.strength.league import draw_league, play_league

        players += [load_player(against)] if against and against not in names else []
        with working("Playing", games * len(players) * (len(players) - 1) // 2):
            table = play_league(players, games, seed, arena)
        _show_league(table, as_json)
        if picture:
            save_picture(draw_league(table), picture)
        return

    opponent = load_player(against or "pubeval")
    rules = [(rule_for(player, rule_name), rule_for(opponent, against_rule_name)) for player in players if cube]
    with working("Playing", games * len(players)):
        with_cube = [
            play_cube_match(player, opponent, pair, games, seed, arena)
            for player, pair in zip(players, rules, strict=False)
        ]
        results: Sequence[Comparison] = with_cube or [
            play_match(player, opponent, games, seed, arena) for player in players
        ]
        if save:
            write_atomically(save, match_file(players[0], opponent, games, seed, arena, *rules))
    if as_json:
        say_json([asdict(result) for result in results])
    else:
        _show_results(results)
        if with_cube:
            _show_cube(with_cube)
        if save:
            say(f"The games are in {save}.")


def _show_results(results: Sequence["Comparison"]) -> None:
    ties = ", random ties" * (results[0].ties == "random")
    say(f"{results[0].games:,} games each against {results[0].opponent}, seed {results[0].seed}{ties}\n")
    say_table(
        (
            "player",
            "wins",
            "95%\ninterval",
            "points\na game",
            "score\nshare",
            "gammons\nwon",
            "gammons\nlost",
        ),
        (
            (
                result.player,
                f"{result.win_rate:.1%}",
                percent_range(result.win_rate_ci),
                f"{result.points_per_game:+.3f}",
                *(f"{rate:.1%}" for rate in (result.score_share, result.gammon_win_rate, result.gammon_loss_rate)),
            )
            for result in results
        ),
    )
    for result in results:
        if result.unfinished_games:
            say(f"{result.unfinished_games:,} games of {result.player} were cut off, and scored nothing.")


def _show_cube(results: list["CubeComparison"]) -> None:
    say(f"\nFor money, with the cube. The opponent's rule is {results[0].opponent_cube_rule}.\n")
    say_table(
        ("player", "its rule", "points a game:\n95% interval", "its\ndoubles", "passed", "against\nit", "passed"),
        (
            (
                each.player,
                each.cube_rule,
                "{:+.3f} to {:+.3f}".format(*each.points_per_game_ci),
                *(f"{count:,}" for count in (each.doubles, each.doubles_passed)),
                *(f"{count:,}" for count in (each.opponent_doubles, each.opponent_doubles_passed)),
            )
            for each in results
        ),
        left=(0, 1),
    )


def _show_league(league: "League", as_json: bool) -> None:
    from dataclasses import asdict

    from rich.text import Text

    rates = [
        [None if row == column else rate for column, rate in enumerate(line)]
        for row, line in enumerate(league.win_rates.tolist())
    ]
    if as_json:
        matches = [asdict(match) for match in league.matches]
        say_json(
            {
                "players": league.names,
                "ratings": league.ratings.tolist(),
                "win_rates": rates,
                "matches": matches,
            }
        )
        return
    order = sorted(range(len(rates)), key=lambda index: -league.ratings[index])

    def cell(rate: float | None) -> Text:
        return Text("-") if rate is None else Text(f"{100 * rate:.1f}", heat(4 * (rate - 0.5)))

    margin = max(match.win_rate_ci[1] - match.win_rate_ci[0] for match in league.matches) / 2
    say(f"The row's wins against the column, % of {league.matches[0].games:,} games (95%: within {100 * margin:.1f})\n")
    say_table(
        ("", "player", "rating", *(str(place) for place in range(1, len(order) + 1))),
        (
            (
                place,
                league.names[row],
                f"{league.ratings[row]:.0f}",
                *(cell(rates[row][column]) for column in order),
            )
            for place, row in enumerate(order, 1)
        ),
        left=(1,),
    )
