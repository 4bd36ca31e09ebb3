import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import shared

from constraints import Before
from seriation import InputError, SeriationWarning, read, read_constraints, seriate
from seriation.cli import main
from seriation.io.coercion import as_matrix

CASES = Path(__file__).parents[2] / "cases" / "seriation"


def is_either_way(order, expected):
    return expected.split() in (order, order[::-1])


@pytest.mark.parametrize(
    ("name", "hints", "order"),
    [
        ("coordinates_as_types.csv", {}, "P1 P2 P3 P4 P5 P6"),
        ("age_as_type.csv", {}, "s1 s3 s5 s2 s4"),
        ("decimal_labels.csv", {}, "1.01 2.01 2.02 1.10 3.01"),
        ("r_row_names.tsv", {"columns": {"item": "site", "feature": "shape", "count": "count"}}, "Ash Elm Oak"),
        *((name, {}, "Ash Elm Oak") for name in ("numeric_type_codes.csv", "find_list.csv", "label_not_first.csv")),
        *((name, {}, "Ash Elm Oak") for name in ("spaces_and_tab.txt", "workbook.ods", "workbook.xls")),
        *(("repeated_rows.csv", {"duplicates": "sum"}, "Ash Elm Oak"),),
        ("phylip_lower.dist", {}, "Ash Elm Oak Yew"),
        ("cover_codes.csv", {"codes": {"+": 0.5, "r": 0.1, ".": 0}}, "A B C D"),
    ],
)
def test_small_files_give_their_order(name, hints, order):
    assert is_either_way(seriate(read(CASES / name, **hints)).order, order)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("repeated_rows.csv", "--duplicates sum.*--duplicates keep"),
        ("cover_codes.csv", "--codes"),
        ("stratigraphy_as_data.csv", "--constraints"),
        ("missing_distance.csv", "--missing estimate"),
        *((name, "damaged") for name in ("not_square.mtx", "no_rows.mtx", "fractions_as_integers.mtx")),
    ],
)
def test_refusals_name_the_way_out(name, message):
    with pytest.raises(InputError, match=message):
        seriate(CASES / name)


def finds(rows=30, types=9, seed=0):
    rng = np.random.default_rng(seed)
    curves = np.exp(-(((np.linspace(0, 1, rows)[:, None] - np.linspace(0, 1, types)) / 0.2) ** 2))
    counts = rng.poisson(curves * rng.integers(10, 60, (rows, 1)))
    return pd.DataFrame(counts, [f"s{k}" for k in range(rows)], list("ABCDEFGHIJKLMN"[:types])).rename_axis("místo")


STRANGERS = {
    "šířka": lambda rng: 50 + rng.random(30).round(4),
    "rok": lambda rng: rng.integers(1200, 1500, 30),
    "hloubka": lambda rng: 5 * rng.integers(2, 60, 30),
    "stáří": lambda rng: np.cumsum(rng.integers(1, 400, 30)),
    "od": lambda rng: rng.integers(-400, 100, 30),
    "Depth (cm)": lambda rng: rng.integers(0, 90, 30),
}


@pytest.mark.parametrize("heading", STRANGERS)
@pytest.mark.parametrize("as_shares", [False, True])
def test_a_date_or_place_is_no_find_in_any_language(heading, as_shares, saved):
    table = finds()
    table = (100 * table.div(table.sum(axis=1), axis=0)).round(1) if as_shares else table
    for place in (0, table.shape[1]):
        beside = table.copy()
        beside.insert(place, heading, STRANGERS[heading](np.random.default_rng(1)))
        for data in (saved(beside.to_csv()), beside, beside.reset_index()):
            with pytest.warns(SeriationWarning, match="left out"):
                matrix = as_matrix(data)
            assert matrix.columns == list(table) and list(matrix.others) == [heading]


@pytest.mark.parametrize("seed", range(20))
def test_common_types_and_measurements_are_kept(seed, saved):
    rng, table = np.random.default_rng(seed), finds(seed=seed)
    table.insert(0, "plain", rng.poisson(5 * table.sum(axis=1) + 1))
    measured = pd.DataFrame(
        rng.lognormal([0, 3, 5, 1, 2], 0.3, (30, 5)).round(2), columns=["pH", "depth", "age", "N", "x"]
    )
    for frame in (table, measured.set_axis(table.index)):
        assert list(read(saved(frame.to_csv()))) == list(frame)


@pytest.mark.parametrize("header", ["lokalita,druh,počet", "Fundort,Typ,Stück", "plot,species,cover"])
def test_long_tables_need_no_english(header, saved):
    entries = finds().stack().loc[lambda counts: counts > 0]
    path = saved(header + "\n" + entries.to_csv(header=False))
    assert read(path).stack().loc[entries.index].tolist() == entries.tolist()


