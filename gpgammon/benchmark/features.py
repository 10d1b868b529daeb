"""How fast features are screened, and how soon a player with new ones is ready."""

from collections.abc import Iterator
from pathlib import Path
from random import Random
from time import perf_counter

from gpgammon._util.threads import one_thread
from gpgammon.benchmark.timing import Measure, compared, in_turns
from gpgammon.engine import Arena
from gpgammon.experiment.config import check_settings
from gpgammon.experiment.spec import RunSpec
from gpgammon.gp.features.variation import random_feature
from gpgammon.players.decisions import self_play
from gpgammon.players.loading import load_player
from gpgammon.training.multigene.feature_trials import FeatureTrials
from gpgammon.training.multigene.search import GeneSearch

_CANDIDATES, _NEW_FEATURES = 1200, 100


def feature_speed(turns: int) -> Iterator[Measure]:
    """The trials are those of a formula that has had four generations, on 6,000 decisions of four plays each."""
    lessons = {"games": 300, "contact_rolls": 7000, "race_rolls": 100}
    settings = check_settings({"method": "distil", "teacher": "gp-500", "primitives": "board", "lessons": lessons}, "")
    arena, rng = Arena(1), Random(1)
    search = RunSpec.gather(settings, Path()).method(arena)
    assert isinstance(search, GeneSearch)
    for generation in range(1, 5):
        search.step(generation, rng)
    (site,) = search.formulas["contact"].sites()

    def screening() -> float:
        started = perf_counter()
        with one_thread():
            FeatureTrials(site, search.library.settings, rng).winners(_CANDIDATES, 20)
        return _CANDIDATES / (perf_counter() - started)

    def getting_ready() -> float:
        names = [f"F{number}" for number in range(_NEW_FEATURES)]
        text = "".join(f"(feature {name} {random_feature(10, rng)})" for name in names)
        started = perf_counter()
        self_play(load_player(f"{text} (contact (sum {' '.join(names)})) (race 0)"), 1, 0, arena)
        return perf_counter() - started

    found = in_turns({"screening": screening, "ready": getting_ready}, turns)
    yield compared("screening features", found["screening"], "candidates/s")
    yield compared(f"from {_NEW_FEATURES} new features to a first game", found["ready"], "s")
