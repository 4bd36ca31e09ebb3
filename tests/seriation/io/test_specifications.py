"""The corners of each format."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from writing import ods, ods_cell, written

import ranking
from seriation import InputError, read, seriate

HEADER = ["grave", "pin", "bead"]


def battles(prompt, count=200):
    first = np.arange(count) % 7
    sides = {"model_a": [f"m{k}" for k in first], "model_b": [f"m{k + 1}" for k in first]}
    return pd.DataFrame(sides | {"winner": np.where(np.arange(count) % 3, "model_a", "model_b"), "prompt": prompt})


@pytest.mark.parametrize(
    ("usual", "one"), [("hi", "a line\n" * 25), ("a line of text\n" * 4, "hi"), ("hi", "a, " * 50_000)]
)
def test_a_quoted_cell_has_any_length_and_any_lines(usual, one, saved):
    frame = battles(usual)
    frame.loc[150, "prompt"] = one
    found = ranking.read(saved(frame.to_csv(index=False))).to_frame()
    assert found.a.tolist() == np.where(frame.winner == "model_a", frame.model_a, frame.model_b).tolist()


def test_parquet_keeps_a_named_range_index(saved):
    frame = pd.DataFrame({"pin": [2, 0, 1], "bead": [1, 3, 0]}, pd.RangeIndex(1, 4, name="grave"))
    assert read(saved(written(frame.to_parquet)))["bead"].to_dict() == {"1": 1, "2": 3, "3": 0}


@pytest.mark.parametrize("form", ["NaN", "null", "parquet"])
def test_a_stored_nan_is_unknown(form, saved):
    frame = pd.DataFrame({"id": list("abcd"), "len": [10.1, 12.3, np.nan, 15.2], "wid": [5.5, 6.1, 7.2, 8.4]})
    text = json.dumps(frame.to_dict("records")).replace("NaN", form)
    path = saved(written(frame.to_parquet) if form == "parquet" else text)
    assert np.isnan(read(path).loc["c", "len"])
    with pytest.raises(InputError, match="missing"):
        seriate(path)


def test_half_a_surrogate_pair_is_refused(saved):
    with pytest.raises(InputError, match="damaged JSON"):
        read(saved('[["g","a","b"],["x\\ud800",1,0],["y",0,1],["z",1,1]]'))


@pytest.mark.parametrize("part", ["square", "lower", "upper"])
@pytest.mark.parametrize("diagonal", [0, 1e-4, None])
@pytest.mark.parametrize("wrap", [4, 99])
def test_phylip_in_each_of_its_forms(part, diagonal, wrap, saved):
    names, places = [f"Site {k}" for k in range(1, 11)], np.arange(10) ** 1.5
    distance, text = np.abs(places[:, None] - places).round(4), "   10\n"
    for i, name in enumerate(names):
        columns = {"square": range(10), "lower": range(i + 1), "upper": range(i, 10)}[part]
        columns = [j for j in columns if j != i or diagonal is not None or part == "square"]
        row = [f" {(diagonal or 0) if i == j else distance[i, j]:.4f}" for j in columns]
        text += name.ljust(10) + "\n".join("".join(row[k : k + wrap]) for k in range(0, len(row), wrap)) + "\n"
    found = read(saved(text))
    assert list(found.index) == names and np.allclose(np.fmax(found.to_numpy(), found.to_numpy().T), distance)
    assert seriate(found, method="spectral").options["kind"] == "distance"


def test_ods_breaks_part_words_and_padding_changes_no_number(saved):
    padded = ods_cell("07", 'office:value-type="float" office:value="7.4"')
    table = read(saved(ods(HEADER, ["1<text:line-break/>2", padded, 0], ["A<text:tab/>B", 0, 2], ["C", 1, 1])))
    assert table["pin"].to_dict() == {"1\n2": 7.4, "A\tB": 0, "C": 1}


def test_empty_cells_with_a_style_do_not_count(saved):
    sheet = (book := openpyxl.Workbook()).active
    for number, row in enumerate([HEADER, *([f"G{k}", k % 3, k % 2] for k in range(2000))], 1):
        sheet.append(row)
        sheet.cell(number, 16384).number_format = "0.00"
    assert read(saved(written(book.save))).shape == (2000, 2)


def game(white, black, result, gap="\n", moves="1. e4 e5"):
    tags = {"Event": "E", "Date": "2024.01.01", "White": white, "Black": black, "Result": result}
    return gap.join(f'[{name} "{value}"]' for name, value in tags.items()) + f"\n\n{moves} {result}\n\n"


@pytest.mark.parametrize(
    "second",
    [
        game("Bob", "Ann", "0-1"),
        game("Bob", "Ann", "0-1", gap=" "),
        game("Bob", "Ann", "0-1", moves='1. e4 { compare\n[White "X"]\n[Black "Y"]\n[Result "1-0"]\n} e5'),
        game("Bob", "Ann", "0-1", moves='1. e4 ; [White "X"] {\n% [Black "Y"]\ne5'),
    ],
)
def test_pgn_holds_each_game_once(second, saved):
    found = ranking.read(saved(game("Ann", "Bob", "1-0") + second + game("Bob", "Cy", "1-0"))).to_frame()
    assert list(zip(found.a, found.b, strict=True)) == [("Ann", "Bob"), ("Ann", "Bob"), ("Bob", "Cy")]


def test_preflib_heeds_aliases_and_refuses_what_cannot_apply(saved):
    names = "".join(f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate(["Ash", "Elm", "ASH"], 1))
    path = saved(names + "3: 1,2\n1: 3,2\n", "votes.soi")
    assert ranking.read(path, aliases={"ASH": "Ash"}).summary.startswith("4 comparisons between 2 items")
    with pytest.raises(InputError, match="does not apply"):
        ranking.read(path, where={"year": 2020})


@pytest.mark.parametrize("twin", ["Vale\u00a0of Ré", "Vale of Re\u0301", "Vale\u202fof R\u200bé"])
def test_names_that_differ_invisibly_are_one(twin, saved):
    pairs = [("Vale of Ré", "Elm"), (twin, "Oak"), ("Elm", "Oak")]
    frame = pd.DataFrame(pairs, columns=["winner", "loser"])
    for data in (pairs, frame, saved(frame.to_csv(index=False)), saved(frame.to_json(orient="records"), "a.json")):
        result = ranking.rank(data)
        assert result.order == ["Vale of Ré", "Elm", "Oak"] and "read as one" in " ".join(result.notes)


@pytest.mark.parametrize("units", [",mm,mm,g", "unit,mm,mm,g", ",mm,,", ",-,-,-"])
def test_a_row_of_units_is_skipped(units, saved):
    table = read(saved(f"find,length,width,mass\n{units}\nA,10.5,3,7\nB,12,4.5,9\nC,15,5,12"))
    assert table["length"].to_dict() == {"A": 10.5, "B": 12, "C": 15}
