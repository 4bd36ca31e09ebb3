import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy

import ranking
import seriation
from constraints import Before, First
from seriation import InputError

STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture
def stored(saved):
    return lambda result: saved(json.dumps(result if isinstance(result, dict) else result.to_dict()), "result.json")


@pytest.mark.parametrize(
    "load, name, data",
    [
        (seriation.load, "ordering_1.json", pd.DataFrame([[3, 1, 2], [1, 3, 2], [2, 2, 3]], [*"abc"], [*"abc"])),
        (ranking.load, "ranking_1.json", [("b", "c"), ("a", "b")]),
    ],
)
def test_the_first_releases_results_open_whole(load, name, data, tmp_path):
    content, alone = json.loads((STORED / name).read_text()), load(STORED / name)
    assert alone.to_dict() == content and alone.constraints == [Before("b", "a")]
    assert alone.to_frame()["item"].tolist() == alone.order == content["order"] and "b, " in repr(alone)
    assert "<table" in alone._repr_html_() and alone.report(tmp_path / "report.html") is None
    for needs_data in (alone.plot, alone.explore, lambda: alone.constrain("c first")):
        with pytest.raises(InputError, match="needs the data"):
            needs_data()
    whole = load(STORED / name, data)
    assert whole.constrain("c first").order == ["c", "b", "a"] and whole.plot().images


@pytest.mark.parametrize(
    "options", [{}, {"shape": "ring"}, {"tree": "ward", "loss": "path"}, {"column_constraints": "3 first"}]
)
def test_an_ordering_comes_back_on_shuffled_data_and_other_data_are_refused(options, stored):
    table = pd.DataFrame(np.random.default_rng(0).poisson(2, (12, 5)), [("pit", k) for k in range(12)])
    result = seriation.seriate(table, [(("pit", 3), ("pit", 4))], **options)
    shuffled = table.sample(frac=1, random_state=1).iloc[:, ::-1]
    again = seriation.load(path := stored(result), shuffled)
    assert again.to_frame().equals(result.to_frame()) and again.apply(shuffled).equals(result.apply(table))
    assert seriation.load(path).order == result.order and again.to_dict() == result.to_dict()
    late = next(item for item in result.order[::-1] if item != ("pit", 4))
    assert again.constrain(First(late)).order[0] == late
    if "tree" in options:
        assert shuffled.index[hierarchy.leaves_list(again.linkage)].tolist() == result.order
    for other in (table[1:], table + (table == 2), table.rename(columns={0: "urn"})):
        with pytest.raises(InputError, match="not the data"):
            seriation.load(path, other)


def test_a_ranking_comes_back_and_predicts(stored):
    season = seriation.datasets.load("premier-league")
    result = ranking.rank(season, "Wigan before Stoke weight 2", method="rating")
    again = ranking.load(path := stored(result), season.sample(frac=1, random_state=0))
    assert again.to_frame().equals(result.to_frame()) and again.predict(season[:3]).equals(result.predict(season[:3]))
    draw = season.index[season["result"] == "D"][0]
    for other in (season[1:], season.assign(away=season["away"].mask(season.index == draw, "Man United"))):
        with pytest.raises(InputError, match="not the data"):
            ranking.load(path, other)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"format_version": 2}, "Upgrade"),
        ({"order": ["a", "c", "b"]}, "breaks its own"),
        ({"coordinate": [1]}, "damaged"),
        ({"options": None}, "damaged"),
        ({"upsets": 1}, "ranking.load"),
    ],
)
def test_what_is_no_stored_ordering_is_refused(change, message, stored, saved):
    with pytest.raises(InputError, match=message):
        seriation.load(stored(json.loads((STORED / "ordering_1.json").read_text()) | change))
    with pytest.raises(InputError, match="not a stored result"):
        seriation.load(saved("position,item"))
