import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from scipy import sparse
from support import shared

import ranking
from constraints import ConstraintError
from seriation import InputError, SeriationWarning, read, read_constraints, seriate
from seriation.io.coercion import as_matrix
from seriation.results.ordering import presentation_of

CLEAN = "grave,pin,Bügel,bead\n007,1.5,0,2\nNA,0,1200,1\n1e5,3,1,0\n1100+,1,0,4\n"
EXPECTED = pd.DataFrame(
    [[1.5, 0, 2], [0, 1200, 1], [3, 1, 0], [1, 0, 4]],
    ["007", "NA", "1e5", "1100+"],
    ["pin", "Bügel", "bead"],
    dtype=float,
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def cells(path, **hints):
    return read(path, **hints).to_dict("index")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n,,,\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", "|", " , ", "   ", ";")),
        GERMAN,
        "sep=;\n" + GERMAN.replace("1200", "1.200"),
        "Finds, by grave\n\n" + GERMAN + "\nSource: the archive\n",
        "Table 3\nExported,2020-01-01\n\n" + CLEAN,
        "# a comment, with a comma\n" + CLEAN,
        CLEAN.replace("1200", '"1,200"').replace("1.5", "+15E-1"),
        CLEAN.replace(",0", ","),
        CLEAN.replace("grave,", ""),
        CLEAN + "Total,5.5,1201,7\nSource: the archive",
        "pin,Bügel,grave,bead,Remarks\n1.5,0,007,2,robbed\n0,1200,NA,1,\n3,1,1e5,0,\n1,0,1100+,4,checked",
        "grave,pin,Bügel,bead,SUM\n007,1.5,0,2,3.5\nNA,0,1200,1,1201\n1e5,3,1,0,4\n1100+,1,0,4,5\n",
        gzip.compress(CLEAN.encode()),
        workbook(finds=[["Title"], [], [None, *EXPECTED], *map(list, EXPECTED.itertuples())]),
        "item,feature,count\n" + "".join(f"{i},{f},{v}\n" for (i, f), v in EXPECTED.stack().items()),
        "N;TYPE;Grave\n" + "".join(f"{v};{f};{i}\n" for (i, f), v in EXPECTED.stack().items()),
    ],
)
def test_ordinary_files_read_as_their_clean_form(content, saved):
    assert cells(saved(content)) == EXPECTED.to_dict("index")


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,9,2,1\nb,2,9,3\nc,1,3,9",
        ",c,a,b\na,1,9,2\nb,3,2,9\nc,9,1,3",
        "a,b,c\n9,2,1\n2,9,3\n1,3,9",
        ",a,b,c\na,-,2,1\nb,,-,3\nc,,,-",
        ",a,b,c\na,9\nb,2,9\nc,1,3,9",
        "a,9,2,1\nb,2,9,3\nc,1,3,9",
        "source,target,weight\na,b,2\na,c,1\nc,b,3\nb,a,2",
        "a,b,2\na,c,1\nb,c,3\nTotal,,6",
    ],
)
def test_labelled_similarities(content, saved):
    for data in (saved(content), read(saved(content))):
        result = seriate(data, "a first\nc last")
        assert (result.order, result.two_sum) == (["a", "b", "c"], 9)


def test_unlabelled_similarities(saved, tmp_path):
    matrix = np.array([[9, 2, 1], [2, 9, 3], [1, 3, 9]])
    np.save(tmp_path / "a.npy", matrix)
    np.savez(tmp_path / "b.npz", anything=matrix)
    sparse.save_npz(tmp_path / "c.npz", sparse.csr_array(matrix))
    np.savetxt(tmp_path / "d.txt", matrix)
    saved("%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 3\n2 1 2\n3 1 1\n3 2 3\n", "e.mtx")
    saved("9\n2,9\n1,3,9", "f.csv")
    for path in tmp_path.iterdir():
        assert (seriate(path).order, seriate(path).two_sum) == ([0, 1, 2], 9)


def test_a_first_column_of_numbers_is_labels_only_where_it_names_rows(saved):
    assert list(cells(saved("Site ID,x,y,z\n12,1,0,1\n7,0,1,1"))) == ["12", "7"]
    assert list(cells(saved("Fundstelle,x,y,z\n12,1,0,1\n7,0,1,1"))) == ["12", "7"]
    assert read(saved("T1,T2,T3\n12,1,0\n7,0,1")).shape == (2, 3)
    assert read(saved("pin,bead,ring\n12,1,0\n7,0,1"), row_labels=False).shape == (2, 3)
    assert seriate(pd.read_csv(saved("id,x,y,z\n12,1,0,1\n7,0,1,1"))).position.index.tolist() == [12, 7]


FINDS = {"112": [2, 1, 0], "107": [0, 3, 1], "131": [0, 0, 4], "105": [5, 0, 0], "130": [1, 1, 1]}


