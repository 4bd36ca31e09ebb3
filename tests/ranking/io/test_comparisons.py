import numpy as np
import pandas as pd
import pytest
from support import shared

import ranking
from ranking import Comparisons
from seriation import InputError, SeriationWarning

# Ash beat Elm twice, Oak beat Ash, and Elm drew with Oak.
EXPECTED = {("Ash", "Elm", 1.0): 2, ("Oak", "Ash", 1.0): 1, ("Elm", "Oak", 0.5): 1}


def tally(comparisons):
    return comparisons.to_frame().groupby(["a", "b", "outcome"])["count"].sum().to_dict()


def matches(header, *endings):
    sides = ["Ash,Elm", "Elm,Ash", "Ash,Oak", "Elm,Oak"]
    return "\n".join(filter(None, [header, *(f"{pair},{end}" for pair, end in zip(sides, endings, strict=True))]))


LAYOUTS = [
    matches("home,away,result", *"HAAD"),
    matches("Left,Right,Winner", "left", "RIGHT", "right", "tie"),
    matches("model_a,model_b,winner", "model_a", "model_b", "model_b", "tie (bothbad)"),
    matches("p,q,winner", "Ash", "Ash", "Oak", "draw"),
    matches("a,b,outcome", 1, 0, 0, 0.5),
    matches("team 1,team 2,result", 1, 2, 2, "X"),
    matches("white,black,result", "1-0", "0-1", "0-1", "1/2-1/2"),
    matches("home,away,score", "2:1", "0 - 3", "9-10", "1-1"),
    matches("home,away,margin", 3, -1, -2, 0),
    matches("home,away,winner,margin", "Ash,3", "Ash,1", "Oak,2", "draw,0"),
    matches("away,home,score", "2-1", "0-3", "9-10", "1-1").replace("Elm,Oak,1-1", "Oak,Elm,1-1"),
    matches("player1,player2,loser", "Elm", "Elm", "Ash", "tie"),
    matches("model_a,model_b,rejected", "Elm", "Elm", "Ash", "tie"),
    matches("left,right,worse", "right", "left", "left", "tie"),
    matches("home,away,home_goals,away_goals,home_wins,away_wins", "2,1,0,0", "0,3,0,1", "0,1,2,0", "1,1,0,1"),
    "suite,model,rank\nt,Ash,1\nt,Elm,2\nu,Elm,7\nu,Ash,3\nv,Oak,1\nv,Ash,2\nw,Elm,1\nw,Oak,1",
    matches("Road,Home,Result", *"AHHD").replace("Elm,Oak,D", "Oak,Elm,D"),
    matches("home,away,home_points,away_points,FTR", "1,9,H", "1,9,A", "1,9,A", "1,9,D"),
    matches("team,opponent,points_against,points_for", "0,3", "3,1", "2,0", "1,1"),
    matches("home,away,ht_score,ft_score", "0-1,2-1", "0-0,0-3", "1-0,1-2", "0-1,1-1"),
    "a,b,winner,weight\nAsh,Elm,Ash,2\nAsh,Oak,Oak,1\nElm,Oak,tie,1",
    "losers,winners,result\nElm,Ash,win\nElm,Ash,win\nAsh,Oak,win\nOak,Elm,draw",
    "year,event,athlete,place\n1,dash,Ash,1st\n1,dash,Elm,2nd\n2,dash,Ash,1\n2,dash,Elm,2\n2,dash,Oak,DNS\n"
    "3,dash,Oak,1\n3,dash,Ash,2\n4,dash,Elm,T1\n4,dash,Oak,T1",
    matches("HomeTeam,AwayTeam,HTHG,HTAG,FTHG,FTAG", "0,0,2,1", "0,0,0,3", "1,0,9,10", "0,1,1,1"),
    matches("home_team,away_team,away_score,home_score", "1,2", "3,0", "10,9", "1,1") + "\nOak,Ash,NA,NA\nOak,Elm,,",
    matches("model_a,model_b,winner_model_a,winner_model_b,winner_tie", "1,0,0", "0,1,0", "0,1,0", "0,0,1"),
    "loser,winner,count,draw\nElm,Ash,2,false\nAsh,Oak,1,false\nOak,Elm,1,true\nAsh,Ash,5,false",
    "event,item,place\n1,Ash,1\n1,Elm,2\n2,Elm,7\n2,Ash,3\n3,Oak,1\n3,Ash,2\n4,Elm,1\n4,Oak,1",
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_every_layout(text, saved):
    assert tally(ranking.read(saved(text))) == EXPECTED
    assert tally(Comparisons.from_frame(pd.read_csv(saved(text)))) == EXPECTED
    header, _, body = text.partition("\n")
    resaved = f"Season 2020\n\n{header.upper()}\n\n{body}\n".replace(",", " ; ").replace(".", ",")
    assert tally(ranking.read(saved(resaved.encode("utf-16")))) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "model_a,model_b,wins_a,wins_b,ties",
        "a,b,a_wins,b_wins,draws",
        "home,away,home_wins,away_wins,drawn",
        "team,opponent,wins,losses,ties",
    ],
)
def test_tallies_keep_their_draws(header, saved):
    found = ranking.read(saved(f"{header}\nAsh,Elm,2,0,\nAsh,Oak,,1,0\nElm,Oak,0,0,1\nOak,Ash,0,0,0"))
    assert {row: count for row, count in tally(found).items() if count} == EXPECTED
    assert any("No win or draw is counted in 1 row" in note for note in ranking.rank(found).notes)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        *((f"a,b,winner,{name}\nx,y,x,1\nx,y,y,90", f"count={name}") for name in ("votes", "size", "num_battles")),
        ("a,b,weaker\nx,y,x\ny,z,y", "'weaker'.*saying who won"),
        (",x,y,z\nx,,20,10\ny,,,30\nz,,,", "fill in both"),
        (",x,y,z\nx,0,0.2,0.1\ny,0,0,0.3\nz,0,0,0", "fill in both"),
    ],
)
def test_a_guess_comes_with_a_warning(text, warning, saved):
    with pytest.warns(SeriationWarning, match=warning):
        ranking.read(saved(text))


