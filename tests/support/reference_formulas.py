"""Reads printed formulas and staged players from their text alone."""

import re

import reference

TEXT = """
(contact
  (stage "On the bar & <worse>" (when (Player-Exposed 0))
    (Sub (Mul 3 (Player-Blocked 20)) Total-Hit-Prob))
  (stage (when (Greater Player-Pip 0.5) (Smaller Player-Pip Enemy-Pip))
    (Sub (Mul 2 Player-Escape) (Mul 5 Total-Hit-Prob)))
  (stage (when (Or (Greater 0.4 Enemy-Pip) (Not (Player-Blocked 19))))
    (Add (Mul 7 (Mul Enemy-Pip Player-Escape)) (Player-Blocked 19)))
  (stage "The rest" otherwise
    (Sub (Mul 9 Enemy-Pip) (Mul 2 Enemy-Escape))))
(race
  (stage (when (Greater (Player-Position 25) 0)) (Add (Mul 3 (Player-Position 25)) (Player-Position 23)))
  (stage otherwise (Add (Player-Position 19) (Mul 2 (Player-Position 20)))))
"""


def stage_by_hand(position):
    """The index and the tree of the first stage whose conditions hold, read from the text alone."""
    contact, race = (form[1:] for form in reference.parse(TEXT))
    for index, (*_, when, tree) in enumerate(contact + race):
        tests = [] if when == "otherwise" else when[1:]
        in_phase = (index >= len(contact)) == reference.is_race(position.player, position.enemy)
        if in_phase and all(reference.evaluate(test, position.player, position.enemy) for test in tests):
            return index, tree
    raise AssertionError


LEAF = re.compile(r"([A-Z][A-Za-z-]+[a-z])(?:\((\d+)\))?")


def leaf_value(name, location, own, enemy):
    return reference.evaluate([name, location] if location else name, own, enemy)


def formula_function(text):
    """Reads the printed formula as Python, which it nearly is."""
    blocks = [block.split("=", 1) for block in re.sub("#.*", "", text).split("\n\n")]
    equations = {name.strip(): " ".join(body.split()) for name, body in blocks}

    def score(own, enemy, race):
        class Names(dict):
            def __missing__(self, name):
                code = LEAF.sub(lambda leaf: f"({leaf_value(*leaf.groups(), own, enemy)})", equations[name])
                self[name] = eval(code, {}, self)
                return self[name]

        return Names()["race" if race else "contact"]

    return score
