"""The Read view."""

from typing import Any

from gpgammon._util.board_svg import board_svg
from gpgammon.analysis.explaining.themes import by_theme_of_stage, theme_of
from gpgammon.analysis.inspecting.board_map import ROWS, board_map
from gpgammon.analysis.inspecting.inspection import SAMPLE_GAMES, inspect_in, sample_decisions
from gpgammon.analysis.inspecting.playbook import playbook
from gpgammon.analysis.inspecting.stages import stages
from gpgammon.experiment import folder as files
from gpgammon.gp.nodes import Node, Phase
from gpgammon.gp.text.formula import on_one_line
from gpgammon.gp.text.printing import gloss, label
from gpgammon.players.description import describe
from gpgammon.players.networks import NeuralPlayer
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, stages_of
from gpgammon.web.jobs import Job
from gpgammon.web.library import Library

WORTH_GAMES = 1000
SHIPPED_FRONT = ("gp-100", "gp-500", "gp-2000", "gp-6000")


def summary(player: Player) -> dict[str, Any]:
    """What a player is, and what it learned from."""
    return {"what": describe(player), "learned_from": player.learned_from}


def contents(library: Library, name: str) -> dict[str, Any]:
    """All that can be shown of a player at once. A tree has a playbook and stages, and a network may have terminals."""
    player = library.player(name)
    found = {**summary(player), "front": _front(library, name), "playbook": None, "stages": [], "terminals": []}
    if isinstance(player, TreePlayer):
        found |= {"playbook": _playbook(player), "stages": _stages(player)}
    elif isinstance(player, NeuralPlayer) and player.terminal_inputs:
        found["terminals"] = _terminals(player.terminal_inputs.nodes, "contact")
    return found


def map_of(player: Player, job: Job) -> dict[str, Any]:
    """What a player values on each point of the board, in contact."""
    found = board_map(player, sample_decisions(player, "contact", 0, job.arena(SAMPLE_GAMES)))
    return {"explained": found.explained, "rows": dict(zip(ROWS, found.values.tolist(), strict=True))}


def worths(player: Player, job: Job) -> dict[Phase, list[dict[str, Any]]]:
    """For contact and for the race, what each terminal is worth over all the stages that read it."""
    own = stages_of(player) if isinstance(player, TreePlayer) else ()
    read = {(stage.phase, each["name"]) for stage in own for each in _terminals(stage.tree, stage.phase)}
    games = WORTH_GAMES * (1 + len(read))
    found = inspect_in(job.arena(games), player, WORTH_GAMES, 0, locations=False).terminals
    return {phase: [worth._asdict() for worth in each] for phase, each in found.items()}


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


def _front(library: Library, name: str) -> list[dict[str, Any]]:
    if name in SHIPPED_FRONT:
        return [{"name": each, "nodes": library.player(each).size} for each in SHIPPED_FRONT]
    if not name.startswith("./"):
        return []
    path = library.path(name)
    run = path.parents[1] if path.parent.name == files.FRONT and path.parent != library.root else path
    if not (run / files.FRONT).is_dir():
        return []
    return [
        {**row, "name": library.name_of(file)} for file, row in files.read_front(library.path(library.name_of(run)))
    ]
