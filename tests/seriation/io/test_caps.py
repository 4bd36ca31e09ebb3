"""Any bytes give data or an `InputError`, in a process whose memory and time are capped."""

import gzip
import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from writing import ODS, ods, ods_cell, written

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The caps are those of Linux.")

# Each file gets so many seconds of the processor, far more than it needs unless the work is quadratic.
CHILD = """
import pathlib, resource, signal, sys, warnings
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
import constraints, ranking, seriation
warnings.simplefilter("ignore", seriation.SeriationWarning)
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    for reader in sys.argv[2:]:
        print(path.name, reader, end=" ", flush=True)
        signal.setitimer(signal.ITIMER_PROF, 60)
        try:
            eval(reader)(path)
            print("read")
        except (seriation.InputError, constraints.ConstraintError):
            print("refused")
print(next(int(line.split()[1]) // 1024 for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""
READERS = ("seriation.read", "ranking.read", "seriation.read_constraints")


def outcomes(folder, *readers):
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [sys.executable, "-c", CHILD, folder, *readers]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | one_thread)
    *lines, last = done.stdout.splitlines()
    assert done.returncode == 0, (last, done.stderr[-2000:])
    assert int(last) < 1000, "megabytes"
    return [line.split()[-1] for line in lines]


def understated():
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("mimetype", ODS, zipfile.ZIP_STORED)
        with archive.open("content.xml", "w") as part:
            for _ in range(100):
                part.write(b" " * 10_000_000)
        archive.filelist[-1].file_size = 1000
    return content.getvalue()


def test_small_files_that_stand_for_huge_ones_are_refused(saved, tmp_path):
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    cell = ods_cell("x" * 30_000 + " ", 'table:number-columns-repeated="1000"')
    table = pyarrow.table({"a": pyarrow.DictionaryArray.from_arrays(np.zeros(200_000, "i4"), ["x" * 30_000])})
    saved(ods([cell], attributes='table:number-rows-repeated="1000"'), "repeats")
    saved(written(lambda file: parquet.write_table(table, file, store_schema=False)), "dictionary")
    saved(gzip.compress(b"\n" * 60_000_000 + b"a,b\n1,2\n", 1), "blanks")
    saved(gzip.compress(b"[" + b"[1,2]," * 16_000_000 + b"[1,2]]", 1), "lists")
    saved(understated(), "understated")
    assert outcomes(tmp_path, "seriation.read") == ["refused"] * 5


def test_long_and_broken_cells_take_no_quadratic_work(saved, tmp_path):
    saved("model_a,model_b,winner,prompt\n" + 'Ash,Elm,model_a,"a poem,\nplease"\nElm,Oak,tie,hi\n' * 100_000, "lines")
    saved(b"winner,loser,seq\n\xe9t\xe9,Elm,x\n" + (b"Elm,Oak," + b"ACGT" * 50_000 + b"\n") * 4, "code page")
    assert outcomes(tmp_path, "ranking.read") == ["read"] * 2


TABLE = pd.DataFrame({"site": ["Ash", "Elm", "Oak"], "jar": [5, 1, 0], "bowl": [1, 4.5, 1], "cup": [0, 1, 6], "pin": 2})
SAMPLES = [
    b"3\nAsh\nElm 1\nOak 2 1\n",
    b'[White "Ash"]\n[Black "Elm"]\n[Date "2020.01.??"]\n[Result "1-0"]\n1. e4 {a} 1-0\n' * 2,
    b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 1\n",
    b"1\n  below: 2 3\n2 pit\n  above: 1\n3\n",
    b"# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n3: 1,2\n",
    b"date,home,away,hg,ag,result\n2020-01-01,a,b,1,0,H\n2020-01-02,b,c,2,2,D\n2020-01-03,c,a,0,1,A\n",
    b"race,driver,place\nr,a,1\nr,b,2\nr,c,DNF\ns,a,2\ns,b,1\n",
    b"judge,a,b,c\nj,1,2,3\nk,2,1,3\nl,1,3,2\n",
    b"1st,2nd,3rd\na,b,c\nb,a,c\nc,a,\n",
    b"w1,w2,l1,l2\nab,cd,ef,gh\nab,ef,cd,gh\ngh,ab,cd,ef\n",
    b",a,b,c\na,0,1,2\nb,3,0,1\nc,0,1,0\n",
    b'site;type;n\n"x\ny";jar;1,5\nz;cup;2\nz;jar;3\n',
    b"site,depth,a,b,c,d,total\nx,10.5,1,0,0,2,3\ny,20.5,0,1,0,1,2\nz,30.5,0,0,1,0,1\nw,31,0,0,1,1,2\n",
    b'{"rounds": [{"n": 1, "games": [{"a": "x", "b": "y", "score": [1, 0]}, {"a": "y", "b": "z", "score": [2, 2]}]}]}',
    *(TABLE.to_json(orient=orient).encode() for orient in ("records", "split", "columns")),
    written(TABLE.to_excel, index=False, engine="openpyxl"),
    ods(list(TABLE), *TABLE.to_numpy().tolist()),
    written(lambda file: np.save(file, np.eye(3))),
    written(lambda file: sparse.save_npz(file, sparse.eye_array(3, format="csr"))),
]


def damaged(content, rng):
    if content.startswith(b"PK"):
        source, target = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        with zipfile.ZipFile(target, "w") as archive:
            chosen = rng.choice([name for name in source.namelist() if "sheet1" in name or "/" not in name])
            for name in source.namelist():
                archive.writestr(name, damaged(source.read(name), rng) if name == chosen else source.read(name))
        return target.getvalue()
    for _ in range(rng.integers(1, 4)):
        at, other = rng.integers(len(content) + 1, size=2)
        own = content[other : other + rng.integers(12)]
        pieces = [b"", rng.bytes(1), own, own * 500, b"999999999", b"1e999", b"-", b",", b"\n", b'"', b"NA"]
        content = content[:at] + pieces[rng.integers(len(pieces))] + content[at + rng.integers(6) :]
    return content


def test_damaged_files_give_data_or_our_errors(saved, tmp_path):
    rng = np.random.default_rng(0)
    for number, content in enumerate(SAMPLES * 20):
        saved(damaged(content, rng), str(number))
    found = outcomes(tmp_path, *READERS)
    assert len(found) == 60 * len(SAMPLES) and 0.05 < found.count("read") / len(found) < 0.95
