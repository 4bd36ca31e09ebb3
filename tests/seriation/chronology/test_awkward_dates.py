"""Dates that are vague, wrong or repeated."""

import numpy as np
import pandas as pd
import pytest

import seriation
from constraints import Dated

GRAVES = seriation.datasets.load("munsingen")
SPEECHES = seriation.datasets.load("inaugural")
YEARS = SPEECHES.pop("year")


@pytest.mark.parametrize("vague", ["G20 dated 0..10000", "G20 dated -5000..", "G20 dated 3000 +- 5000"])
def test_a_true_but_vague_date_changes_little(vague):
    plain = seriation.seriate(GRAVES, "G5 dated 100\nG30 dated 200\nG55 dated 300")
    assert (plain.constrain(vague).dates()["date"] - plain.dates()["date"]).abs().mean() < 10


def test_two_dates_with_wide_errors_do_not_give_narrow_intervals():
    dates = seriation.seriate(GRAVES, "G5 dated 200 +- 50\nG55 dated 201 +- 50").dates()
    assert (dates["latest"] - dates["earliest"]).min() > 100


def test_a_mistyped_date_is_not_passed_on_to_new_rows():
    new, given = SPEECHES.index[1::4], YEARS[::4].astype(float)
    errors = []
    for dates in (given, given.mask(given.index == "1837-VanBuren", 18370)):
        placed = seriation.seriate(SPEECHES.drop(new), Dated.from_values(dates)).place(SPEECHES.loc[new])
        errors.append((placed["date"] - YEARS[new]).abs().mean())
    assert errors[1] < 1.3 * errors[0]


def test_an_open_range_that_the_finds_contradict_has_an_interval():
    result = seriation.seriate(SPEECHES, [*Dated.from_values(YEARS[::5]), Dated("1861-Lincoln", 2000, np.inf)])
    found = result.dates().loc["1861-Lincoln"]
    assert found["earliest"] == 2000 and found["latest"] > 2020


def test_a_soft_date_that_is_overridden_counts_as_broken():
    wrong = Dated("2017-Trump", 2400, weight=3)
    result = seriation.seriate(SPEECHES, [*Dated.from_values(YEARS[::5]), wrong])
    assert result.dates()["date"].max() < 2100 and result.broken == [wrong]


def test_two_dates_of_one_type_are_one_period():
    finds = pd.DataFrame([[9, 1, 0], [4, 5, 0], [1, 6, 3], [0, 2, 8]], [*"ABCD"], ["jar", "bowl", "cup"])
    split, whole = (
        seriation.seriate(finds, column_constraints=f"{jar}\ncup dated 230..350").dates()
        for jar in ("jar dated 100..\njar dated ..200", "jar dated 100..200")
    )
    pd.testing.assert_frame_equal(split, whole)


def test_no_interval_reaches_beyond_the_dates_of_the_first_and_last_items():
    known = "G1 first\nG59 last\nG1 dated 100..120\nG30 dated 200\nG59 dated 290..300"
    dates = seriation.seriate(GRAVES, known).dates()
    assert dates["earliest"].min() >= 100 and dates["latest"].max() <= 300
