import numpy as np
import pytest
from scipy import sparse

import seriation
from constraints import Chain, ContradictionError, UnknownItemError, violated
from seriation import InputError, SeriationWarning, seriate
from seriation.cli import main


def seasons(n=60, span=1.0, seed=0, kind="counts"):
    """Each feature peaks at its own time of the year. Returns the data, and each row's rank in time."""
    rng = np.random.default_rng(seed)
    rank = rng.permutation(n)
    level = np.exp(4 * np.cos(2 * np.pi * (span * rank[:, None] / n - np.arange(40) / 40)))
    noisy = level - 9 + rng.normal(size=level.shape)
    return {"counts": rng.poisson(2 * level), "signed": noisy, "similarity": np.corrcoef(noisy)}[kind], rank


def agreement(positions, rank):
    return max(abs(np.exp(2j * np.pi * (np.asarray(positions) - way * rank) / len(rank)).mean()) for way in (1, -1))


@pytest.mark.parametrize("kind", ["counts", "signed", "similarity"])
@pytest.mark.parametrize("options", [{}, {"loss": "squared"}, {"loss": "path"}, {"method": "spectral"}])
def test_a_ring_is_recovered_and_its_coordinate_is_the_angle(kind, options):
    data, rank = seasons(kind=kind)
    result = seriate(data, shape="ring", **options)
    assert agreement(result.position, rank) > 0.99
    assert result.coordinate.between(0, 2 * np.pi, "left").all()
    assert np.abs(result.coordinate - 2 * np.pi * result.position / 60).max() < 0.4
    assert result.lower_bound <= result.two_sum == pytest.approx(seriation.two_sum(data, result.order))


def test_a_large_sparse_ring_and_a_tall_table():
    n, rank = 4_000, np.random.default_rng(0).permutation(4_000)
    band = sum(sparse.eye_array(n, k=k) + sparse.eye_array(n, k=k - n) for k in range(1, 6)).tocsr()[rank][:, rank]
    assert agreement(seriate(band + band.T, shape="ring").position, rank) > 0.999
    table, rank = seasons(3_200)
    assert agreement(seriate(table, shape="ring").position, rank) > 0.99


def test_constraints_choose_the_cut_and_the_direction():
    data, rank = seasons()
    at = np.argsort(rank)
    result = seriate(data, f"{at[20]} first\n{at[10]} before {at[0]}", shape="ring")
    assert np.abs(result.position.to_numpy() - 1 - (20 - rank) % 60).max() <= 2
    contrary = f"{at[5]} before {at[45]} before {at[25]} before {at[15]} before {at[35]}\ntogether {at[1]}, {at[9]}"
    assert not violated(contrary, (changed := result.constrain(contrary)).order)
    assert changed.compare(result).measure == "circular_two_sum" and changed.compare(result).cost > 0


def test_replicates_are_rotated_and_reflected_to_match():
    table = seriation.stability(seasons(36)[0], shape="ring", repeats=12).to_frame()
    assert (table["high"] - table["low"]).max() <= 6


@pytest.mark.parametrize("kind", ["counts", "signed", "similarity"])
def test_a_line_warns_of_a_ring_and_not_of_an_arc(kind):
    with pytest.warns(SeriationWarning, match='shape="ring"'):
        seriate(seasons(kind=kind)[0])
    assert not any("ring" in note.split() for note in seriate(seasons(span=0.7, kind=kind)[0]).notes)


@pytest.mark.parametrize(
    "data", [np.ones((1, 1)), np.ones((2, 2)), np.eye(7), np.ones((8, 3)), np.kron(np.eye(2), np.ones((5, 5)))]
)
@pytest.mark.parametrize(
    "options", [{"shape": "ring"}, {"loss": "path"}, {"tree": "average"}, {"tree": "single", "loss": "path"}]
)
def test_degenerate_data_still_get_an_order(data, options):
    result = seriate(data, "0 last", **options)
    assert sorted(result.order) == list(range(len(data))) and result.order[-1] == 0
    assert np.isfinite(result.coordinate).all()


def test_column_constraints_hold_and_turn_the_rows():
    graves = seriation.datasets.load("munsingen").sample(frac=1, random_state=0)
    plain = seriate(graves)
    early, middle, late = plain.column_order[2], plain.column_order[30], plain.column_order[-3]
    turned = seriate(graves, column_constraints=[(late, early)])
    assert turned.order == plain.order[::-1] and turned.coordinate.corr(turned.position) > 0.9
    known = f"{late} before {early}\n{middle} first"
    held = seriate(graves, [(plain.order[0], plain.order[-1])], column_constraints=known)
    assert held.order == plain.order and not violated(known, held.column_order)
    assert list(held.apply(graves)) == held.column_order
    assert not violated(known, held.constrain(f"{plain.order[5]} first").column_order)
    assert seriate(graves, held.constraints, **held.options).column_order == held.column_order


def test_bad_column_constraints_are_refused(tmp_path, capsys):
    table = seasons(8)[0]
    with pytest.raises(ContradictionError):
        seriate(table, column_constraints=[(0, 1), (1, 0)])
    with pytest.raises(UnknownItemError):
        seriate(table, column_constraints="pin first")
    with pytest.raises(InputError, match="Only a table"):
        seriate(table @ table.T, column_constraints="0 first")
    (data := tmp_path / "graves.csv").write_text("grave,pin,bead,ring,urn\nx,2,1,0,0\ny,1,3,1,0\nz,0,1,4,1\n")
    (known := tmp_path / "types.txt").write_text("ring before pin\n")
    assert main([str(data), "--column-constraints", str(known)]) == 0
    assert [line.split(",")[1] for line in capsys.readouterr().out.split()[1:]] == ["z", "y", "x"]


def test_column_constraints_turn_and_cut_a_ring():
    data, rank = seasons(80)
    for columns in (list(range(40)), list(range(39, -1, -1))):
        result = seriate(data, shape="ring", column_constraints=[Chain(*columns)])
        assert (
            abs(np.corrcoef(result.position, (rank + 1) % 80)[0, 1]) > 0.85 and agreement(result.position, rank) > 0.99
        )
        assert result.apply(data).argmax(axis=1)[[10, 40, 70]] == pytest.approx([5, 20, 35], abs=3)


def test_unconnected_rings_each_stay_a_ring():
    cycles = [np.roll(np.eye(n), 1, axis=0) + np.roll(np.eye(n), -1, axis=0) for n in (10, 12)]
    order = seriate(sparse.block_diag([cycles[0], [[0]], cycles[1]]), "15 first", shape="ring").indices
    assert order[0] == 15 and order[-1] == 10
    assert set(np.abs(np.diff(order[:12]))) <= {1, 11} and set(np.abs(np.diff(order[12:22]))) <= {1, 9}
