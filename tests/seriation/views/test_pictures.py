import io
import re

import pytest
from matplotlib.figure import Figure
from support import munsingen

import ranking
import seriation
from seriation import plots, synthetic

LABELS = ["$x_1$", "$\\unknown{$", "<b>bold</b>", "=1+1", *"efghij"]


def axes():
    return Figure(figsize=(8, 8)).subplots()


def ticks(ax):
    ax.figure.savefig(io.BytesIO(), format="png")
    return [label.get_text() for label in ax.get_yticklabels()]


@pytest.fixture(scope="module")
def stability():
    table = synthetic.consecutive_ones(10, 12, span=0.5).data * list(range(1, 13))
    known = [(LABELS[2], LABELS[1]), "{e, f} < {g, h}", "g before e weight 1", "j at 3"]
    return seriation.stability(table, known, labels=LABELS, repeats=5)


def test_pictures_show_labels_as_they_are_and_in_order(stability):
    result = stability.result
    for draw in (result.plot, stability.plot, lambda ax: plots.ford(result, ax)):
        assert ticks(draw(ax := axes())) == result.order and ax.has_data()
    assert ticks(plots.side_by_side(LABELS, result, axes())) == LABELS
    assert [ticks(ax) for ax in plots.before_after(result, Figure().subplots(1, 2))] == [LABELS, result.order]


def test_a_colour_bar_prints_no_value_beyond_its_ends():
    ax = seriation.seriate(seriation.datasets.load("psych24"), method="spectral").plot(axes())
    ax.figure.savefig(io.BytesIO(), format="png")
    bar = ax.images[0].colorbar
    (low, high), values = (bar.vmin, bar.vmax), bar.get_ticks()
    assert values[0] < low and high < values[-1]
    # A tick is drawn if the scale puts it on the bar.
    places = bar.norm(values)
    assert values[(places >= 0) & (places <= 1)].tolist() == [value for value in values if low <= value <= high]


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::seriation.SeriationWarning")
def test_a_matrix_with_nothing_off_its_diagonal_is_drawn_pale_there():
    cells = seriation.seriate([[1, 0, 0], [0, 1, 0], [0, 0, 1]], kind="similarity").plot(axes()).images[0]
    assert cells.norm(cells.get_array())[0].tolist() == [1, 0, 0]


def test_the_matrix_drawn_is_the_data_in_order():
    result = seriation.seriate(munsingen(0), method="spectral")
    assert (result.plot(axes()).images[0].get_array() == result.apply(munsingen(0)).to_numpy()).all()


def test_a_hasse_diagram_leaves_out_what_is_implied():
    ax = plots.hasse("a before b\nb before c\na before c", axes())
    assert len(ax.collections[0].get_segments()) == 2
    assert [text.get_text() for text in sorted(ax.texts, key=lambda text: text.get_position())] == list("abc")


def test_wins_and_losses_differ_in_colour_and_are_written_in():
    ax = ranking.rank([("a", "b"), ("a", "b"), ("b", "c"), ("c", "a")], "a < b < c").plot(axes())
    assert ax.images[0].get_array().filled(9).tolist() == [[9, 1, -1], [-1, 9, 1], [1, -1, 9]]
    assert {text.get_position(): text.get_text() for text in ax.texts}[2, 1] == "2–0"


def test_large_pictures_stay_small():
    ax = seriation.seriate(synthetic.band(20_000).data, method="spectral").plot(axes())
    assert ax.images[0].get_array().shape == (400, 400) and len(ticks(ax)) < 10


def test_html_is_escaped_and_self_contained(stability, tmp_path):
    stability.result.report(tmp_path / "page.html", stability=stability)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    for html in (page, stability._repr_html_(), stability.result._repr_html_()):
        assert "&lt;b&gt;bold" in html and "<b>bold" not in html
    assert re.findall(r'(?:src|href)="(.{5})', page) == ["data:"] * 4
    assert "g before e weight 1 (gave way)" in page
