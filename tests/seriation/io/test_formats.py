import contextlib
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ranking
from constraints import ConstraintError
from seriation import InputError, read, read_constraints

TABLE = pd.DataFrame({"site": ["Ash", "Elm", "Oak"], "jar": [5, 1, 0], "bowl": [1, 4.5, 1], "cup": [0, 1, 6], "pin": 2})


def written(write, **options):
    write(content := io.BytesIO(), **options)
    return content.getvalue()


FORMATS = {
    "xlsx": lambda: written(TABLE.to_excel, index=False, engine="openpyxl"),
    "ods": lambda: written(TABLE.to_excel, index=False, engine="odf"),
    "parquet": lambda: written(TABLE.to_parquet),
    "lines": lambda: TABLE.to_json(orient="records", lines=True).encode(),
    **{orient: lambda orient=orient: TABLE.to_json(orient=orient).encode() for orient in ("records", "split")},
    "lists": lambda: json.dumps(TABLE.to_dict("list")).encode(),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_told_by_its_content(name, saved):
    assert read(saved(FORMATS[name](), "data.txt")).to_dict() == TABLE.set_index("site").to_dict()


@pytest.mark.parametrize(
    ("encoding", "names"), [("shift_jis", ["東京の遺跡", "大阪", "京都"]), ("gbk", ["北京遗址", "上海", "广州"])]
)
def test_east_asian_code_pages(encoding, names, saved):
    assert list(read(saved(TABLE.assign(site=names).to_csv(index=False).encode(encoding))).index) == names


@pytest.mark.parametrize(("content", "name"), [(b"%PDF-1.4\n\0", "PDF"), (b"SQLite format 3\0", "SQLite")])
def test_a_format_that_is_not_read_is_named(content, name, saved):
    with pytest.raises(InputError, match=name):
        read(saved(content))


def test_workbooks_with_merged_cells_formulas_and_absurd_rows(saved):
    book = openpyxl.Workbook()
    for row in [list(TABLE), *TABLE.to_numpy().tolist()]:
        book.active.append(row)
    book.active.merge_cells("E2:E4")
    assert read(saved(written(book.save)))["pin"].tolist() == [2, 2, 2]
    book.active["B2"] = '=IF(C2="",0,1)'
    with pytest.raises(InputError, match="formula"):
        read(saved(written(book.save)))
    far = rezipped(FORMATS["xlsx"](), lambda part: part.replace(b'<row r="4"', b'<row r="2000000000"'))
    with pytest.raises(InputError):
        read(saved(far))


def rezipped(content, change):
    source, target = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for name in source.namelist():
            archive.writestr(
                name, change(source.read(name)) if "sheet1" in name or "content" in name else source.read(name)
            )
    return target.getvalue()


TEXTS = [
    b"3\nAsh\nElm 1\nOak 2 1\n",
    b'[White "Ash"]\n[Black "Elm"]\n[Date "2020.01.??"]\n[Result "1-0"]\n1. e4 1-0\n' * 2,
    b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 1\n",
    b"1\n  below: 2 3\n2 pit\n  above: 1\n3\n",
    b"# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n3: 1,2\n",
    b"date,home,away,hg,ag,result\n2020-01-01,a,b,1,0,H\n2020-01-02,b,c,2,2,D\n2020-01-03,c,a,0,1,A\n",
    b"race,driver,place\nr,a,1\nr,b,2\nr,c,DNF\ns,a,2\ns,b,1\n",
    b"judge,a,b,c\nj,1,2,3\nk,2,1,3\nl,1,3,2\n",
    b"1st,2nd,3rd\na,b,c\nb,a,c\nc,a,\n",
    b"site,depth,a,b,c,d\nx,10.5,1,0,0,2\ny,20.5,0,1,0,1\nz,30.5,0,0,1,0\n",
]


@pytest.mark.parametrize("sample", [*FORMATS, *range(len(TEXTS))])
def test_damaged_files_give_data_or_our_errors(sample, saved):
    rng, content = np.random.default_rng(0), FORMATS[sample]() if sample in FORMATS else TEXTS[sample]

    def damaged(content):
        for _ in range(rng.integers(1, 4)):
            at, other = rng.integers(len(content) + 1, size=2)
            piece = [b"", rng.bytes(1), content[other : other + rng.integers(12)], b"999999999", b",", b"\n"]
            content = content[:at] + piece[rng.integers(len(piece))] + content[at + rng.integers(6) :]
        return content

    read_whole = 0
    for _ in range(60):
        path = saved(rezipped(content, damaged) if content.startswith(b"PK") else damaged(content))
        for reader in (read, ranking.read, read_constraints):
            with contextlib.suppress(InputError, ConstraintError):
                read_whole += reader(path) is not None
    assert read_whole < 180
