"""What keeps a picture of a large table readable, and what may be chosen."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnchoredOffsetbox

from constraints import Dated
from seriation import InputError, plots, seriate


def axes():
    return Figure(figsize=(7.5, 9), layout="constrained").subplots()


def names(ticks):
    return [tick.get_text() for tick in ticks]


@pytest.fixture(scope="module")
def finds():
    """300 pits, in true order, and 90 types that come and go."""
    rng = np.random.default_rng(0)
    use = np.exp(-(((np.linspace(0, 1, 300)[:, None] - rng.random(90)) / 0.07) ** 2)) * rng.gamma(1, size=90)
    counts = [rng.multinomial(40, row / row.sum()) for row in use]
    return pd.DataFrame(counts).rename(index="pit {}".format, columns="type {}".format)


@pytest.fixture(scope="module")
def result(finds):
    years = pd.Series(np.linspace(500, 1500, 300), finds.index)
    return seriate(finds.sample(frac=1, random_state=0), Dated.from_values(years[::10]))


@pytest.mark.parametrize("draw", [plots.matrix, plots.ford, plots.timeline])
def test_some_items_are_named_beside_their_rows_and_no_names_overlap(draw, result):
    (ax := draw(result, axes())).figure.draw_without_rendering()
    ticks = ax.get_yticklabels()
    assert len(ticks) > 30 and names(ticks) == [result.order[round(place) - 1] for place in ax.get_yticks()]
    for along in (ticks, ax.get_xticklabels()):
        assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in itertools.pairwise(along))


def test_every_find_shows_in_the_matrix(result):
    cells = plots.matrix(result, axes()).images[0]
    lightness = cells.to_rgba(cells.get_array())[..., :3].mean(axis=2)
    assert lightness[cells.get_array() > 0].max() < 0.8 and lightness[cells.get_array() == 0].min() == 1


def test_dates_and_phases_stand_at_their_rows(result):
    ax = plots.matrix(result, axes(), phases=3)
    ax.figure.draw_without_rendering()
    (side,), dates = ax.child_axes, result.dates()["date"].to_numpy()
    for place, tick in zip(side.get_yticks(), side.get_yticklabels(), strict=True):
        assert dates[int(place) - 1] < float(tick.get_text()) <= dates[int(place)] or place < 1
    cuts = np.flatnonzero(result.phases(3).diff()[1:]) + 1.5
    assert len(side.get_yticks()) > 4 and [line.get_ydata()[0] for line in ax.lines] == cuts.tolist()


def test_a_ford_diagram_has_a_scale_and_says_what_it_leaves_out(result, finds):
    ax = plots.ford(result, axes())
    assert sorted(finds.sum()[names(ax.get_xticklabels())]) == sorted(finds.sum())[-40:]
    assert "40 of 90 features" in ax.get_title("left") and len(ax.findobj(AnchoredOffsetbox)) == 1


@pytest.mark.parametrize("draw", [plots.matrix, plots.ford])
def test_items_and_features_can_be_chosen(draw, result):
    ax = draw(result, axes(), items=["pit 200", "pit 7"], features=["type 3"])
    assert (names(ax.get_yticklabels()), names(ax.get_xticklabels())) == (["pit 7", "pit 200"], ["type 3"])
    with pytest.raises(InputError, match="Unknown feature 'tipe 3'"):
        draw(result, axes(), features=["tipe 3"])


def test_outliers_do_not_take_over_a_correspondence_analysis(finds):
    odd = finds.iloc[:, :18].loc[lambda table: table.sum(axis=1) > 10].assign(stray=0)
    odd.loc["hoard"] = [1] + [0] * 17 + [60]
    result = seriate(odd)
    kept, left = (plots.correspondence(result, axes(), outliers=choice) for choice in (True, False))
    assert "hoard" in left.get_xlabel() and "hoard" not in kept.get_xlabel()
    assert set(odd.columns[:18][odd.sum()[:18] > 0]) <= set(names(left.texts))


def test_other_axes_of_a_correspondence_analysis(result, finds):
    shares = finds.loc[:, finds.any()].to_numpy() / finds.sum().sum()
    expected = np.outer(shares.sum(axis=1), shares.sum(axis=0))
    inertia = np.linalg.svd((shares - expected) / np.sqrt(expected), compute_uv=False) ** 2
    label = plots.correspondence(result, axes(), axes=(1, 4), outliers=True).get_ylabel()
    assert label == f"axis 4: {inertia[3] / inertia.sum():.1%} of the inertia"


def test_a_correspondence_analysis_is_the_same_when_the_fast_svd_does_not_converge(result, monkeypatch):
    def fails(*_, **__):
        raise np.linalg.LinAlgError("SVD did not converge")

    usual = plots.correspondence(result, axes())
    monkeypatch.setattr(np.linalg, "svd", fails)
    slow = plots.correspondence(result, axes())
    assert slow.get_xlabel() == usual.get_xlabel()
    np.testing.assert_allclose(slow.collections[0].get_offsets(), usual.collections[0].get_offsets(), atol=1e-9)


def test_a_tangle_of_relations_becomes_a_grid_and_a_part_keeps_what_runs_through_the_rest():
    pairs = np.sort(np.random.default_rng(0).choice(40, (200, 2)))
    pairs = [(f"g{a:02}", f"g{b:02}") for a, b in pairs if b - a > 8]
    ax = plots.hasse(pairs, axes())
    cells = pd.DataFrame(ax.images[0].get_array(), names(ax.get_yticklabels()), names(ax.get_xticklabels()))
    assert all(cells.loc[a, b] > 0 == cells.loc[b, a] for a, b in pairs)
    part = plots.hasse("a < b < c < d", axes(), items=["a", "d"])
    assert names(part.texts) == ["a", "d"] and len(part.collections[0].get_segments()) == 1
