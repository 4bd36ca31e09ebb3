import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import seriation
from ranking.cli import main as serialrank
from seriation.cli import main as seriate
from seriation.cli.terminal import aligned


@pytest.fixture
def at_terminal(capsys, monkeypatch):
    def call(command, *arguments):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        monkeypatch.setenv("COLUMNS", "100")
        assert command(list(arguments)) == 0
        return capsys.readouterr()

    return call


def test_a_terminal_gets_a_short_table_and_plain_words(at_terminal):
    out, err = at_terminal(seriate, "--example", "munsingen", "--before", "G1", "G59")
    order = seriation.seriate(seriation.datasets.load("munsingen"), "G1 before G59").order
    lines = out.splitlines()
    assert [line.split()[-1] for line in lines[1:13] + lines[14:]] == order[:12] + order[-5:]
    assert "42 more rows" in lines[13] and "," not in lines[0]
    assert [line.partition(":")[0] for line in err.split("\n")[1:4]] == ["Ordering of 59 items", "How sure", "Next"]
    assert "2-SUM" not in err and "certify" not in err


def test_a_leaderboard_leads_with_its_own_leader(at_terminal):
    out, err = at_terminal(serialrank, "--example", "premier-league", "--leaderboard")
    assert out.splitlines()[1].startswith("Man United") and len(set(map(len, out.splitlines()))) == 1
    assert "Man United has the highest rating" in err


@pytest.mark.parametrize(
    ("options", "is_minimised"),
    [({}, False), ({"method": "ca"}, False), ({"loss": "robust"}, False), ({"loss": "squared"}, True)],
)
def test_two_sum_is_named_only_where_it_was_minimised(options, is_minimised, tmp_path):
    result = seriation.seriate(seriation.datasets.load("munsingen")[:20], **options)
    result.report(tmp_path / "report.html")
    assert ("2-SUM" in repr(result)) == ("2-SUM" in (tmp_path / "report.html").read_text()) == is_minimised


def test_certify_says_what_it_does_not_prove(at_terminal):
    flags = ["--example", "munsingen", "--certify", "--time-limit", "1"]
    assert "no fault" in at_terminal(seriate, *flags).err
    assert "no fault" not in at_terminal(seriate, *flags, "--loss", "squared").err


def test_wide_letters_long_labels_and_control_characters_keep_the_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    text = aligned(pd.DataFrame({"item": ["墓一", "a\x1b[2J", "x" * 99], "rating": [1.0, 22.0, 333.0]}))
    assert [len(line) + line.count("墓") + line.count("一") for line in text.splitlines()] == [30] * 4
    assert "\x1b" not in text


def test_the_demo_shows_what_knowledge_changed_and_leaves_a_report(tmp_path):
    command = [sys.executable, Path(__file__).parents[3] / "docs" / "demo.py", tmp_path / "demo.html"]
    told = subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | {"PYTHONUTF8": "1"}).stdout
    alone, informed = (float(line.split()[5]) for line in told.splitlines() if "On average" in line)
    assert informed < alone and "G35 before G48" in told and "How sure" in (tmp_path / "demo.html").read_text()


def test_the_timeline_and_the_leaderboard_are_drawn_on_request(tmp_path, capsys):
    path = tmp_path / "picture.svg"
    assert seriate(["--example", "munsingen", "--timeline", str(path)]) == 2 and not path.exists()
    assert "Too few dates" in capsys.readouterr().err
    assert seriate(["--example", "inaugural", "--known", "year", "--timeline", str(path)]) == 0
    assert "When each item dates from" in path.read_text()
    assert serialrank(["--example", "premier-league", "--leaderboard", "--plot", str(path)]) == 0
    assert "Ratings with 95% intervals" in path.read_text()
