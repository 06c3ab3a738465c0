import io
import json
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


def test_slots_are_read_as_people_write_them(cli):
    traced = cli("trace", "static", "-p", "fixed", "--slots", "2e3", "--from", "1,998")
    assert {json.loads(line)["slot"] for line in traced.out.splitlines()} == {1998, 1999}
    refused = cli("run", "static", "--slots", "many")
    assert refused.status == 2
    assert "'many' is not a number of slots" in refused.err
