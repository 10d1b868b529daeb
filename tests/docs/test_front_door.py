"""What a newcomer sees first."""

import re

import pytest
from samples import ROOT

from gpgammon import GpgammonError, evolve, load_player
from gpgammon.experiment.config import preset_names
from gpgammon.players.loading import built_in_names


def test_help_groups_the_commands_of_the_manual(cli):
    listed = cli("--help").out.partition("Evolve a player:")[2]
    manual = (ROOT / "docs/commands.md").read_text(encoding="utf-8").split("\n\n")[2]
    assert re.findall(r"(?m)^  ([a-z]+) ", listed) == re.findall(r"`(\w+)`", manual)


def test_each_preset_has_one_line_and_the_main_ones_are_first(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = [line for line in cli("evolve", "--help").out.partition("Main presets:")[2].splitlines() if line[:1] == " "]
    names = [line.split()[0] for line in lines]
    assert sorted(names) == preset_names()
    assert names.index("paper") < names.index("chances")


def test_players_fits_100_columns_and_names_the_teachers(cli):
    lines = cli("players").out.splitlines()
    rows = {line.split()[0]: line for line in lines if line.strip()}
    assert max(map(len, lines)) <= 100
    assert set(built_in_names()) <= set(rows)
    assert "taught by td-terminals" in rows["gp-page"]
    assert "self-play only" in rows["gp-paper"]


def test_the_readmes_table_calls_no_taught_player_self_taught():
    rows = re.findall(r"(?m)^\| `([\w-]+)` \|(.*)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert len(rows) > 3
    for name, row in rows:
        parents = [each.name for each in load_player(name).lineage.ancestors if not each.of]
        assert ("self-play only" in row.lower()) == (not parents), name
        assert all(f"`{parent}`" in row for parent in parents), name


def test_a_start_from_another_set_names_the_set_to_ask_for():
    with pytest.raises(GpgammonError, match=r"gp-distilled reads .* set, paper\. .*--set primitives=extended$"):
        evolve("paper", settings={"start": "gp-distilled"})
