"""What the default says of doubtful constraints, of the direction, and of data that hold no order."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau
from support import assemblages, shared, true_pairs

from constraints import Before, Dated
from seriation import SeriationWarning, seriate
from seriation.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::seriation.SeriationWarning")


def says(result, words):
    return any(words in note for note in result.notes)


def with_a_slip(weight=None):
    table, time = assemblages(0)
    order = np.argsort(time).tolist()
    pairs = [*true_pairs(np.random.default_rng(0), order, 30), (order[-4], order[3])]
    named = {item for pair in pairs[-1:] for item in pair}
    return table, time, [Before(*pair, weight=weight) for pair in pairs if pair is pairs[-1] or not named & set(pair)]


@pytest.mark.parametrize("weight", [None, 3])
def test_a_false_pair_leads_resistance_and_does_not_mislead_the_rest(weight):
    table, time, given = with_a_slip(weight)
    with pytest.warns(SeriationWarning, match=f"doubtful: '{given[-1].a} before {given[-1].b}"):
        result = seriate(table, given)
    first = result.resistance(2).iloc[0]
    assert first["constraint"] == given[-1] and first["doubt"] > 0.9
    assert result.broken == ([] if weight is None else given[-1:])
    rest = np.setdiff1d(table.index, [given[-1].a, given[-1].b])
    without = seriate(table, given[:-1])
    assert not says(without, "doubtful")
    misled, clean = (kendalltau(found.position[rest], time[rest]).statistic for found in (result, without))
    assert misled > clean - 0.02


def test_the_doubt_reaches_the_terminal_the_json_and_the_report(tmp_path, capsys):
    table, _, given = with_a_slip()
    table.rename("G{}".format).to_csv(data := tmp_path / "finds.csv")
    (known := tmp_path / "known.txt").write_text("\n".join(f"G{pair.a} before G{pair.b}" for pair in given))
    assert main([str(data), "--constraints", str(known), "--json", "--report", str(tmp_path / "r.html")]) == 0
    out, err = capsys.readouterr()
    stored, words = json.loads(out), f"G{given[-1].a} before G{given[-1].b}"
    assert words in err and words in stored["warnings"][0]
    assert words in (tmp_path / "r.html").read_text().partition("doubtful")[2].partition("</p>")[0]
    assert np.argmax(stored["doubt"]) == len(given) - 1


@pytest.mark.parametrize("weight", [None, 3])
def test_a_wrong_date_is_named_with_the_date_that_its_finds_suggest(weight):
    table, time = assemblages(1)
    years = pd.Series(1000 + 500 * time).round()
    wrong = years[:20].idxmin()
    result = seriate(table, [Dated(k, 1450 if k == wrong else years[k], weight=weight) for k in range(20)])
    (warning,) = (note for note in result.notes if "doubtful" in note)
    said = f"1 constraint doubtful: {wrong} is dated 1450, but its finds suggest about "
    assert float(warning.partition(said)[2].split()[0]) == pytest.approx(years[wrong], abs=75)
    assert (result.dates()["date"] - years)[20:].drop(wrong, errors="ignore").abs().mean() < 20
    assert (result.dates().loc[wrong, "date"] == 1450) == (weight is None)


def test_a_wrong_range_among_real_assemblages(tmp_path, capsys):
    finds = pd.read_csv(shared("data/files/seriation/loire.csv"), dtype={"entity": str})
    finds.loc[finds["entity"] == "51.04", ["lower", "upper"]] = 1500, 1550
    finds.to_csv(tmp_path / "loire.csv", index=False)
    assert main([str(tmp_path / "loire.csv"), "--known", "lower,upper", "--soft"]) == 0
    suggested = capsys.readouterr().err.partition("51.04 is dated 1500..1550, but its finds suggest about ")[2]
    assert 700 < float(suggested.split()[0]) < 900


def test_the_direction_is_called_arbitrary_until_something_sets_it():
    table, time = assemblages(0)
    order = np.argsort(time).tolist()
    assert says(seriate(table), "direction is arbitrary")
    assert says(seriate(table, f"together {order[0]}, {order[1]}"), "direction is arbitrary")
    assert says(seriate(table, [(order[40], order[41])]), "chance that the order runs the other way")
    assert not says(seriate(table, [(order[0], order[-1])]), "direction")


@pytest.mark.parametrize("shape", [(20, 10), (40, 15)])
def test_noise_is_no_better_than_chance_and_a_gradient_is(shape):
    noise = (np.random.default_rng(seed).poisson(2, shape) for seed in range(20))
    assert sum(says(seriate(table), "no better than chance") for table in noise) >= 18
    assert not any(says(seriate(assemblages(seed, *shape, finds=20)[0]), "chance") for seed in range(5))


def test_constraints_can_show_that_the_strongest_gradient_is_another():
    (strong, _), (weak, time) = assemblages(0, 120, 40, finds=200), assemblages(1, 120, 8, finds=20, width=0.4)
    pairs = true_pairs(np.random.default_rng(0), np.argsort(time).tolist(), 80)
    assert says(seriate(np.c_[strong, weak], pairs), "strongest gradient")
    assert not says(seriate(weak, pairs), "strongest gradient")


def test_sampling_days_that_overlap_do_no_harm():
    table, time = assemblages(0, n=90, finds=300, scatter=0.2)
    day = np.digitize(time + np.random.default_rng(0).normal(0, 0.15, 90), [0.25, 0.5, 0.75])
    dated, free = seriate(table, [Dated(k, day[k], weight=3) for k in range(90)]), seriate(table)
    assert kendalltau(dated.position, time).statistic > abs(kendalltau(free.position, time).statistic) - 0.01
