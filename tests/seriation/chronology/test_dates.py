"""Dates, against times that were hidden."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from support import assemblages

import ranking
import seriation
from constraints import Before, Dated
from seriation import InputError, seriate
from seriation.cli import main


def cemetery(seed, **how):
    table, time = assemblages(seed, **how)
    return table, pd.Series(1000 + 500 * time).round()


def test_hidden_years_are_recovered_better_than_by_weighted_averaging_with_honest_intervals():
    figures = []
    for seed in range(5):
        table, years = cemetery(seed, finds=25, scatter=0.8)
        found = seriate(table, Dated.from_values(years[:16])).dates().sort_index()
        shares = table.div(table.sum(axis=1), axis=0)
        optima = (years[:16] @ shares[:16] / shares[:16].sum()).dropna()
        averaged = shares[optima.index] @ optima / shares[optima.index].sum(axis=1)
        averaged = np.polyval(np.polyfit(averaged[:16], years[:16], 1), averaged)
        is_covered = years.between(found["earliest"], found["latest"])
        figures.append(np.array([(found["date"] - years).abs(), (averaged - years).abs(), is_covered])[:, 16:])
    ours, theirs, coverage = np.mean(figures, axis=(0, 2))
    assert ours < theirs and 0.85 < coverage < 0.98


@pytest.mark.filterwarnings("ignore::seriation.SeriationWarning")
@pytest.mark.parametrize("seed", range(12))
def test_dates_never_contradict_the_order_or_a_hard_range(seed):
    rng, (table, years) = np.random.default_rng(seed), cemetery(seed, n=28)
    years = years.sample(frac=1, random_state=seed, ignore_index=True) if seed % 2 else years
    below, above = rng.choice([0, 20, 100, np.inf], (2, 12))
    hard = [Dated(k, years[k] - below[k], years[k] + (above[k] if np.isfinite(below[k]) else 50)) for k in range(12)]
    others = [Dated(12, 1400, weight=3), Dated(13, 1100, error=40), Before(*years[[5, 20]].sort_values().index)]
    result = seriate(table, hard + others)
    dates = result.dates(0.5 + seed / 25)
    assert dates.index.tolist() == result.order and dates["date"].is_monotonic_increasing
    assert dates["date"].between(dates["earliest"], dates["latest"]).all()
    assert all(c.low <= dates.loc[c.item, "earliest"] and dates.loc[c.item, "latest"] <= c.high for c in hard)


@pytest.mark.parametrize("options", [{}, {"method": "spectral"}, {"method": "ca"}, {"loss": "path"}, {"shape": "ring"}])
@pytest.mark.filterwarnings("ignore::seriation.SeriationWarning")
def test_hard_ranges_order_the_items_under_every_method(options):
    given = [Dated(k, 10 * k, 10 * k + 15) for k in range(8)]
    place = seriate(cemetery(0, n=14)[0], given, **options).position
    assert all(place[a] < place[b] for a in range(8) for b in range(a + 2, 8))


def test_hard_ranges_bind_a_ranking_and_a_date_with_an_error_does_not():
    games = [("a", "b"), ("b", "c"), ("a", "c")]
    assert ranking.rank(games, "c dated 1..2\na dated 3..").position[["c", "a"]].is_monotonic_increasing
    assert ranking.rank(games, "c dated 1 +- 0.1\na dated 3 +- 0.1").order == ["a", "b", "c"]


def test_what_cannot_be_dated_says_why():
    table, years = cemetery(0, n=20)
    for result, why in [
        (seriate(table), "Too few dates"),
        (seriate(table, "0 dated 1200\n1 dated 1200"), "Too few dates"),
        (seriate(table, Dated.from_values(years[:6]), method="ca"), 'loss="auto"'),
    ]:
        with pytest.raises(InputError, match=why):
            result.dates()
    with pytest.raises(InputError, match="probability"):
        seriate(table, Dated.from_values(years[:6])).dates(90)


def test_items_beyond_the_dated_ones_are_named():
    table, years = cemetery(0, n=32)
    (note,) = seriate(table, Dated.from_values(years[years < 1300])).dates().attrs["notes"]
    assert "beyond the dated ones" in note and int(note.split()[0]) == pytest.approx((years >= 1300).sum(), abs=2)


def test_dated_types_beat_the_mean_ceramic_date_and_never_bind_a_row():
    figures = []
    for seed in range(4):
        table, years = cemetery(seed, types=16, finds=120)
        rng = np.random.default_rng(seed)
        table[:] = rng.binomial(table, rng.uniform(0.05, 0.6, 16))  # Some types are commoner than others.
        middles = pd.Series(np.linspace(950, 1550, 16), table.columns)
        table.loc[years.idxmax(), "type 0"] += 1
        result = seriate(table, column_constraints=Dated.from_values(middles - 160, middles + 160))
        found, ceramic = result.dates().sort_index(), table @ middles / table.sum(axis=1)
        assert found.loc[years.idxmax(), "date"] > 1400
        is_covered = years.between(found["earliest"], found["latest"])
        figures.append([(found["date"] - years).abs().mean(), (ceramic - years).abs().mean(), is_covered.mean()])
    ours, theirs, coverage = np.mean(figures, axis=0)
    assert ours <= theirs and coverage > 0.85


@pytest.mark.parametrize(
    ("written", "flags"),
    [
        (lambda years: years, []),
        (lambda years: 1950 - years, ["--known-reverse"]),
        (lambda years: pd.Timestamp("2020-01-01") + pd.to_timedelta(years, "D"), []),
    ],
    ids=["years", "before present", "calendar"],
)
def test_the_command_gives_dates_in_the_users_units_and_they_are_stored(written, flags, tmp_path, capsys):
    table, years = cemetery(0, n=40)
    table, truth = table.rename("G{}".format), written(years).rename("G{}".format)
    table[:-2].assign(when=truth[:12]).to_csv(data := tmp_path / "finds.csv")
    table[-2:].to_csv(new := tmp_path / "new.csv")

    def run(*more):
        assert main([str(data), "--known", "when", *flags, *map(str, more)]) == 0
        return capsys.readouterr().out

    for out, count in ((run("--cut", 3), 38), (run("--place", new), 2)):
        found = pd.read_csv(io.StringIO(out), index_col="item")["date"].astype(truth.dtype)
        assert len(found) == count and (found - truth).abs().mean() < (truth.max() - truth.min()) / 10
    header, *rows = csv.reader(io.StringIO(run("--cut", 3)))
    assert header[3:] == ["date", "earliest", "latest", "phase"] and ":" not in rows[20][3]

    run("--cut", 3, "--output", path := tmp_path / "result.json", "--report", tmp_path / "report.html")
    assert "<th>earliest</th>" in (tmp_path / "report.html").read_text()
    alone, whole = seriation.load(path), seriation.load(path, table[:-2])
    assert alone.to_dict() == json.loads(path.read_text()) and alone.dates().equals(whole.dates())
    assert (alone.dates()["date"][truth.index[:12]] == truth[:12]).all() and alone.phases().max() == 3
    assert len(whole.place(table[-2:]).columns) == 6 and len(whole.dates(0.5)) == 38
    assert seriation.plots.timeline(alone).collections


def test_without_a_model_the_command_still_orders_and_says_so(tmp_path, capsys):
    table, years = cemetery(0, n=20)
    table.rename("G{}".format).assign(year=years.to_numpy()).to_csv(data := tmp_path / "finds.csv")
    assert main([str(data), "--known", "year", "--method", "spectral"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("position,item,coordinate\n") and "only put items in order" in err
