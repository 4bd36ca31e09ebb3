import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest
from writing import written

from seriation import InputError, read

TABLE = pd.DataFrame({"site": ["Ash", "Elm", "Oak"], "jar": [5, 1, 0], "bowl": [1, 4.5, 1], "cup": [0, 1, 6], "pin": 2})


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