BESIDE = {
    "střepů": lambda table: table.sum(axis=1),
    "stromy": lambda table: table.iloc[:, 1:8].sum(axis=1),
    "druhů": lambda table: (table > 0).sum(axis=1),
    "Stufe": lambda table: np.arange(30) // 8 + 1,
    "opakování": lambda table: np.arange(30) % 5 + 1,
    "Phase": lambda table: np.random.default_rng(0).integers(1, 5, 30),
    "numOtus": lambda table: 9,
}


@pytest.mark.parametrize("heading", BESIDE)
def test_sums_and_the_numbers_of_groups_are_no_finds(heading, saved):
    table = finds()
    table.insert(0, heading, BESIDE[heading](table))
    with pytest.warns(SeriationWarning, match=f"left out: {heading}"):
        assert list(read(saved(table.to_csv()))) == list(finds())


def test_strangers_that_cannot_be_left_out_are_pointed_out(saved):
    full = (finds() + 1).assign(stáří=np.arange(30) ** 2)
    sideways = finds().assign(Depth=5 * np.arange(1, 31)).iloc[:, ::-1].T
    coded = finds().replace(7, -999)
    for table, warning in ((full, "may be dates"), (sideways, "rows were used as data"), (coded, "-999=NA")):
        with pytest.warns(SeriationWarning, match=warning):
            read(saved(table.to_csv()))
    assert read(saved(coded.to_csv()), codes={-999: "NA"}).isna().to_numpy().sum() == (finds() == 7).to_numpy().sum()


def test_rows_of_totals_means_and_units_are_dropped(saved):
    table = finds()
    totals, means = table.sum().to_frame("vše").T, table.mean().round(1).to_frame("průměr").T
    units = pd.DataFrame([["ks", *"-" * 8]], [""], table.columns)
    for parts in ([totals, table], [table, means], [units, table]):
        assert list(read(saved(pd.concat(parts).to_csv())).index) == list(table.index)


@pytest.mark.parametrize("marks", [("Y", "N"), ("Present", "Absent"), ("+", ""), ("+", "-"), ("*", ".")])
def test_a_table_of_two_marks_is_presence_and_absence(marks, saved):
    is_present = finds() > 3
    written = pd.DataFrame(np.where(is_present, *marks), is_present.index, is_present.columns)
    assert (read(saved(written.to_csv())).to_numpy() == is_present.to_numpy()).all()


def test_a_triangle_without_its_empty_row_and_column(saved):
    distances = read(saved(",Ash,Oak,Elm\nOak,2,,\nElm,1,1,\nYew,3,1,2"))
    assert is_either_way(seriate(distances, kind="distance").order, "Ash Elm Oak Yew")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Context,Type,Weight,Quantity", "{item},{kind},{grams},{n}"),
        ("Context,Fabric,Sherds,Weight (g)", "{item},{kind},{n},{grams}"),
        ("Depth,Taxon,Count", "{k}.5,{kind},{n}"),
        ("sampleid,depth,age,variablename,value", "9{k},{k},{k}00,{kind},{n}"),
    ],
)
def test_long_tables_with_further_numbers(header, row, saved):
    entries = finds().stack().loc[lambda counts: counts > 0]
    rows = [row.format(item=item, k=item[1:], kind=kind, n=n, grams=7 * n + 3) for (item, kind), n in entries.items()]
    table = read(saved("\n".join([header, *rows])))
    assert table.shape == finds().shape and table.to_numpy().sum() == entries.sum()


def test_features_duplicates_aliases_and_where(saved):
    path = saved("site,season,jar,jar,cup,lamp\nAsh,1,5,1,0,1\nASH,1,3,0,0,2\nElm,1,1,4,1,0\nOak,2,0,1,6,0")
    merged = read(path, where={"season": 1}, aliases={"ASH": "Ash"}, duplicates="sum")
    assert merged.T.to_dict("list") == {"Ash": [9, 0, 3], "Elm": [5, 1, 0]}
    assert list(read(path, features="3:cup", duplicates="keep")) == ["jar", "jar (2)", "cup"]
    for features in ("5-6", "cup,lamp", ["cup", 6], "cup:", slice("cup", "lamp"), range(5, 7)):
        assert list(read(path, features=features)) == ["cup", "lamp"]
    with pytest.raises(InputError, match="holds 1, 2"):
        read(path, where={"season": 3})


@pytest.mark.parametrize("name", ["coordinates_as_types.csv", "find_list.csv", "r_row_names.tsv", "workbook.ods"])
def test_the_preview_gives_options_that_repeat_it(name, capsys):
    assert main([str(CASES / name), "--preview"]) == 0
    first, _, rest = capsys.readouterr().out.partition("To repeat this reading: ")
    assert main([str(CASES / name), "--preview", *shlex.split(rest.partition("\n")[0])]) == 0
    again = capsys.readouterr().out
    assert again.startswith(first) and "Warning" not in again and "position" not in again


