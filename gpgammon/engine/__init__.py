"""All compiled code: the rules, the scoring of plays and the match loop. docs/architecture.md is a guide to it.

The rest of the package imports from here, and never from the modules below. Arrays go in and arrays come out: no
instruction format, pointer or layout of a scorer's memory passes this door.
"""

from gpgammon.engine.compiler.clock import when_compiling, working_seconds
from gpgammon.engine.compiler.jit import Routine
from gpgammon.engine.compiler.memory import aligned
from gpgammon.engine.compiler.vectors import padded
from gpgammon.engine.fitting.gradients import OUTPUTS, Learner, adam_step, learn_from_games
from gpgammon.engine.fitting.least_squares import dot_products, fill_contrasts
from gpgammon.engine.fitting.regrets import ROLLS_IN_A_BLOCK, total_regrets
from gpgammon.engine.fitting.replies import ROLL_CHANCES, ROLLS, best_replies
from gpgammon.engine.match.arena import MAX_PLIES, METER, TIES, Arena, Meter, Outcomes, Pairing, available_cores
from gpgammon.engine.match.cube import PASSED, TAKEN, turn_cubes
from gpgammon.engine.match.loop import OPENING
from gpgammon.engine.match.stepping import Turns, fill_queries, packed, play_best, roll_turns, side_counts
from gpgammon.engine.programs.feature_code import ARRAYS, ONE_BOARD, FeatureRoutine, Toolkit, compile_features, sides_of
from gpgammon.engine.programs.freezing import is_frozen
from gpgammon.engine.programs.outline import fill_outline
from gpgammon.engine.programs.user_code import compile_function, compile_terminal
from gpgammon.engine.programs.vocabulary import OPCODES, NodeKind, Vocabulary
from gpgammon.engine.programs.workload import instructions_of
from gpgammon.engine.rules.bits import count, highest, mirror, tabulate
from gpgammon.engine.rules.board import (
    BAR,
    BOARD_FIELDS,
    CELLS,
    CHECKERS,
    COUNTS,
    HOME,
    OFF,
    POINTS,
    SIDE_CELLS,
    SIDE_FIELDS,
    Side,
    blocks,
    blots,
    checkers,
    in_contact,
    occupied,
    points_lost,
)
from gpgammon.engine.rules.dice import game_dice
from gpgammon.engine.rules.features import checkers_on, longest_prime, pips_on, rearmost, span, spares
from gpgammon.engine.rules.shots import expected_hits, expected_pips_lost, hit_chance, point_chance, pointing_rolls
from gpgammon.engine.scorers.batches import (
    Candidates,
    from_counts,
    is_race,
    is_won,
    legal_plays,
    score_boards,
    score_roll,
    score_with,
    stage_indices,
    swap_sides,
    terminal_columns,
    to_counts,
)
from gpgammon.engine.scorers.callback import PythonScorer
from gpgammon.engine.scorers.lookahead import MAX_LOOKAHEAD, LookaheadScorer
from gpgammon.engine.scorers.network_layout import FirstLayer, graph_scorer, scaled_terminals, stack_scorer
from gpgammon.engine.scorers.random_play import score_at_random
from gpgammon.engine.scorers.scorer import JOB_GAMES, MAX_NODES, Evaluator, Scorer
from gpgammon.engine.scorers.stages import StagedScorer

# Boards, which are rows of int32, and their plays.
__all__ = ["BOARD_FIELDS", "CELLS", "CHECKERS", "COUNTS", "OPENING", "SIDE_CELLS", "SIDE_FIELDS", "Candidates"]
__all__ += ["from_counts", "is_race", "is_won", "legal_plays", "points_lost", "swap_sides", "to_counts"]
# What terminals are written with. `gpgammon.primitives` offers these to users.
__all__ += ["BAR", "HOME", "OFF", "POINTS", "Side", "blocks", "blots", "checkers", "checkers_on", "count", "highest"]
__all__ += ["in_contact", "longest_prime", "mirror", "occupied", "pips_on", "rearmost", "span", "spares", "tabulate"]
__all__ += ["expected_hits", "expected_pips_lost", "hit_chance", "point_chance"]
# From primitives and trees to scorers.
__all__ += ["MAX_NODES", "OPCODES", "NodeKind", "Routine", "StagedScorer", "Vocabulary"]
__all__ += ["compile_function", "compile_terminal", "fill_outline", "instructions_of", "is_frozen"]
# What features are read with.
__all__ += ["ARRAYS", "ONE_BOARD", "FeatureRoutine", "Toolkit", "compile_features", "pointing_rolls", "sides_of"]
# The other kinds of scorer.
__all__ += ["MAX_LOOKAHEAD", "Evaluator", "FirstLayer", "LookaheadScorer", "PythonScorer", "Scorer"]
__all__ += ["graph_scorer", "score_at_random", "stack_scorer"]
# Scoring outside a game.
__all__ += ["scaled_terminals", "score_boards", "score_roll", "score_with", "stage_indices", "terminal_columns"]
# Playing games.
__all__ += ["JOB_GAMES", "MAX_PLIES", "METER", "PASSED", "TAKEN", "TIES", "Arena", "Meter", "Outcomes", "Pairing"]
__all__ += ["available_cores", "game_dice", "turn_cubes", "when_compiling", "working_seconds"]
# For models and learners outside the engine.
__all__ += ["Turns", "fill_queries", "packed", "play_best", "roll_turns", "side_counts"]
# The inner loops of training.
__all__ += ["OUTPUTS", "ROLLS", "ROLL_CHANCES", "Learner", "adam_step", "best_replies", "learn_from_games"]
__all__ += ["ROLLS_IN_A_BLOCK", "aligned", "dot_products", "fill_contrasts", "padded", "total_regrets"]
