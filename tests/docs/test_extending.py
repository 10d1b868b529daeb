"""docs/extending.md and the notebook, as they are written."""

import re
import shlex

import pytest
from samples import BRIEF, ROOT, as_flags

from gpgammon import __version__, compare, features, load_run, play_matches

PAGE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE, re.S)
SCRIPT, STOCK_DEAP, TEXT, ADFS, MUTATION, SCHEME, FUNCTIONS, METHOD, MODEL, LEARNER = EXAMPLES


def run(example):
    exec(example, names := {"__name__": "example"})
    return names


@pytest.mark.slow
def test_the_deap_script_is_short_and_learns():
    assert len(SCRIPT.splitlines()) <= 50
    main = run(SCRIPT)["main"]
    first, later = (compare(main(generations, 48, 20), games=2000).win_rate for generations in (1, 25))
    assert later > max(first + 0.05, 0.33)


@pytest.mark.filterwarnings("ignore:A class named")
def test_deaps_own_algorithm_improves_its_population():
    # The best of 60 random trees is at times as good as the last champion, so whole populations are compared.
    def points(names):
        return play_matches([([tree, names["race"]], "pubeval") for tree in names["population"]], 40, seed=1).mean()

    unbred = STOCK_DEAP.replace("0.3, 10,", "0.3, 0,")
    assert points(run(STOCK_DEAP)) > points(run(unbred)) + 0.3


def test_a_mutation_and_a_scheme_of_twenty_lines(cli, tmp_path):
    for name, text in (("idea.py", MUTATION), ("rivals.py", SCHEME)):
        assert len(text.splitlines()) <= 20
        (tmp_path / name).write_text(text)
    for command in re.findall(r"^gpgammon (.*)", PAGE, re.M):
        cli(*shlex.split(command), *as_flags(BRIEF))
    assert (tmp_path / "runs/paper-1/inputs/idea.py").read_text() == MUTATION
    assert load_run("runs/paper-2").games == 5 * 128 * 2 * 16


def test_plain_functions_as_parts():
    run(FUNCTIONS)
    assert load_run("runs/paper-1").games == 5 * 15 * 50


def test_a_typed_tree():
    assert len(run(TEXT)["tree"]) == 4


def test_features_as_adfs():
    player = run(ADFS)["player"]
    assert [feature.name for feature in features(player)] == ["Good", "Bad"]
    assert compare(player, "random", games=2000).win_rate > 0.6


def test_a_method_and_its_archive():
    found = run(METHOD)["run"]
    assert found.games == 5 * 16 * 20
    assert found.history["cells"][-1] == len(found.state["archive"]) == len(found.fitness) > 1


def test_a_batch_model_plays_and_teaches():
    names = run(MODEL)
    assert compare(names["model"], games=1000).win_rate > 0.3
    assert compare(names["run"], names["model"], games=1000).win_rate == pytest.approx(0.5, abs=0.1)
    assert names["features"].shape == (len(names["targets"]), len(names["names"]))


def test_the_temporal_difference_learner_is_short_and_learns():
    assert len(LEARNER.splitlines()) < 40
    main = run(LEARNER)["main"]
    for untrained, trained in zip(main(0, 400), main(4, 400), strict=True):
        assert trained.win_rate_ci[0] > untrained.win_rate_ci[1]


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_notebook_runs_and_every_result_draws_itself(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "docs/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    results = [cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"]
    kinds = [next((kind for kind in ("svg", "png", "html") if kind in " ".join(data)), "text") for data in results]
    assert " ".join(kinds) == "svg html html png html html text html png png png html"
