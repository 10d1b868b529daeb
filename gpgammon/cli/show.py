"""`show` and `players`."""

import re
from enum import StrEnum
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.options import Picture, PlayerName, PrimitivesFiles
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import prepare, say, say_formula, say_table

if TYPE_CHECKING:
    from gpgammon.players.player import Player

# The players that a newcomer wants, and those of which their size says too little.
_FIRST = {
    "gp-discovered": "from the rules alone",
    "gp-card": "a card to play from",
    "gp-large": "the strongest tree",
    "gp-fast": "strong and quick",
    "gp-paper": "the paper's method",
    "td-large": "the strongest network",
    "pubeval": "the usual yardstick",
}
_UNUSUAL = {
    "gp-page": "a playbook on one page",
    "gp-chances": "formulas for the chances",
    "gp-count": "a race count for the cube",
    "random": "any legal play",
    "first": "the first legal play",
}
_TERMINALS = {"written by people": "by people", "evolved": "evolved"}


class Format(StrEnum):
    TREE = "tree"
    INFIX = "infix"
    LISP = "lisp"
    PYTHON = "python"
    LATEX = "latex"
    DOT = "dot"
    THEMES = "themes"
    PLAYBOOK = "playbook"
    HTML = "html"


def show(
    name: PlayerName,
    form: Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to write a tree.")] = Format.INFIX,
    simplify: Annotated[
        bool, typer.Option("--simplify", help="First rewrite it as a smaller tree that plays the same.")
    ] = False,
    picture: Picture = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Print a player and its lineage. A tree can be a formula, a playbook or code."""
    prepare(primitives)
    from gpgammon.analysis.figures import check_picture_path, save_picture
    from gpgammon.exports.graphs import draw_stages
    from gpgammon.exports.text import formula
    from gpgammon.players.chance_formulas import ChancesPlayer
    from gpgammon.players.description import describe, origin
    from gpgammon.players.loading import load_player
    from gpgammon.players.race_counts import race_count
    from gpgammon.players.trees import TreePlayer, as_tree, simplified, stages_of

    check_picture_path(picture)
    if (count := race_count(name)) and form in (Format.INFIX, Format.PLAYBOOK) and not picture:
        _summarise(count)
        say(f"\n{count.card()}")
        return
    player = count or load_player(name)
    if not isinstance(player, TreePlayer | ChancesPlayer) and form in (Format.INFIX, Format.TREE) and not picture:
        _summarise(player)
        return
    if picture or simplify or form != Format.INFIX:
        player = as_tree(player, "--picture" if picture else "--simplify" if simplify else f"--format {form}")
        player = simplified(player) if simplify else player
        if picture:
            with working("Drawing"):
                save_picture(draw_stages(stages_of(player)), picture)
    if form in (Format.INFIX, Format.THEMES):
        say(f"# {player.name}: {describe(player)}{'; simplified' * simplify}", "bright_black")
        for line in origin(player):
            say(fill(line, 80, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False), "bright_black")
        say()
    (say_formula if form in (Format.INFIX, Format.TREE, Format.THEMES) else print)(formula(player, form.value))


def players() -> None:
    """List the built-in players, their strength and their teachers."""
    prepare()
    from gpgammon.players.loading import built_in_names, load_player
    from gpgammon.players.strengths import YARDSTICK, strength_of

    rows, games = {}, []
    for name in built_in_names():
        if name == "gnubg":
            rows[name] = name, "-", "GNU Backgammon, an extra", "-", "its own training"
            continue
        player, strength = load_player(name), strength_of(name)
        games += [strength.games] if strength else []
        what = _FIRST.get(name) or _UNUSUAL.get(name) or _kind_and_size(player)
        kinds = [_TERMINALS[kind] for kind in player.lineage.terminals if kind in _TERMINALS]
        terminals = ", ".join(kinds) or ("bare" if player.lineage.terminals else "-")
        rows[name] = name, f"{strength.win_rate:.1%}" if strength else "-", what, terminals, _parents(player)
    ordered = [*(rows.pop(name) for name in _FIRST), (), *rows.values()]
    say_table(("name", "wins", "what it is", "terminals", "learned from"), ordered, left=(0, 2, 3, 4), width=100)
    say(f"\nWins are against {YARDSTICK}, in at least {min(games):,} games each. show NAME gives a whole lineage.")
    say("Despite its name, gp-best is not the strongest tree: it is the default of hint and play.")


def _kind_and_size(player: "Player") -> str:
    from gpgammon.players.trees import TreePlayer

    return f"tree, {player.size:,} nodes" if isinstance(player, TreePlayer) else f"network, {player.size:,} weights"


def _parents(player: "Player") -> str:
    """Its label, without what its teachers learned from in turn."""
    label, changes = player.learned_from or "-", 1
    while changes:
        label, changes = re.subn(r" \([^()]*\)", "", label)
    return label


def _summarise(player: "Player") -> None:
    from gpgammon.gp.text.printing import features_text
    from gpgammon.players.description import describe, origin
    from gpgammon.players.features import features
    from gpgammon.players.networks import NeuralPlayer
    from gpgammon.training.learning.evolution_strategy import numbers_of

    say(f"{player.name}: {describe(player)}.")
    if isinstance(player, NeuralPlayer):
        weights = numbers_of(player)[0]
        say(f"Its weights run from {weights.min():.3g} to {weights.max():.3g}, RMS {(weights**2).mean() ** 0.5:.3g}.")
    for line in origin(player):
        say(line)
    if text := features_text(features(player)):
        say(f"\n{text}")