def finds(header, row="{0},{1},{2},{3}"):
    lines = (row.format(name, *counts, sum(counts), k) for k, (name, counts) in enumerate(FINDS.items()))
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    "text",
    [
        finds("Befund,pin,bead,ring"),
        finds("grave,pin,bead,ring").replace(",0", ","),
        finds("grave,pin,bead,ring").replace(",0", ",-"),
        finds(",grave,pin,bead,ring", "{5},{0},{1},{2},{3}"),
        finds("grave,id,pin,bead,ring", "{0},{5},{1},{2},{3}"),
        finds("grave,sex,pin,bead,ring", "{0},f,{1},{2},{3}"),
        finds("grave,pin,bead,ring,N", "{0},{1},{2},{3},{4}"),
        finds("grave,Total sherds,pin,bead,ring", "{0},{4},{1},{2},{3}"),
        finds("grave,pin,bead,ring") + "\nTotal,8,5,6",
        "grave,type,year,sherds,notes\n"
        + "".join(
            f"{g},{t},1990,{c},seen\n" for g in FINDS for t, c in zip(["pin", "bead", "ring"], FINDS[g], strict=True)
        ),
    ],
)
def test_files_and_their_dataframes_read_alike(text, saved):
    for data in (saved(text), pd.read_csv(saved(text))):
        table = presentation_of(seriate(data)).problem.data.to_frame()
        assert table.rename(index=str).T.to_dict("list") == FINDS


def test_a_dataframe_is_rearranged_by_its_labels(saved):
    frame = pd.read_csv(saved(finds("grave,pin,bead,ring")))
    result = seriate(frame)
    assert result.apply(frame.sort_values("pin"))["grave"].tolist() == result.order
    assert seriate(frame.rename(columns={"grave": "which"}), labels="which").order == result.order
    with pytest.raises(InputError, match="999"):
        result.apply(frame.replace(105, 999))
    with pytest.raises(InputError, match="NaN in row 112"):
        seriate(frame.replace(2, np.nan))


def test_edge_lists_and_ticks(saved):
    assert seriate(saved("A,B\nB,C\nD,E")).groups == [["A", "B", "C"], ["D", "E"]]
    assert seriate(saved("site1,site2,similarity\n1,2,5\n2,3,4\n3,4,2")).order == ["1", "2", "3", "4"]
    assert seriate(saved("a,b,dissimilarity\nA,B,1\nB,C,1\nA,C,2")).order == ["A", "B", "C"]
    assert cells(saved("g,pin,bead\na,x,\nb,X,x")) == {"a": {"pin": 1, "bead": 0}, "b": {"pin": 1, "bead": 1}}
    assert list(cells(saved("no,who,pin,bead\n1,a,1,0\n2,b,0,1"), columns={"item": "who"})) == ["a", "b"]


@pytest.mark.parametrize(
    ("above", "heading", "remark", "note"),
    [("Sites,,Link\n", "", "", "'Sites Link'"), ("", ",Remarks", ",checked", "not used: Remarks")],
    ids=["grouped headings", "remarks"],
)
def test_an_edge_list_keeps_its_weights_whatever_surrounds_them(saved, above, heading, remark, note):
    result = seriate(saved(f"{above}a,b,weight{heading}\nP,Q,5{remark}\nP,R,1{remark}\nR,Q,3{remark}"))
    assert (result.order, result.two_sum) == (["P", "Q", "R"], 5 + 3 + 4)
    assert any(note in line for line in result.notes)


@pytest.mark.parametrize("heading", ["distance_km", "Distance (m)", "dist_km", "Bray-Curtis dissimilarity"])
def test_distances_are_known_by_their_heading(heading, saved):
    assert seriate(saved(f"a,b,{heading}\nx,y,1\ny,z,1\nx,z,5")).order == ["x", "y", "z"]


def test_a_number_beside_a_long_table_is_not_silently_a_count(saved):
    rows = "\n1,A,p\n2,A,q\n3,B,q"
    assert cells(saved("find_no,grave,type" + rows)) == {"A": {"p": 1, "q": 1}, "B": {"p": 0, "q": 1}}
    with pytest.warns(SeriationWarning, match="'depth'.*read as the counts"):
        read(saved("depth,grave,type" + rows))


def test_a_last_column_called_n_is_a_total_only_if_the_sums_agree(saved):
    text = "grave,pin,bead,ring,n\nA,1,1,0,2\nB,0,1,1,2\nC,0,0,1,1\nD,1,0,0,1\nE,1,0,0,"
    assert [read(saved(text + last)).shape[1] for last in "10"] == [3, 4]


