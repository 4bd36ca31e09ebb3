from pathlib import Path

import pytest
from support import shared

from constraints import (
    At,
    Before,
    Chain,
    ConstraintError,
    ContradictionError,
    First,
    Gap,
    Last,
    Together,
    UnknownItemError,
    Within,
    check,
)
from seriation import InputError, SeriationWarning, read_constraints

LST = "  Dataset test\n\nName\npit\n   above: floor\n   below: \nhearth\n   below: floor\n   Unit class: x\n"


@pytest.mark.parametrize(
    "content",
    [
        "pit before floor\nhearth after floor",
        "pit before floor\r\nhearth after floor".encode("utf-16"),
        "before,after\npit,floor\nfloor,hearth",
        "What we know\n\nAFTER;BEFORE\nfloor;pit\nhearth;floor",
        "pit,floor\nfloor,hearth",
        "older,younger\npit,floor\nfloor,hearth",
        "younger,older,url\nfloor,pit,\nhearth,floor,",
        "above,below\nfloor,pit\nhearth,floor",
        'context,type,above,below,equal\nfloor,x,hearth,"pit",\npit,x,floor,,',
        "floor,assigned,status\nfloor,pit,above\nfloor,hearth,below",
        "Layer No,Above,Below\nfloor,hearth,pit",
        "context,cuts,sealed by\nfloor,pit,hearth",
        LST,
    ],
)
def test_every_format_puts_the_older_first(content, saved):
    assert set(read_constraints(saved(content, "known.txt"))) == {Before("pit", "floor"), Before("floor", "hearth")}


def test_units_without_finds_pass_their_relations_on(saved):
    path = saved("context,above,equal\nA,X,\nY,B,X\nB,Z,C\nD,,Z\nE,C,")
    found = read_constraints(path, list("ABCDE"))
    assert {(c.a, c.b) for c in found} == {tuple(pair) for pair in ("AB", "AC", "BD", "CD", "EB", "EC")}
    assert "3 of the 8" in found.notes[0]
    with pytest.raises(UnknownItemError):
        read_constraints(path, ["unrelated"])


@pytest.mark.parametrize("none", ["-", "?", "NA", "n/a", "None", "unknown", "0"])
@pytest.mark.parametrize(
    "text",
    [
        "context,above,below,equal\nD,{0},C,{0}\nA,B,{0},{0}",
        "older,younger\nD,{0}\nC,D\nA,B\n{0},A",
        "D\n  above: {0}\n  below: C\nA\n  above: B\n  below: {0}",
    ],
)
def test_a_placeholder_is_no_unit_unless_the_data_have_it(text, none, saved):
    path, stated = saved(text.format(none)), {Before("C", "D"), Before("A", "B")}
    found = read_constraints(path, "ABCD")
    assert set(found) == stated and any(f"{none!r} was read as no unit" in note for note in found.notes)
    assert any(none in (c.a, c.b) for c in read_constraints(path, [*"ABCD", none]))


@pytest.mark.parametrize("text", ["context,above\n1,2 3", "context,above\n1,2 and 3", 'older,younger\n1,"2, 3"'])
def test_a_cell_that_lists_units_keeps_its_relations(text, saved):
    with pytest.warns(SeriationWarning, match="several units"):
        assert set(read_constraints(saved(text), [1, 2, 3])) == {Before(1, 2), Before(1, 3)}


def test_a_unit_may_have_a_space_in_its_name(saved):
    found = read_constraints(saved("context,above,abuts\nA,A B,C\nA B,C,"), "ABC")
    assert found == [Before("A", "C")] and any("not used: abuts" in note for note in found.notes)


def test_units_written_by_pandas(saved):
    assert read_constraints(saved("context,above,below\n1,,2.0\n2,1.0,"), [1, 2]) == [Before(2, 1)]


def test_a_cycle_through_dropped_units_is_not_lost(saved):
    path = saved("older,younger\nA,X\nX,A\nP,Q\nQ,P\nA,B")
    found = read_constraints(path, ["A", "B"])
    assert "P, Q" in found.notes[-1]
    with pytest.raises(ContradictionError, match=r"A under X.*line 2; X under A.*line 3"):
        check(found, "AB")


def test_soft_leaves_weights_and_other_kinds_alone(saved):
    assert read_constraints(saved("a before b\nb < c weight 7\na first"), soft=True) == [
        Before("a", "b", 3),
        Before("b", "c", 7),
        First("a"),
    ]
    assert read_constraints(saved("before,after,weight\na,b,\nb,c,0.5")) == [Before("a", "b"), Before("b", "c", 0.5)]


def test_mistakes_are_named(saved):
    with pytest.raises(ConstraintError, match=r"known\.txt, line 2"):
        read_constraints(saved("a before b\ntogether a,, b", "known.txt"))
    with pytest.raises(ConstraintError, match="line 1"):
        read_constraints(saved("a before b weight 0,5"))
    with pytest.raises(InputError, match="'abvoe' in line 2"):
        read_constraints(saved("a,b,above\nb,c,abvoe"))
    with pytest.raises(UnknownItemError, match=r"'g2'.*'G2'"):
        read_constraints(saved("older,younger\nG1,g2"), ["G1", "G2"])
    with pytest.raises(InputError, match="before,after"):
        read_constraints(saved("p,q,r\na,b,c"))
    with pytest.warns(SeriationWarning, match="no constraint"):
        read_constraints(saved("# nothing yet"))


@pytest.mark.parametrize(
    ("name", "relation"),
    [
        ("arkmatrix_PRE14.csv", ("201", "200")),
        ("bonn.lst", ("2", "1")),
        ("stratify.lst", ("TST::2", "TST::1")),
        ("shub1.csv", ("2", "1")),
        ("catalhoyuk_bldg_1_5_observations.csv", ("1101", "1100+")),
    ],
)
def test_published_stratigraphies(name, relation):
    found = read_constraints(shared(f"data/seriation/harris/{name}"))
    assert Before(*relation) in found and Before(*relation[::-1]) not in found


def test_stored_constraint_files_still_open():
    assert read_constraints(Path(__file__).parents[2] / "stored" / "constraints_1.txt") == [
        Before("Aston Villa", "Cardiff"),
        Before("G3", "G7"),
        Chain("G1", "G5", {"G9", "G10"}, "G20"),
        Before('say "before"', "G6", 2),
        Gap("G8", "G12", 2, 5),
        First("G1"),
        Last("G59"),
        At("G30", 28),
        Within("G31", 25, 35),
        Together("G40", "G41", "G42"),
    ]
