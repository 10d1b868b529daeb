"""Lisp as nested forms, each of which knows its place in the text."""

import re
from dataclasses import dataclass, field
from typing import NoReturn

from gpgammon.engine import MAX_NODES
from gpgammon.errors import GpgammonError
from gpgammon.gp.nodes import MAX_DEPTH, MAX_PLAYER_NODES

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

_TOKEN = re.compile(r';[^\n]*|"[^"\n]*"|“[^”\n]*”|[()]|[^\s();]+')
# A node takes at most four tokens, as in ( Player-Blocked 20 ).
_MAX_TOKENS = 4 * MAX_PLAYER_NODES + 4096


@dataclass
class Form:
    """A word, or the forms between a pair of brackets."""

    offset: int
    word: str = ""
    items: list["Form"] = field(default_factory=list)

    @property
    def head(self) -> str:
        return self.items[0].word if self.items else self.word


class Text:
    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source

    def fail(self, form: Form, problem: str) -> NoReturn:
        line = self.text.count("\n", 0, form.offset) + 1
        column = form.offset - self.text.rfind("\n", 0, form.offset)
        raise GpgammonError(f"{self.source}, line {line}, column {column}: {problem}")

    def forms(self) -> list[Form]:
        open_forms = [Form(0)]
        tokens = (match for match in _TOKEN.finditer(self.text) if match.group()[0] != ";")
        for number, match in enumerate(tokens):
            form = Form(match.start())
            if number > _MAX_TOKENS:
                limits = f"a tree may have at most {MAX_NODES:,} nodes, and all stages {MAX_PLAYER_NODES:,}"
                self.fail(form, f"{_feature_in(open_forms)} is too large" if _feature_in(open_forms) else limits)
            if match.group() == ")":
                if len(open_forms) == 1:
                    self.fail(form, "this ')' closes nothing")
                open_forms.pop()
                continue
            open_forms[-1].items.append(form)
            if match.group() == "(":
                open_forms.append(form)
                if len(open_forms) > MAX_DEPTH + 4:
                    limit = "" if _feature_in(open_forms) else f": the limit is {MAX_DEPTH} levels"
                    self.fail(form, f"{_feature_in(open_forms) or 'the tree'} is nested too deeply{limit}")
            else:
                form.word = match.group()
        if len(open_forms) > 1:
            self.fail(open_forms[-1], "the text ends before this '(' is closed")
        return open_forms[0].items


def _feature_in(open_forms: list[Form]) -> str:
    """The feature that is being defined, if any, for a message."""
    words = [item.word for form in open_forms[1:2] for item in form.items[:2]]
    return f"feature {words[1][:60]}" if len(words) == 2 and words[0].lower() == "feature" else ""