def test_hints(saved):
    assert cells(saved(CLEAN), transpose=True) == EXPECTED.T.to_dict("index")
    assert cells(saved("g,note,x\na,odd,1\nb,,2"), ignore=["note"]) == {"a": {"x": 1}, "b": {"x": 2}}
    assert cells(saved("g;x\na;1.234"), decimal=",") == {"a": {"x": 1234}}
    assert cells(saved("g,x\nŁódź,1".encode("cp1250")), encoding="cp1250") == {"Łódź": {"x": 1}}
    assert cells(saved(workbook(one=[["x"]], two=[["g", "x"], ["a", 1]])), sheet="two") == {"a": {"x": 1}}
    columns = {"item": "Who", "feature": 1, "count": "Many"}
    assert cells(saved("What,Who,When,Many\npin,a,1990,3"), columns=columns) == {"a": {"pin": 3}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        ("grave,pin,bead\n", "no rows"),
        (CLEAN.replace("1200", "12o0"), "'12o0' in column 'Bügel', line 3"),
        (CLEAN.replace("1200", "NaN"), "row 'NA', column 'Bügel'.*--missing estimate"),
        ("9,2,1\n2,9,3\nl,3,9", "'l'.*line 3"),
        (finds("Befund,pin,bead,ring").replace("131", "112"), "'112' is repeated"),
        (CLEAN.replace("NA", "007"), "'007' is repeated"),
        (CLEAN.replace("NA", ""), "no label in line 3"),
        (CLEAN.replace("NA", "North, Annex"), "Line 3.*more cells"),
        (CLEAN.replace("NA", '"NA'), "line 3.*quotation"),
        (CLEAN + "Total,5.5,1,7\n", "totals.*Bügel"),
        ("g;x;y\na;1.234;2\nb;1;2", "--decimal"),
        ("g;x;y\na;1.5;2,5\nb;1;2", "mixed"),
        (",a,b,c\na,1,2,\nb,2,1,3\nc,1,3,1", "blank in row 'a', column 'c'"),
        ("a,b,weight\nx,y,1\ny,x,2", "symmetric"),
        ("1,2,5\n1,3,4\n2,3,1\n2,4,1\n3,4,9", "--layout"),
        (workbook(one=[["x"]], two=[["y"]]), "--sheet"),
        (workbook(one=[["g", "x", "y"], ["a", "=1+1", 2]]), "B2.*formula"),
        (b"PK\x03\x04 not really", "damaged"),
        (gzip.compress(CLEAN.encode())[:30], "damaged"),
        ("g,x\nÄÖÜ,1\n".encode() + b"\xe9,2", "stray byte in line 3"),
        (bytes(range(256)), "text file|Cannot read"),
        ("%%MatrixMarket matrix coordinate real general\n1000000000 1000000000 1\n1 1 1\n", "limited to"),
        ("%%MatrixMarket matrix array real general\n900000 900000\n1\n", "limited to"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 99999999999\n1 1 1\n", "declares"),
        ("a," * 40_000 + "x\n" + "x,1\n" * 40_000, "limited to"),
    ],
)
def test_doubtful_files_get_a_message(content, message, saved):
    with pytest.raises(InputError, match=message):
        seriate(saved(content))


def test_arrays_are_checked_before_they_are_believed(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([[{}]]))
    with (tmp_path / "huge.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (10**9, 9)})
    for name, message in (("objects", "pickled"), ("huge", "limited to"), ("absent", "Cannot read")):
        with pytest.raises(InputError, match=message):
            read(tmp_path / f"{name}.npy")


PIECES = [*',,,;\t\n\n\n" 012.-:{}#', "a", "b", "1", "2", "winner", "loser", "item", "feature", "count", "home", "away"]
PIECES += ["result", "H", "D", "before", "after", "above", "older", "younger", "1e999", "Total", "event", "place", "²"]
rows = st.lists(st.sampled_from([p for p in PIECES if p not in ",\n"] + [""]), min_size=1, max_size=4).map(",".join)


@settings(
    derandomize=True, max_examples=600, deadline=None, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
)
@given(st.lists(st.sampled_from(PIECES)).map("".join) | st.lists(rows).map("\n".join) | st.text() | st.binary())
def test_arbitrary_files_give_data_or_our_errors(saved, content):
    for reader in (
        lambda path: seriate(path, method="spectral").order,
        lambda path: ranking.read(path).items,
        read_constraints,
    ):
        try:
            assert isinstance(reader(saved(content)), list)
        except (InputError, ConstraintError) as error:
            assert str(error)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("boves.csv", (8, 13)),
        ("compiegne.csv", (5, 16)),
        ("merzbach.csv", (8, 36)),
        ("mississippi.csv", (20, 10)),
        ("zuni.csv", (420, 18)),
        ("hic_yeast_chr4_2kb.csv", (750, 750)),
        ("graphs/can_715.mtx", (715, 715)),
        ("graphs/bcspwr10.mtx", (5300, 5300)),
    ],
)
def test_published_files_need_no_options(name, shape):
    assert as_matrix(read(shared(f"data/seriation/{name}"))).values.shape == shape
