"""The Read view."""

from typing import Any

from gpgammon._util.board_svg import board_svg
from gpgammon.analysis.explaining.themes import by_theme_of_stage, theme_of
from gpgammon.analysis.inspecting.board_map import ROWS, board_map
from gpgammon.analysis.inspecting.inspection import SAMPLE_GAMES, Worth, inspect_in, sample_decisions
from gpgammon.analysis.inspecting.playbook import playbook
from gpgammon.analysis.inspecting.stages import stages
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.exports.text import formula
from gpgammon.gp.features.words import NUMBERING
from gpgammon.gp.nodes import Node, Phase
from gpgammon.gp.text.formula import on_one_line
from gpgammon.gp.text.printing import gloss, label
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.counts import RaceCount
from gpgammon.players.description import describe, origin
from gpgammon.players.features import features
from gpgammon.players.lookahead import LookaheadPlayer
from gpgammon.players.networks import NeuralPlayer
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, as_tree, stages_of
from gpgammon.web.jobs import Job
from gpgammon.web.library import Library

WORTH_GAMES = 1000
SHIPPED_FRONT = ("gp-100", "gp-500", "gp-2000", "gp-6000")


def summary(library: Library, name: str) -> dict[str, Any]:
    """What a player is, what it learned from, and when it last changed."""
    changed, player = str(library.changed(name)), library.player(name)
    return {"what": describe(player), "origin": origin(player), "size": player.size, "changed": changed}


def contents(library: Library, name: str) -> dict[str, Any]:
    """All that can be shown of a player at once. What does not apply to its kind is left out."""
    found, player = summary(library, name) | _front(library, name), library.player(name)
    own = [{"name": each.name, "words": each.words, "lisp": each.lisp, "size": each.size} for each in features(player)]
    found |= {"features": own, "numbering": NUMBERING}
    player = player.network if isinstance(player, LookaheadPlayer) else player
    if isinstance(player, TreePlayer):
        found |= {"playbook": _playbook(player), "stages": _stages(player)}
    elif isinstance(player, ChancesPlayer):
        nodes = [node for tree in player.trees for node in tree]
        found |= {"formulas": formula(player), "terminals": _terminals(nodes, "contact")}
    elif isinstance(player, RaceCount):
        found["card"] = player.card()
    elif isinstance(player, NeuralPlayer) and player.terminal_inputs:
        found["terminals"] = _terminals(player.terminal_inputs.nodes, "contact")
    return found


def map_of(player: Player, job: Job) -> dict[str, Any]:
    """What a player values on each point of the board, in contact."""
    found = board_map(player, sample_decisions(player, "contact", 0, job.arena(SAMPLE_GAMES)))
    return {"explained": found.explained, "rows": dict(zip(ROWS, found.values.tolist(), strict=True))}


def worths(player: Player, job: Job) -> dict[Phase, list[Worth]]:
    """For contact and for the race, what each terminal is worth over all the stages that read it."""
    player = as_tree(player, "the worth of terminals")
    read = {(stage.phase, each["name"]) for stage in stages_of(player) for each in _terminals(stage.tree, stage.phase)}
    games = WORTH_GAMES * (1 + len(read))
    return inspect_in(job.arena(games), player, WORTH_GAMES, 0, locations=False).terminals


def _playbook(player: TreePlayer) -> dict[str, Any]:
    book, pages = playbook(player), []
    for stage in book.stages:
        page = {name: getattr(stage, name) for name in ("name", "when", "share", "left_out")}
        page |= {"terms": list(map(str, stage.terms)), "example": None}
        if example := stage.example:
            board = board_svg(example.position.player, example.position.enemy, example.arrows)
            page["example"] = {"board": board, "dice": example.dice, "play": example.play}
        pages.append(page)
    return {"stages": pages, "rules": book.rules, "counts": book.counts, "exact": book.exact}


def _stages(player: TreePlayer) -> list[dict[str, Any]]:
    return [
        {
            "name": named.name,
            "phase": stage.phase,
            "groups": [
                {**group._asdict(), "terms": [(weight, on_one_line(term)) for weight, term in group.terms]}
                for group in by_theme_of_stage(player, index)
            ],
            "nodes": [(label(node), node.arity, gloss(node)) for node in stage.tree],
            "terminals": _terminals(stage.tree, stage.phase),
        }
        for index, (named, stage) in enumerate(zip(stages(player), stages_of(player), strict=True))
    ]


def _terminals(nodes: list[Node], phase: Phase) -> list[dict[str, str]]:
    leaves = {node.definition: node for node in nodes if node.definition.role in ("terminal", "query")}
    return [
        {
            "name": kind.name,
            "meaning": kind.meaning,
            "theme": theme_of(leaf, phase) if kind.role == "terminal" else kind.theme or "by its point",
        }
        for kind, leaf in leaves.items()
    ]


def _front(library: Library, name: str) -> dict[str, Any]:
    """The sizes that the slider moves along. A damaged table of them costs only the slider."""
    if name in SHIPPED_FRONT:
        return {"front": [{"name": each, "nodes": library.player(each).size} for each in SHIPPED_FRONT]}
    if not name.startswith("./"):
        return {}
    path = library.path(name)
    run = path.parents[1] if path.parent.name == files.FRONT and path.parent != library.root else path
    try:
        rows = files.front_rows(library.path(library.name_of(run))) if (run / files.FRONT).is_dir() else []
    except GpgammonError as error:
        return {"front_error": library.explain(error)}
    return {"front": [{**row, "name": library.name_of(file)} for file, row in rows]}