def test_unused_columns_are_named(saved):
    notes = ranking.rank(saved("date,home,away,result,empty,referee\n1,x,y,H,,Z\n2,y,x,D,,Z")).notes
    assert any(note.endswith("were not used: date, referee.") for note in notes)
    chats = pd.DataFrame({"a": ["x", "y"], "b": ["y", "z"], "winner": ["x", "y"], "turns": [np.ones(2), np.ones(3)]})
    assert any(note.endswith("were not used: turns.") for note in ranking.rank(chats).notes)


@pytest.mark.parametrize("text", [",x,y,z\nx,,0.25,\ny,,,0.5\nz,,,", ",z,y,x\nx,,,\ny,,,0.75\nz,,0.5,"])
def test_one_triangle_of_win_rates_gives_the_other(text, saved):
    expected = {("x", "y", 1): 0.25, ("y", "x", 1): 0.75, ("y", "z", 1): 0.5, ("z", "y", 1): 0.5}
    assert tally(ranking.read(saved(text))) == expected
    assert tally(Comparisons.from_frame(pd.read_csv(saved(text), index_col=0))) == expected


def test_files_without_headings(saved):
    assert tally(ranking.read(saved(matches("", "2,1", "0,3", "9,10", "1,1")))) == EXPECTED
    assert tally(ranking.read(saved(matches("", *"HAAD")))) == EXPECTED
    assert tally(ranking.read(saved("Ash,2,Elm,1\nElm,0,Ash,3\nAsh,9,Oak,10\nElm,1,Oak,1"))) == EXPECTED
    assert tally(ranking.read(saved("007,NA\nNA,1e5"))) == {("007", "NA", 1): 1, ("NA", "1e5", 1): 1}


