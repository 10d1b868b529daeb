"""Other programs that some tests need."""

import os
import shutil
import subprocess

import pytest

PROGRAM = shutil.which("gnubg") or shutil.which("gnubg", path="/usr/games")


needs_program = pytest.mark.skipif(not PROGRAM, reason="the gnubg program is not installed")


def gnubg(*commands):
    script, home = "\n".join(commands) + "\n", {**os.environ, "HOME": os.getcwd(), "LC_ALL": "C"}
    done = subprocess.run(
        [PROGRAM, "-t", "-q", "-r"], input=script, capture_output=True, text=True, timeout=200, env=home
    )
    return done.stdout + done.stderr


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")
