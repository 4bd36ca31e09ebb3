"""A table is checked against its totals, a refusal offers readings that work, and doubts come as one warning."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from offering import offers

from constraints import Before
from seriation import InputError, SeriationWarning, read, read_constraints, seriate
from seriation.cli import main

CASES = Path(__file__).parents[2] / "cases" / "seriation"


def size(table):
    return *table.shape, table.to_numpy().sum()


def counts(height, width):
    rng = np.random.default_rng(0)
    curves = np.exp(-(((np.linspace(0, 1, height)[:, None] - np.linspace(0, 1, width)) / 0.2) ** 2))
    return pd.DataFrame(rng.poisson(9 * curves), columns=[f"ware {chr(97 + k)}" for k in range(width)])


@pytest.mark.parametrize(
    ("name", "hints", "expected"),
    [
        ("number_beyond_words.csv", {}, (8, 4, 637)),
        ("total_beside_shares.csv", {}, (6, 4, 600)),
        ("mostly_blank_amount.csv", {}, (3, 5, 9)),
        ("padded_sheet_name.xlsx", {"sheet": "finds"}, (2, 3, 7)),
        ("site_and_period.csv", {"columns": {"item": ["site", "period"]}}, (7, 12, 44)),
    ],
)
def test_only_the_counts_are_read(name, hints, expected):
    assert size(read(CASES / name, **hints)) == expected


@pytest.mark.parametrize(
    ("name", "first", "expected"),
    [
        ("size_line_and_flag.txt", {"ignore": ["6"]}, (4, 5, 8)),
        ("site_and_period.csv", {"layout": "wide", "columns": {"item": "site+period"}}, (7, 12, 44)),
        ("words_among_counts.csv", {"codes": {"several": "1", "broken": "1", "some": "1"}}, (8, 4, 40)),
    ],
)
def test_the_right_offer_comes_first_and_each_keeps_its_promise(name, first, expected):
    found = offers(read, CASES / name)
    assert found[0][0] == first and size(read(CASES / name, **first)) == expected
    for hints, promise in found:
        height, width, total = size(read(CASES / name, **hints))
        assert promise.startswith(f"{height} items by {width} feature") and f"sum {total:g}," in promise


def test_all_stray_symbols_are_named_at_once():
    with pytest.raises(InputError, match=r"'several'.*'broken', 'some'"):
        read(CASES / "words_among_counts.csv")


def test_each_sheet_that_reads_is_offered_and_the_tiny_ones_last(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"about": ["Dug in spring."]}).to_excel(book, sheet_name="notes", index=False)
        for name, table in (("key", counts(2, 3)), ("north", counts(20, 9)), ("south side", counts(15, 9))):
            table.rename(index="G{}".format).to_excel(book, sheet_name=name)
    assert [hints for hints, _ in offers(read, path)] == [{"sheet": name} for name in ("north", "south side", "key")]


def test_the_block_of_types_is_offered_without_what_describes_the_items(saved):
    about = pd.DataFrame(9 + np.random.default_rng(0).random((20, 6)), columns=list("pqrstu")).round().astype(object)
    about.loc[3, "s"] = "Inf"
    table = pd.concat([about, 7.5 * counts(20, 12)], axis=1).rename(index="G{}".format)
    assert offers(read, saved(table.to_csv()))[0][0] == {"layout": "wide", "features": "ware a:ware l"}


def test_a_total_settles_the_columns_and_checks_those_given(saved):
    table = counts(12, 6)
    table = table.assign(Total=table.iloc[:, 1:].sum(axis=1)).rename(index="G{}".format)
    path = saved(table.to_csv())
    with pytest.warns(SeriationWarning, match="no part of the 'Total', and were left out: ware a"):
        assert list(read(path)) == list(table)[1:-1]
    with pytest.warns(SeriationWarning, match="adds up ware b:ware f"):
        read(path, features="ware a:ware f")


@pytest.mark.parametrize("form", ["{:05.2f}", "{:.2f}"])
@pytest.mark.parametrize("width", [19, 20])
def test_counts_that_happen_to_be_square_are_a_table(form, width, saved):
    table = counts(20, width).sample(frac=1, random_state=0)
    table.insert(0, "entity", [form.format(1.01 + 3 * k) for k in np.random.default_rng(0).permutation(20)])
    for data in (path := saved(table.to_csv(index=False)), pd.read_csv(path)):
        assert seriate(data, method="spectral").summary.startswith(f"a table of 20 items by {width} features")


def test_a_similarity_with_a_slip_is_still_refused(saved):
    similarity = pd.DataFrame(9.5 - np.abs(np.arange(8)[:, None] - np.arange(8)), columns=list("abcdefgh"))
    similarity.iloc[2, 5] = 1
    with pytest.raises(InputError, match="must be symmetric"):
        seriate(saved(similarity.to_csv(index=False)))


@pytest.mark.parametrize("known", ["od,do", "Age BP", "dug"])
def test_a_reading_warns_once_and_says_how_to_use_dates(known, saved, capsys):
    start, table = np.random.default_rng(0).integers(1200, 1600, 20), counts(20, 12)
    dates = {"od": start, "do": start + 50, "Age BP": 1950 - start, "dug": [f"2020-05-{k + 1:02}" for k in range(20)]}
    beside = {"grave": [f"G{k}" for k in range(20)], "town": ["Åby", "Åmål"] * 10}
    table = pd.concat([pd.DataFrame(beside | {name: dates[name] for name in known.split(",")}), table], axis=1)
    for data in (table, path := saved(table.to_csv(index=False).encode("cp1252"))):
        with pytest.warns(SeriationWarning, match=f"--known '?{known}") as warned:
            seriate(data, method="spectral")
        assert len(warned) == 1 and "town" in str(warned[0].message)
    assert main([str(path), "--known", known, "--preview"]) == 0
    assert "--known" not in capsys.readouterr().out


def test_neither_a_refusal_nor_its_trials_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert offers(read, CASES / "site_and_period.csv")


def test_a_harris_matrix_as_a_graph_in_json():
    expected = {Before("2", "1"), Before("3", "1"), Before("4", "2"), Before("4", "3")}
    assert set(read_constraints(CASES / "harris_edges.json")) == expected