def test_preflib(saved):
    names = "".join(f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate(["Ash", "Elm", "Oak", "Yew"], 1))
    votes = ranking.read(saved(names + "2: 1,2\n1: 3, 1\n1: {2,3}\n", "votes.toi"))
    assert tally(votes) == EXPECTED and votes.items[-1] == "Yew"


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,2,0\nB,0,0,1\nC,3,0,0",
        "team,C,A,B\nA,,-,2\nB,1,,-\nC,-,3,",
        ",A,B,C,Total\nA,X,2,,2\nB,,X,1,1\nC,3,,X,3",
    ],
)
def test_win_matrices(text, saved):
    expected = {("A", "B", 1): 2, ("B", "C", 1): 1, ("C", "A", 1): 3}
    assert tally(ranking.read(saved(text))) == expected
    assert tally(Comparisons.from_frame(pd.read_csv(saved(text), index_col=0))) == expected


def test_teams_may_be_called_like_outcomes(saved):
    assert tally(ranking.read(saved("x,y,winner\nA,D,D\nA,H,A"))) == {("A", "H", 1): 1, ("D", "A", 1): 1}
    assert tally(ranking.read(saved("home,away,result\nA,B,A\nA,C,H"))) == {("B", "A", 1): 1, ("A", "C", 1): 1}


def test_a_bare_number_is_asked_about(saved):
    path = saved("p,q,value\nAsh,Elm,1\nElm,Oak,0")
    with pytest.raises(InputError, match="Cannot tell who won") as refusal:
        ranking.read(path)
    assert "outcome=value" in str(refusal.value) and "margin=value" in str(refusal.value)
    assert tally(ranking.read(path, columns={"margin": "value"})) == {("Ash", "Elm", 1): 1, ("Elm", "Oak", 0.5): 1}
    assert tally(ranking.read(path, columns={"outcome": 3})) == {("Ash", "Elm", 1): 1, ("Oak", "Elm", 1): 1}
    assert tally(ranking.read(path, columns={"count": "value"})) == {("Ash", "Elm", 1): 1, ("Elm", "Oak", 1): 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("winner,loser\n", "no comparisons"),
        (matches("home,away,result", "H", "A", "Q", "D"), "'Q' in line 4"),
        (matches("p,q,winner", "Ash", "Yew", "Oak", "draw"), "'Yew' in line 3"),
        (matches("home,away,home_goals,away_goals", "1,0", "1,", "1,1", "1,1"), "one side.*line 3"),
        (matches("a,b,winner", 1, 0, 0, 1), "first side or the second"),
        (matches("a,b,winner_a,winner_b", "1,1", "0,1", "0,1", "0,0"), "line 2"),
        ("winner,loser,count\na,b,-1", "line 2"),
        ("winner,loser\na,b\nc,", "line 3"),
        (matches("home,away,result", 2, 1, 2, 0), "margin=result"),
        ("loser,count\na,1\nb,2", "two sides"),
        ("home,away\na,b\nb,c", "who won"),
        ("# ALTERNATIVE NAME 1: a\n3: 1,2", "line 2"),
    ],
)
def test_doubtful_files_get_a_message(text, message, saved):
    with pytest.raises(InputError, match=message):
        ranking.read(saved(text))


@pytest.mark.parametrize(
    ("name", "summary"),
    [
        ("epl_2013_14_raw.csv", "380 matches between 20 teams, 78 drawn; scores from FTHG and FTAG"),
        ("international_results.csv.gz", "49,520 matches between 337 teams"),
        ("llmfao_crowd_comparisons.csv", "8,931 comparisons between 59 items"),
        ("halo2_head_to_head.csv", "between 602 items"),
        ("faculty_hiring_cs.csv", "1,957 comparisons between 206 items"),
        ("monk_parakeets_g2.csv", "1,360 comparisons between 19 items"),
        ("lolib/N-stabu70", "between 60 items"),
        ("preflib/netflix00004-00000101.soc", "7,536 comparisons between 4 items"),
        ("preflib/glasgow00008-00000003.soi", "10 items; from 5,199 votes"),
        ("preflib/aspen00016-00000001.toc", "136,235 comparisons between 11 items"),
    ],
)
def test_published_files_need_no_options(name, summary):
    assert summary in ranking.read(shared(f"data/ranking/{name}")).summary