def test_warnings_come_last(capsys):
    main([str(CASES / "label_not_first.csv")])
    assert [line[:4] for line in capsys.readouterr().err.splitlines()[-2:]] == ["Note", "Warn"]
    with pytest.warns(SeriationWarning, match="metric"):
        seriate(CASES / "distances.csv")


def test_other_columns_are_carried_and_can_order(tmp_path):
    files = {
        flag: tmp_path / name for flag, name in (("output", "a.csv"), ("reordered", "b.csv"), ("report", "c.html"))
    }
    writing = [f"--{flag}={path}" for flag, path in files.items()]
    for phases in (["early", "late"], ["late", "early"]):
        assert main([str(CASES / "phase_column.csv"), "--known=phase", f"--phases={','.join(phases)}", *writing]) == 0
        for flag in ("output", "reordered"):
            assert pd.read_csv(files[flag])["phase"].tolist() == np.repeat(phases, 2).tolist()
    assert ">late</td>" in files["report"].read_text()
    for flags, sign in (([], 1), (["--known-reverse"], -1)):
        assert main([str(CASES / "coordinates_as_types.csv"), "--known=depth_cm", *flags, writing[0]]) == 0
        assert (sign * pd.read_csv(files["output"])["depth_cm"]).is_monotonic_increasing
    assert main([str(CASES / "coordinates_as_types.csv"), "--known=depth_cm", "--soft", writing[0]]) == 0


def test_unknown_cells_and_pairs_are_estimated(saved):
    assert is_either_way(
        seriate(CASES / "missing_distance.csv", kind="distance", missing="estimate").order, "A B C D E"
    )
    rng = np.random.default_rng(0)
    places = rng.permutation(40)
    distance = np.abs(places[:, None] - places).astype(float)
    hidden = np.triu(rng.random((40, 40)) < 0.3, 1)
    table = np.where(rng.random((40, 12)) < 0.15, np.nan, finds(40, 12).to_numpy()[places])
    gaps = np.where(hidden | hidden.T, np.nan, 1)
    for data, kind in ((gaps * distance, "distance"), (gaps * np.exp(-distance / 9), "similarity"), (table, "table")):
        with pytest.raises(InputError, match='missing="estimate"'):
            seriate(data, kind=kind)
        assert abs(np.corrcoef(seriate(data, kind=kind, missing="estimate").position, places)[0, 1]) > 0.98
    path = saved("site,jar,cup,lamp,pin\nunits,n,n,n,n\nAsh,５,1,,0\nElm,n/a,4,1,0\nOak,0,1,6,2")
    with pytest.raises(InputError, match="row 'Elm', column 'jar'"):
        seriate(read(path))
    assert "1 unknown cell" in " ".join(seriate(path, missing="estimate").notes)


def test_what_read_found_out_does_not_outlive_the_table():
    assert seriate(read(CASES / "find_list.csv").T.corr()).options["kind"] == "similarity"


def test_frames_of_other_libraries_read_as_pandas_does(tmp_path):
    polars = pytest.importorskip("polars")
    frame = finds().reset_index(drop=True).assign(id=np.arange(30) * 7 + 3)
    frame.to_parquet(tmp_path / "finds")
    expected = seriate(frame).order
    for data in (polars.from_pandas(frame), polars.from_pandas(frame).to_arrow(), tmp_path / "finds"):
        assert list(map(int, seriate(data).order)) == expected


def test_stratigraphies_with_labels_and_without_headings(saved):
    assert set(read_constraints(CASES / "labelled_unit.lst")) == {Before("3", "2"), Before("2", "1")}
    with pytest.warns(SeriationWarning, match="not known.*colour"):
        found = read_constraints(saved("1\n  below: 2 3\n  colour: red\n2, a pit\n3", "site.lst"))
    assert set(found) == {Before("2", "1"), Before("3", "1")}
    with pytest.warns(SeriationWarning, match="read as 'before, after'"):
        read_constraints(saved("1,2\n2,3"))


def test_published_files_are_right_or_say_so():
    folder = shared("data/files/seriation")
    for file in pd.read_csv(folder / "manifest.csv").itertuples():
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            try:
                table = read(folder / file.file)
            except InputError:
                assert file.expect == "ask", file.file
                continue
        is_square = np.isnan(file.features)
        is_right = len(table) == file.items and (is_square or np.isclose(np.nansum(table), file.total, atol=0.01))
        assert is_right or (warned and file.expect != "read"), file.file
