import io
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("command", ["run", "timing"])
def test_a_name_that_the_terminal_cannot_show_is_escaped(cli, monkeypatch, command):
    Path("office.toml").write_text('name = "Büro"\nslots = 5\nchannels.count = 2\nprotocol = "fixed"', encoding="utf-8")
    written = io.BytesIO()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal := io.TextIOWrapper(written, encoding="ascii"))
        assert cli(command, "office.toml").status == 0
    terminal.flush()
    assert written.getvalue().startswith(rb"B\xfcro: ")


def test_help_has_a_short_option(cli):
    short = cli("run", "-h")
    assert (short.status, short.out) == (0, cli("run", "--help").out)
