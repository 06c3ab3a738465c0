"""Compiled code is kept between processes, and never outlives an edit."""

import os
import subprocess
import sys

PROGRAM = """
import helper
from netsim.compiled.native import compile_function

def answer(box):
    return helper.scaled(box.content())

print(compile_function(answer, int, helper.Box).call((box := helper.Box())._address))
"""
HELPER = """
from netsim import State

FACTOR = {factor}

class Box(State):
    def content(self):
        return {content}

def scaled(number):
    return FACTOR * number
"""


def run(folder, factor=2, content=3, **environment):
    """What the program prints, and whether it said that it had to compile."""
    (folder / "helper.py").write_text(HELPER.format(factor=factor, content=content))
    if not (folder / "program.py").exists():
        (folder / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-B", "program.py"]
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(command, cwd=folder, env=inherited | environment, capture_output=True, text=True, check=True)
    return int(done.stdout), "Compiling" in done.stderr


def test_reused_until_anything_that_it_calls_is_edited(tmp_path):
    assert run(tmp_path) == (6, True)
    assert run(tmp_path) == (6, False)
    assert run(tmp_path, factor=5) == (15, True)
    assert run(tmp_path, content=4) == (8, True)


def test_kept_in_the_users_cache_where_the_folder_cannot_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()  # a file in the way stops even root, as permissions would not
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path)}
    assert run(tmp_path, **home) == (6, True)
    assert run(tmp_path, **home) == (6, False)
