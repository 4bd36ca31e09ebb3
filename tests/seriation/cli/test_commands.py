import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import seriation
from ranking.cli import main as serialrank
from seriation.cli import main as seriate

STORED = Path(__file__).parents[2] / "stored"
TRICKY = "item,x,y,=z\n=1+1,3,1,0\n007,0,1,3\n'=kept,1,3,1\n-ü,4,0,0\n"


@pytest.fixture
def run(capsys):
    def call(command, *arguments, status=0):
        assert command([str(argument) for argument in arguments]) == status
        return capsys.readouterr()

    return call


def test_csv_goes_to_standard_output_and_the_summary_to_standard_error(run):
    out, err = run(seriate, "--example", "munsingen", "--before", "G59", "G1", "--method", "spectral")
    rows = list(csv.reader(io.StringIO(out)))
    items = [row[1] for row in rows[1:]]
    assert rows[0][:2] == ["position", "item"] and len(items) == 59 and items.index("G59") < items.index("G1")
    assert "59 items by 70 features" in err and "38,903" in err
    assert run(serialrank, "--example", "premier-league", "--quiet").err == ""


@pytest.mark.parametrize(
    ("command", "name", "data", "options"),
    [
        (seriate, "ordering_1.json", ",a,b,c\na,9,1,2\nb,1,9,2\nc,2,2,9\n", []),
        (serialrank, "ranking_1.json", "winner,loser\na,b\nb,c\n", ["--method", "point-score"]),
    ],
)
def test_json_still_holds_all_that_stored_results_do(run, saved, command, name, data, options):
    stored = json.loads((STORED / name).read_text())
    fresh = json.loads(run(command, saved(data), "--json", "--before", "b", "a", *options).out)
    assert stored.pop("options").items() <= fresh["options"].items()
    assert {key: type(value) for key, value in stored.items()} == {key: type(fresh[key]) for key in stored}
    assert all(fresh[key] == stored[key] for key in ("format_version", "order", "groups", "constraints", "seed"))


def test_labels_never_become_formulas(run, saved, tmp_path):
    data = saved(TRICKY)
    labels = {"=1+1", "007", "=kept", "-ü"}
    assert {row[1] for row in csv.reader(io.StringIO(run(seriate, data).out))} == labels | {"item"}
    for suffix in ("csv", "tsv", "xlsx"):
        out, table = tmp_path / f"out.{suffix}", tmp_path / f"table.{suffix}"
        assert run(seriate, data, "--output", out, "--reordered", table).out == ""
        assert seriation.read(table).equals(seriation.seriate(data).apply(seriation.read(data)))
    assert ",'=1+1," in (tmp_path / "out.csv").read_text(encoding="utf-8")
    cells = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active["B"])[1:]
    assert {cell.value for cell in cells} == labels and {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots(run, tmp_path, suffix, start):
    run(serialrank, "--example", "premier-league", "--plot", tmp_path / f"picture.{suffix}")
    assert (tmp_path / f"picture.{suffix}").read_bytes().startswith(start)


def test_certify_stability_and_report(run, tmp_path):
    options = ["--certify", "--stability", 5, "--json", "--report", tmp_path / "page.html"]
    out, err = run(seriate, "--example", "psych24", *options)
    assert json.loads(out)["lower_bound"] > 5_950 and len(json.loads(out)["stability"]["low"]) == 24
    assert "gap" in err and "Worth asking" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "at least 61 upsets" in run(serialrank, "--example", "premier-league", *options).err


def test_constraint_files_add_up_and_may_be_soft(run, saved):
    files = ["--constraints", saved("QPR before Wigan", "a.txt"), "--constraints", saved("before,after\nWigan,QPR")]
    assert "a.txt, line 1" in run(serialrank, "--example", "premier-league", *files, status=2).err
    assert (
        len(json.loads(run(serialrank, "--example", "premier-league", *files, "--soft", "--json").out)["broken"]) == 1
    )


@pytest.mark.parametrize("command", [seriate, serialrank])
def test_a_failed_run_leaves_files_alone(run, saved, tmp_path, command):
    data, old = saved(",a,b,c\na,0,2,1\nb,2,0,3\nc,1,3,0"), saved("precious", "old.csv")
    for arguments, message in [
        (["--output", old, "--before", "a", "zz"], "Unknown item 'zz'"),
        (["--output", old, "--before", "a", "b", "--before", "b", "a"], "a before b before a"),
        (["--output", old, "--plot", tmp_path / "nowhere" / "p.png"], "folder"),
        (["--output", tmp_path / "." / data.name], "overwrite"),
        (["--output", tmp_path / "out.doc"], ".xlsx"),
    ]:
        out, err = run(command, data, *arguments, status=2)
        assert out == "" and message in err
    assert old.read_text() == "precious" and sorted(tmp_path.iterdir()) == [data, old]


def test_modules_run_and_read_standard_input():
    command = [sys.executable, "-m", "ranking", "-", "--method", "point-score"]
    done = subprocess.run(command, input="winner,loser\nb,a\n", capture_output=True, text=True, check=True)
    assert done.stdout.startswith("position,item,score,strength\n1,b,")
    failed = subprocess.run([sys.executable, "-m", "seriation", "-"], input="", capture_output=True, text=True)
    assert failed.returncode == 2 and "empty" in failed.stderr and "Traceback" not in failed.stderr


def test_the_summary_arrives_when_the_reader_of_the_order_has_left():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ranking", "-", "--method", "point-score"]
    with open(writer, "w") as pipe:
        done = subprocess.run(command, input="winner,loser\nb,a\n", stdout=pipe, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 0 and "Ranking of 2 items" in done.stderr and "Error" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy"}), (["--example", "psych24", "--method", "spectral"], {"cvxpy", "numba", "matplotlib"})],
)
def test_heavy_libraries_wait_until_needed(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "seriation", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "argparse" in imported and not unwanted & imported


def test_soft_dates_hold_the_outline_against_data_that_disagree(run, saved):
    table = seriation.synthetic.consecutive_ones(40, 30).data.add_prefix("type ").assign(time=range(100, 140))
    path = saved(table.rename(index="g{}".format).to_csv())
    order = json.loads(run(seriate, str(path), "--known", "time", "--soft", "--json").out)["other_columns"]["time"]
    assert np.corrcoef(order, range(40))[0, 1] > 0.9
