"""A season with known results, written down in the ways that people keep them."""

import json
import shlex
import warnings
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import shared

import ranking
from ranking.cli import main
from seriation import InputError, SeriationWarning

CASES = Path(__file__).parents[2] / "cases" / "ranking"
TEAMS = ["Ash", "Elm", "Oak", "Yew", "Fir", "Box", "Bay", "Lime"]


def season(draws=True):
    rng = np.random.default_rng(0)
    pairs = rng.permutation([(i, j) for i in range(8) for j in range(8) if i != j])
    for k, (i, j) in enumerate(pairs):
        x, y = rng.poisson([1.6, 1.2]) if draws else 90 + rng.permutation(30)[:2]
        h, a, side = TEAMS[i], TEAMS[j], int(np.sign(x - y))
        hx, hy = rng.binomial([x, y], 0.4)
        day = date(2020, 1, 3) + timedelta(k * 3)
        yield {
            **{"h": h, "a": a, "x": x, "y": y, "hx": hx, "hy": hy, "i": 100 + i, "j": 100 + j, "k": k + 1},
            **{"day": day, "dmy": f"{day:%d.%m.%Y}", "round": k // 4 + 1, "crowd": rng.integers(900, 9000)},
            **{"hda": "DHA"[side], "wl": "DWL"[side], "lw": "DLW"[side], "tip": "X12"[side], "share": (side + 1) / 2},
            **{"won": ["", h, a][side], "lost": ["", a, h][side], "top": max(x, y), "low": min(x, y)},
            **{"p": rng.poisson(12), "q": rng.poisson(10), "odds": round(1 + rng.random(), 2), "toss": (h, a)[k % 2]},
            **{"first": a if side < 0 else h, "second": h if side < 0 else a},
            **{"kicks": "" if side else f" ({k % 5})"},
            **{"wb": "DWB"[side], "ab": ["tie", "A", "B"][side], "one_two": side % 3, "flag": int(side > 0)},
            **{"chess": ["1/2-1/2", "1-0", "0-1"][side], "sets": ["", "4-6 6-3 7-6(5)", "6-2 3-6 4-6"][side]},
            **{"u": f"Ref {k % 5}", "v": f"Ref {(k + 1) % 5}", "time": f"{12 + k % 9}:{k % 2 * 30:02}"},
        }


def results(games):
    return Counter((g["won"], g["lost"]) if g["won"] else frozenset((g["h"], g["a"])) for g in games)


def found(comparisons):
    rows = comparisons.to_frame().itertuples(index=False)
    return Counter((a, b) if outcome == 1 else frozenset((a, b)) for a, b, outcome, _ in rows)


WITH_DRAWS = {
    "Div,Date,HomeTeam,AwayTeam,FTHG,FTAG,FTR,HTHG,HTAG,HS,AS,B365H": (
        "E0,{dmy},{h},{a},{x},{y},{hda},{hx},{hy},{p},{q},{odds}"
    ),
    "Country,Season,Date,Time,Home,Away,HG,AG,Res,PH": "X,2020/21,{day},{time},{h},{a},{x},{y},{hda},{odds}",
    "kolo,datum,domácí,hosté,skóre": "{round},{dmy},{h},{a},{x}:{y}",
    "ottelu,aika,koti,vieras,tulos,yleisö": "{k},{time},{h},{a},{x}-{y},{crowd}",
    "日付,ホーム,得点,失点,アウェイ": "{day},{h},{x},{y},{a}",
    "kolejka,gospodarz,gość,bramki_gospodarz,bramki_gość": "{round},{h},{a},{x},{y}",
    "jornada,local,visitante,goles_visitante,goles_local": "{round},{h},{a},{y},{x}",
    "Spieltag,Heim,Gast,Ergebnis,Halbzeit": "{round},{h},{a},{x}:{y},{hx}:{hy}",
    "omgång,lag,motståndare,tecken": "{round},{h},{a},{tip}",
    "Wk,Date,Time,Home,xG,Score,xG,Away,Attendance,Referee": (
        "{round},{day},{time},{h},{odds},{x}–{y},{odds},{a},{crowd},{u}"
    ),
    "Match Number,Round Number,Date,Location,Home Team,Away Team,Result": (
        "{k},{round},{day} {time},{h} Park,{h},{a},{x} - {y}"
    ),
    "Home Team Name,Home Team Goals,Away Team Goals,Away Team Name,Half Home Goals,Half Away Goals": (
        "{h},{x},{y},{a},{hx},{hy}"
    ),
    "home_id,away_id,home_name,away_name,home_score,away_score": "{i},{j},{h},{a},{x},{y}",
    "id,white_id,white_rating,black_id,black_rating,result": "{k},{h},{crowd},{a},{crowd},{share}",
    "Date,Opp,Result,Tm": "{day},{a},{wl} {x}-{y},{h}",
    "date,team,opponent,result,gf,ga": "{day},{h},{a},{wl},{x},{y}\n{day},{a},{h},{lw},{y},{x}",
    "game_id,team,opp,pts,opp_pts": "{k},{h},{a},{x},{y}\n{k},{a},{h},{y},{x}",
    "game_id,date,team,goals,shots": "{k},{day},{h},{x},{p}\n{k},{day},{a},{y},{q}",
    "match,player,result": "{k},{h},{wl}\n{k},{a},{lw}",
    "home,away,result,referee": "{h},{a},{x}-{y} ({hx}-{hy}),{u}",
    "Week,Winner/tie,Loser/tie,PtsW,PtsL,TOW,TOL": "{round},{first},{second},{top},{low},{p},{q}",
    "Hafta,Ev Sahibi,Deplasman,İY,MS": "{round},{h},{a},{hx}-{hy},{x}-{y}",
    "home,away,home_q1_score,away_q1_score,home_score,away_score": "{h},{a},{hx},{hy},{x},{y}",
    "home,away,home_score,away_score": "{h},{a},{x}{kicks},{y}{kicks}",
    "Team,Opponent,Points Allowed,Points Scored": "{h},{a},{y},{x}",
    "team,opponent,team_score,opponent_score,win": "{h},{a},{x},{y},{flag}",
    "week,team,opponent,points_for,points_against": "{k},{h},{a},{x},{y}\n{k},{a},{h},{y},{x}",
    "game_id,side,club,goals": "{k},home,{h},{x}\n{k},away,{a},{y}",
    "home_coach_name,away_coach_name,home_name,away_name,score": "C{i},C{j},{h},{a},{x}:{y}",
    "Black,White,Result": "{a},{h},{chess}",
    "model_b,model_a,winner": "{a},{h},{ab}",
    "model_b,model_a,outcome": "{a},{h},{share}",
    "Month,White,Black,Score": "{round},{h},{a},{share}",
}
WITHOUT_DRAWS = {
    "Date,Start (ET),Visitor/Neutral,PTS,Home/Neutral,PTS,,Attend.": "{day},{time}p,{a},{y},{h},{x},Box Score,{crowd}",
    "Week,Date,Winner/tie,,Loser/tie,PtsW,PtsL,YdsW,YdsL": "{round},{day},{won},@,{lost},{top},{low},{p},{q}",
    "tourney_date,winner_id,winner_name,winner_age,loser_id,loser_name,loser_age,score": (
        "20200103,{i},{won},{p},{j},{lost},{q},6-4 7-6(5)"
    ),
    "id,team1,team2,toss_winner,winner,win_by_runs,umpire1,umpire2": "{k},{h},{a},{toss},{won},{p},{u},{v}",
    "R_fighter,B_fighter,Referee,date,Winner": "{h},{a},{u},{day},{won}",
    "schedule_date,team_home,score_home,score_away,team_away,team_favorite": "{day},{h},{x},{y},{a},{toss}",
    "gara,squadra uno,squadra due,vincitrice": "{k},{h},{a},{won}",
    "Judge,Won,Lost,Time": "{u},{won},{lost},{p}",
    "round,winner,loser": "{round},{won},{lost}",
    "date,away_team,home_team,home_win": "{day},{a},{h},{share}",
    "Winner,Loser,WRank,LRank": "{won},{lost},{p},{q}",
    "date,dominant,subordinate": "{day},{won},{lost}",
    "white,black,winner": "{h},{a},{wb}",
    "system_2,system_1,winner": "{a},{h},{one_two}",
    "player1,player2,score": "{h},{a},{sets}",
    "player1,player2,player1_won": "{h},{a},{flag}",
    "Team1,Team2,Result": "{h},{a},{won} won by {p} runs",
    "Team,Opponent,W/L,Score": "{h},{a},{wl},{top}-{low}",
    "Tm,Opp,W/L,W-L": "{h},{a},{wl} (OT),{p}-{q}",
}


@pytest.mark.parametrize("header", [*WITH_DRAWS, *WITHOUT_DRAWS])
def test_a_season_is_read_however_it_is_headed(header, saved, capsys):
    games, row = list(season(header in WITH_DRAWS)), (WITH_DRAWS | WITHOUT_DRAWS)[header]
    path = saved("\n".join([header, *(row.format(**game) for game in games)]))
    assert found(ranking.read(path)) == results(games)
    assert main([str(path), "--preview"]) == 0
    first = capsys.readouterr().out
    options = shlex.split(first.partition("To repeat this reading: ")[2].partition("\n")[0])
    assert main([str(path), "--preview", *options]) == 0
    assert capsys.readouterr().out.split("\n")[1] == first.split("\n")[1]


def test_two_plausible_pairs_of_scores_are_offered_as_options_that_work(saved, capsys):
    games = list(season())
    path = saved(
        "\n".join(
            ["koti,vieras,koti_m,vieras_m,koti_l,vieras_l", *("{h},{a},{x},{y},{p},{q}".format(**g) for g in games)]
        )
    )
    with pytest.raises(InputError, match="Cannot tell") as refusal:
        ranking.read(path)
    offers = [shlex.split(line) for line in str(refusal.value).split("\n") if "score_a" in line]
    columns = [dict(pair.split("=") for pair in offer[offer.index("--columns") + 1].split(",")) for offer in offers]
    assert [found(ranking.read(path, columns=given)) == results(games) for given in columns].count(True) == 1


@pytest.mark.parametrize(
    ("name", "hints", "order"),
    [
        ("host_second.csv", {"columns": {"a": "Road team", "b": "Host", "outcome": "Result"}}, "Ash Elm Oak"),
        ("visitor_first.csv", {}, "Ash Elm Oak"),
        (
            "visitor_first.csv",
            {"columns": {"a": "Visitor", "b": "Home", "score_a": "G", "score_b": "G"}},
            "Ash Elm Oak",
        ),
        (
            "visitor_first.csv",
            {"columns": {"a": "Home", "b": "Visitor", "score_a": "G", "score_b": "G"}},
            "Ash Elm Oak",
        ),
        *(
            (name, {}, "Ash Elm Oak")
            for name in ("na_diagonal.csv", "rank_table.csv", "ballots.csv", "host_second.csv")
        ),
        *((name, {}, "Ash Elm Oak") for name in ("did_not_finish.csv", "battles.jsonl")),
        ("games.pgn", {"aliases": {f"{name}, {name[0]}": name for name in TEAMS[:3]}}, "Ash Elm Oak"),
        ("chosen.csv", {}, "104 101 107"),
        ("spelled_two_ways.csv", {"aliases": {"ASH": "Ash", "Ash.": "Ash"}}, "Ash Elm Oak"),
    ],
)
def test_small_files_give_their_ranking(name, hints, order):
    assert ranking.rank(ranking.read(CASES / name, **hints)).order == order.split()


@pytest.mark.parametrize(
    ("name", "hints", "summary", "note"),
    [
        ("listed_twice.csv", {}, "2 matches", "both sides"),
        ("dash_for_draw.csv", {"columns": {"outcome": "vencedor"}}, "5 matches between 4 teams, 1 drawn", ""),
        ("odd_cells.csv", {}, "3 matches", "lines 5, 6"),
        ("odd_cells.csv", {"where": {"Round": 1}}, "2 matches", "Kept 2 of 5"),
        ("no_contest.csv", {}, "2 comparisons", "line 4"),
        ("spelled_two_ways.csv", {}, "4 comparisons", "'Ash' / 'ASH' / 'Ash.'"),
    ],
)
def test_untidy_rows_are_counted_and_cited(name, hints, summary, note):
    result = ranking.rank(ranking.read(CASES / name, **hints))
    assert result.summary.startswith(summary) and note in " ".join(result.notes)


@pytest.mark.parametrize(
    "text",
    [
        "date,home,away,hg,ag\n2020-01-01,Ash,Elm,2,1\n2020-01-01,Elm,Ash,1,2",
        "date,team1,team2,score1,score2\n2020-01-01,Ash,Elm,2,1\n2020-01-02,Elm,Ash,1,2",
        "date,team1,team2,score1,score2\n2020-01-01,Ash,Elm,2,1\n2020-01-01,Elm,Ash,1,3",
        "date,team1,team2,score1,score2\n2020-01-01,Ash,Elm,2,1\n2020-01-01,Ash,Elm,2,1",
        "date,team1,team2,score1,score2" + "\n2020-01-01,Ash,Elm,2,1\n2020-01-01,Elm,Ash,1,2" * 2,
        "question_id,model_a,model_b,winner\n1,Ash,Elm,model_a\n1,Elm,Ash,model_b",
    ],
)
def test_two_real_results_never_merge(text, saved):
    assert found(ranking.read(saved(text))) == {("Ash", "Elm"): 2}


def test_a_few_odd_rows_are_skipped_and_many_refused(saved):
    rows = ["{h},{a},{hda}".format(**game) for game in season()]
    with pytest.warns(SeriationWarning, match="Skipped 1 row.*'awd' in line 58"):
        assert found(ranking.read(saved("\n".join(["home,away,result", *rows, "Ash,Elm,awd"])))) == results(season())
    translated = saved("\n".join(["home,away,result", *(row.replace(",H", ",K") for row in rows)]))
    with pytest.raises(InputError, match="--codes"):
        ranking.read(translated)
    assert found(ranking.read(translated, codes={"K": "H"})) == results(season())


@pytest.mark.parametrize(
    ("header", "row", "warning"),
    [
        ("left,right,choice", "{h},{a},{flag}", "0=first,1=second"),
        ("match_id,team1,team2,over,winner", "{k},{h},{a},1,{won}\n{k},{h},{a},2,{won}", "several rows"),
        ("team,opponent,result", "{h},{a},{wl}\n{a},{h},{lw}", "counted twice"),
        ("winner,loser", "({round}) {won},{lost}", "look alike"),
    ],
)
def test_what_the_cells_cannot_settle_is_pointed_out(header, row, warning, saved):
    path = saved("\n".join([header, *(row.format(**game) for game in season(draws=False))]))
    assert warning in " ".join(ranking.rank(ranking.read(path)).notes)


def test_a_victory_is_no_fixture_and_a_defeat_no_draw(saved):
    path = saved("time,adversario,resultado\nAsh,Elm,V\nOak,Elm,D\nAsh,Oak,V\nOak,Ash,D")
    with pytest.raises(InputError, match="--codes"):
        ranking.read(path)
    assert ranking.rank(ranking.read(path, codes={"V": "win", "D": "loss"})).order == ["Ash", "Elm", "Oak"]


def test_tallies_from_both_sides_count_once(saved):
    wins = {("Ash", "Elm"): 3, ("Elm", "Ash"): 1, ("Ash", "Oak"): 4, ("Oak", "Ash"): 2, ("Elm", "Oak"): 5}
    rows = [f"{a},{b},{wins.get((a, b), 0)},{wins.get((b, a), 0)}" for a, b in [*wins, ("Oak", "Elm")]]
    table = ranking.read(saved("\n".join(["team,opponent,wins,losses", *rows]))).to_frame()
    assert table["count"].sum() == sum(wins.values())


def test_the_place_is_the_column_that_the_times_follow(saved):
    rng = np.random.default_rng(0)
    rows = [
        f"R{race},{lane + 1},{TEAMS[place]},{place + 1},{50 + 0.7 * place:.1f}"
        for race in range(5)
        for lane, place in enumerate(rng.permutation(8))
    ]
    assert ranking.rank(ranking.read(saved("\n".join(["Lauf,Bahn,Name,Rang,Zeit", *rows])))).order == TEAMS


def test_places_in_words_and_candidates_in_numbers(saved):
    form = "voter,Oak,Ash,Elm\nu,3rd choice,1st choice,2nd choice\nv,Third,First,Second\nw,2nd,1st,3rd"
    assert ranking.rank(saved(form)).order == ["Ash", "Elm", "Oak"]
    with pytest.warns(SeriationWarning, match="naming candidates"):
        ballots = ranking.read(saved("choice1,choice2,choice3\n2,3,1\n2,3,1\n3,2,1\n2,1,3"))
    assert ranking.rank(ballots).order == ["2", "3", "1"]


def test_rank_tables_either_way_up(saved):
    ranks = pd.DataFrame(
        [[1, 2, 3, 4], [1, 3, 2, 4], [2, 1, 3, 4], [1, 2, 4, 3], [1, 2, 3, 4]], list("vwxyz"), TEAMS[:4]
    )
    for table in (ranks, ranks.T):
        assert ranking.rank(saved(table.to_csv())).order == TEAMS[:4]


def test_frames_of_other_libraries_and_lists_for_scores(saved):
    polars, games = pytest.importorskip("polars"), list(season())
    rows = [{"home": g["h"], "away": g["a"], "score": [int(g["x"]), int(g["y"])]} for g in games]
    for data in (pd.DataFrame(rows), polars.DataFrame(rows), polars.DataFrame(rows).to_arrow()):
        assert found(ranking.Comparisons.from_frame(data)) == results(games)
    assert found(ranking.read(saved(json.dumps({"matches": rows})))) == results(games)


def test_published_files_are_right_or_say_so():
    folder = shared("data/files/ranking")
    for file in pd.read_csv(folder / "manifest.csv").itertuples():
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            try:
                table = ranking.read(folder / file.file).to_frame()
            except InputError:
                assert file.expect == "ask", file.file
                continue
        won, lost = table.outcome * table["count"], (1 - table.outcome) * table["count"]
        points = pd.concat([won.set_axis(table.a), lost.set_axis(table.b)]).groupby(level=0).sum()
        truth = pd.read_csv(folder / "points" / f"{Path(file.file).stem}.csv", index_col=0, dtype=str, na_filter=False)
        is_right = np.allclose(points.reindex(truth.index.astype(str)).fillna(0), truth.iloc[:, 0].astype(float))
        assert is_right or (warned and file.expect != "read"), file.file
