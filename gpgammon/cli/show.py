"""`show` and `players`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.options import Picture, PlayerName, PrimitivesFiles
from gpgammon.cli.terminal import check_output, prepare, say, say_formula, say_table

if TYPE_CHECKING:
    from gpgammon.players.player import Player


class Format(StrEnum):
    TREE = "tree"
    INFIX = "infix"
    LISP = "lisp"
    PYTHON = "python"
    LATEX = "latex"
    DOT = "dot"


def show(
    name: PlayerName,
    form: Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to write a tree.")] = Format.INFIX,
    simplify: Annotated[
        bool, typer.Option("--simplify", help="First rewrite it as a smaller tree that plays the same.")
    ] = False,
    picture: Picture = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Print a player: a tree as a formula or as code, and a network in summary."""
    prepare(primitives)
    from gpgammon.exports.formula import infix, latex
    from gpgammon.exports.graphs import dot, draw_trees
    from gpgammon.exports.python import python_module
    from gpgammon.gp.printing import lisp, outline
    from gpgammon.players.loading import load_player
    from gpgammon.players.trees import TreePlayer, as_tree, simplified, trees_of

    check_output(picture, is_picture=True)
    player = load_player(name)
    if not isinstance(player, TreePlayer) and form in (Format.INFIX, Format.TREE) and not picture:
        _summarise(player)
        return
    player = as_tree(player, "--picture" if picture else f"--format {form}")
    player = simplified(player) if simplify else player
    trees = trees_of(player)
    if picture:
        draw_trees(trees, picture)
    if form == Format.INFIX:
        say(f"# {player.name}: {describe(player)}{'; simplified' * simplify}", "bright_black")
        if player.learned_from:
            say(f"# learned from {' '.join(player.learned_from.split())}", "bright_black")
        say_formula("\n" + infix(trees))
    elif form == Format.TREE:
        say_formula("\n\n".join(f"{phase}\n{outline(tree)}" for phase, tree in trees.items()))
    elif form == Format.LISP:
        print(lisp(*trees.values()))
    else:
        print({Format.PYTHON: python_module, Format.LATEX: latex, Format.DOT: dot}[form](trees))


def players() -> None:
    """List the built-in players."""
    from gpgammon.players.loading import built_in_names, load_player

    loaded = [load_player(name) for name in built_in_names() if name != "gnubg"]
    rows = [(player.name, describe(player), player.learned_from or "-") for player in loaded]
    rows.append(("gnubg", "GNU Backgammon (needs the extra); gnubg:1 looks ahead", "its own training"))
    say_table(("name", "what it is", "learned from"), rows, left=(0, 1, 2))


def describe(player: "Player") -> str:
    from gpgammon.players.networks import GraphPlayer, NetworkPlayer
    from gpgammon.players.trees import TreePlayer

    if isinstance(player, TreePlayer):
        return f"two trees of {player.size:,} nodes in all"
    if isinstance(player, NetworkPlayer):
        layers = "-".join(str(units) for units in player.shape if units)
        return f"a {layers} network of {player.size:,} weights"
    if isinstance(player, GraphPlayer):
        hidden, links = len(player.biases) - 1, len(player.links)
        return f"a graph network of {player.inputs} inputs, {hidden} hidden units and {links:,} links"
    return (type(player).__doc__ or "").rstrip(".")


def _summarise(player: "Player") -> None:
    from gpgammon.players.networks import NeuralPlayer
    from gpgammon.training.strategy import numbers_of

    say(f"{player.name}: {describe(player)}.")
    if isinstance(player, NeuralPlayer):
        weights = numbers_of(player)[0]
        say(
            f"Its units are logistic. Its weights run from {weights.min():.3g} to {weights.max():.3g}, "
            f"RMS {(weights**2).mean() ** 0.5:.3g}."
        )
    if player.learned_from:
        say(f"It learned from {player.learned_from}.")
