from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from support import assemblages

from constraints import Dated
from seriation import InputError, SeriationWarning, seriate
from seriation.chronology.phases import phases_of


@pytest.mark.parametrize("seed", range(5))
def test_the_cuts_are_the_best_of_all(seed):
    rows = np.random.default_rng(seed).normal(size=(11, 3))

    def scatter(cuts):
        return sum(((part - part.mean(axis=0)) ** 2).sum() for part in np.split(rows, cuts))

    assert tuple(phases_of(rows, 4).starts[1:]) == min(combinations(range(1, 11), 3), key=scatter)


def test_sudden_changes_are_counted_and_a_steady_one_is_called_gradual():
    rng, sizes = np.random.default_rng(0), [12, 25, 9]
    phase = rng.permutation(np.repeat([0, 1, 2], sizes))
    table = rng.poisson(np.array([[20, 10, 3, 1, 0.2], [3, 10, 20, 10, 2], [0.2, 1, 4, 12, 25]])[phase])
    result = seriate(table, [(int(phase.argmin()), int(phase.argmax()))])
    assert (result.phases().sort_index() == phase + 1).all() and not result.phases().attrs["notes"]
    with pytest.warns(SeriationWarning, match="gradual"):
        assert seriate(assemblages(0, scatter=0.2, finds=300)[0]).phases(3).is_monotonic_increasing
    with pytest.raises(InputError, match="cannot be cut"):
        result.phases(47)


def linkage(seed):
    """Recombination fractions between 36 shuffled markers, with each one's chromosome and its place on that."""
    rng = np.random.default_rng(seed)
    chromosome, place = np.divmod(rng.permutation(36), 12)
    fraction = np.where(chromosome[:, None] == chromosome, (1 - np.exp(-0.2 * np.abs(place[:, None] - place))) / 2, 0.5)
    seen = np.triu(np.minimum(rng.binomial(1_000, fraction) / 1_000, 0.5), 1)
    return seen + seen.T, chromosome, place


@pytest.mark.filterwarnings("ignore::seriation.SeriationWarning")
@pytest.mark.parametrize("seed", range(5))
def test_markers_fall_into_their_chromosomes_each_in_order(seed):
    fractions, chromosome, place = linkage(seed)
    result = seriate(fractions, kind="distance", loss="auto")
    assert len(set(zip(result.phases().sort_index(), chromosome, strict=True))) == result.phases().max() == 3
    assert (np.abs(np.diff(place[result.indices].reshape(3, 12))) == 1).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_contacts_among_the_ends_do_not_pull_an_end_inwards(seed):
    chromosome, place = np.divmod(np.random.default_rng(seed).permutation(40), 20)
    contacts = (chromosome[:, None] == chromosome) * 200 / np.maximum(np.abs(place[:, None] - place), 1)
    contacts += 60 * np.outer(place % 19 == 0, place % 19 == 0)
    np.fill_diagonal(contacts, 0)
    assert (np.abs(np.diff(place[seriate(contacts, loss="auto").indices].reshape(2, 20))) == 1).all()


def test_ranges_are_positions_and_then_dates():
    table, time = assemblages(0, finds=300, scatter=0.1)
    result = seriate(table, Dated.from_values(pd.Series(1000 * time)[:20]))
    ranges, dates = result.ranges().loc[table.columns], result.dates()["date"].sort_index()
    assert ranges["first"].tolist() == [dates[table[name] > 0].min() for name in table]
    assert ranges["last"].tolist() == [dates[table[name] > 0].max() for name in table]
    assert ranges["peak"][5:-5].to_numpy() == pytest.approx(np.linspace(-100, 1100, 30)[5:-5], abs=80)
    free = seriate(table.assign(never=0))
    assert free.ranges().loc["type 9", "last"] == free.position[table["type 9"] > 0].max()
    assert free.ranges().loc["never"].isna().all()


def test_new_rows_are_dated_nearly_as_well_as_undated_ones():
    figures = []
    for seed in range(3):
        table, time = assemblages(seed, n=120)
        known = Dated.from_values(pd.Series(time)[:20])
        result = seriate(table[:90], known)
        placed, joint = result.place(table[90:].iloc[:, ::-1]), seriate(table, known).dates()["date"].sort_index()
        assert placed.columns.tolist() == ["position", "low", "high", "date", "earliest", "latest"]
        assert (placed["position"] == 1 + result.dates()["date"].searchsorted(placed["date"])).mean() > 0.9
        is_covered = (placed["earliest"] <= time[90:]) & (time[90:] <= placed["latest"])
        figures.append([abs(placed["date"] - time[90:]), abs(joint[90:] - time[90:]), is_covered])
    placed, joint, coverage = np.mean(figures, axis=(0, 2))
    assert placed < 1.25 * joint and coverage > 0.85


def test_unknown_types_and_strange_rows_are_warned_of():
    table, _ = assemblages(0)
    result = seriate(table)
    with pytest.warns(SeriationWarning, match="left out: amber"):
        assert result.place(table[:1].assign(amber=2)).columns.tolist() == ["position", "low", "high"]
    with pytest.warns(SeriationWarning, match="Unlike any row.*mixed"):
        result.place(pd.DataFrame({"type 0": 9, "type 15": 9, "type 29": 9}, ["mixed"]))
    with pytest.raises(InputError, match="share no column"):
        result.place(pd.DataFrame({"amber": [1]}))
