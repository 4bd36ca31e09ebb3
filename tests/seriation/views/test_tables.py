import io
import warnings
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from seriation import InputError, SeriationWarning, plots, seriate
from seriation.cli import main
from seriation.views import lettering

# Greenacre's staff by how much they smoke, in Theory and Applications of Correspondence Analysis (1984).
SMOKE = pd.DataFrame(
    [[4, 2, 3, 2], [4, 3, 7, 4], [25, 10, 12, 4], [18, 24, 33, 13], [10, 6, 7, 2]], ["SM", "JM", "SE", "JE", "SC"]
)


def test_correspondence_has_the_published_coordinates_and_inertias():
    result = seriate(SMOKE)
    ax = plots.correspondence(result, Figure().subplots())
    assert "87.8%" in ax.get_xlabel() and "11.8%" in ax.get_ylabel()
    points = pd.DataFrame(ax.collections[0].get_offsets().data, result.order).loc[SMOKE.index]
    assert points[0].abs().tolist() == pytest.approx([0.066, 0.259, 0.381, 0.233, 0.201], abs=1e-3)
    assert points[1].abs().tolist() == pytest.approx([0.194, 0.243, 0.011, 0.058, 0.079], abs=1e-3)


def test_bertin_fills_the_bars_above_a_features_mean():
    bars = plots.bertin(seriate(SMOKE), Figure().subplots()).collections[-1]
    shares = SMOKE.div(SMOKE.sum(axis=1), axis=0)
    assert len(bars.get_paths()) == 20
    assert (bars.get_facecolors()[:, 0] == 0).sum() == (shares > shares.mean()).sum().sum()


@pytest.mark.parametrize("draw", [plots.bertin, plots.correspondence])
def test_these_need_a_table(draw):
    with pytest.raises(InputError, match="needs a table"):
        draw(seriate(np.eye(3, k=1) + np.eye(3, k=-1)))


@pytest.mark.parametrize("draw", [plots.matrix, plots.bertin, plots.correspondence, plots.ford, plots.hasse])
def test_control_characters_never_break_an_svg(draw):
    labels = ["a\x00", "b\x1b[0m", "<c&\x08", "\uffff", "$\\x"]
    draw(seriate(SMOKE, [labels[:2]], labels=labels), (figure := Figure()).subplots())
    figure.savefig(content := io.BytesIO(), format="svg")
    assert ElementTree.fromstring(content.getvalue()).tag.endswith("svg")


def test_japanese_is_drawn_where_a_font_has_it():
    if lettering._families_for(frozenset("墓"))[1]:
        pytest.skip("No installed font has Japanese.")
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # matplotlib warns of each glyph that it lacks.
        ax = plots.matrix(
            seriate(SMOKE, labels=["墓一", "墓二", "土器", "かめ", "陶罐"], loss="squared"), Figure().subplots()
        )
        ax.figure.savefig(content := io.BytesIO(), format="png")
    assert content.getvalue()


def test_a_missing_font_is_a_warning(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(lettering, "_installed", lambda: iter(()))
    table = SMOKE.rename({"SM": "墓"}).add_prefix("type ")
    with pytest.warns(SeriationWarning, match="No installed font has 墓"):
        plots.bertin(seriate(table), Figure().subplots())
    table.to_csv(data := tmp_path / "graves.csv")
    assert main([str(data), "--plot", str(tmp_path / "graves.png")]) == 0
    assert "No installed font" in capsys.readouterr().err.splitlines()[-1]


def test_the_report_leads_with_warnings_and_the_order(tmp_path):
    seriate(np.kron(np.eye(2), SMOKE)).report(path := tmp_path / "report.html")
    page = path.read_text()
    assert page.index("Warning:") < page.index("<table") < page.index("in matching order") < page.index("<img")
