import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from constraints import At, Before, Chain, ConstraintError, First, Gap, Last, Together, Within, parse

WORDS = ["before", "AFTER", "first", "last", "at", "within", "together", "weight", "2..5", "3", "#", "a"]
phrases = st.lists(st.sampled_from([*WORDS, *'",<>{}\\“”\n\t ']), max_size=7)
labels = st.text(max_size=8) | phrases.map(" ".join) | phrases.map("".join)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Aston Villa before Cardiff", Before("Aston Villa", "Cardiff")),
        ("G7 AFTER G3  # a comment", Before("G3", "G7")),
        ("G1 < G5 < {G9, G10} < G20", Chain("G1", "G5", {"G9", "G10"}, "G20")),
        ("c>b>a", Chain("a", "b", "c")),
        ("G4 before G6 weight 2", Before("G4", "G6", 2)),
        ("G8 2..5 before G12", Gap("G8", "G12", 2, 5)),
        ("G12 2.. after G8", Gap("G8", "G12", 2)),
        ("G1 First", First("G1")),
        ("G59 last weight 0.5", Last("G59", weight=0.5)),
        ("G30 at 28", At("G30", 28)),
        ("G31 within 25..35", Within("G31", 25, 35)),
        ("together G40, G41, G42", Together("G42", "G40", "G41")),
        ("First Vienna before Schalke 04", Before("First Vienna", "Schalke 04")),
        ("Grave #12 before “Korea, South”", Before("Grave #12", "Korea, South")),
        ("007 before 1100+", Before("007", "1100+")),
    ],
)
def test_every_form(line, expected):
    assert parse(f"# heading\r\n\r\n{line}\r\n") == [expected]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(labels, labels, labels, st.none() | st.floats(1e-9, 1e9))
def test_text_reads_back(a, b, c, weight):
    for kind, arguments in [
        (Before, (a, b)),
        (Chain, (a, b)),
        (Chain, (a, {b, c}, a)),
        (Gap, (a, b, -2, 4)),
        (Gap, (a, b)),
        (At, (a, 3)),
        (Within, (a, 1, 2)),
        (First, (a,)),
        (Last, (a,)),
        (Together, (a, b, c)),
    ]:
        constraint = kind(*arguments, weight=weight)
        assert parse(str(constraint)) == [constraint]


@settings(derandomize=True, max_examples=500, deadline=None)
@given(labels)
def test_any_text_gives_constraints_or_our_error(text):
    try:
        found = parse(text)
    except ConstraintError as error:
        assert "line" in str(error)
    else:
        assert parse("\n".join(map(str, found))) == found


@pytest.mark.parametrize(
    "line", ["a", "a before", '"a before b', "a at 0", "a at x", "a 5..2 before b", "a < b > c", "a < b weight -1"]
)
def test_a_bad_line_gets_its_number_and_an_example(line):
    with pytest.raises(ConstraintError, match=r"line 2.*'A before B'"):
        parse(f"x before y\n{line}")


@pytest.mark.parametrize(
    "build",
    [
        lambda: Before("a", "b", 0),
        lambda: Before(["a"], "b"),
        lambda: At("a", 1.5),
        lambda: Within("a", 3, 2),
        lambda: Chain("a"),
        lambda: Chain("a", set()),
        lambda: Together(["a", "b"]),
    ],
)
def test_malformed_constraints_are_refused(build):
    with pytest.raises(ConstraintError):
        build()
