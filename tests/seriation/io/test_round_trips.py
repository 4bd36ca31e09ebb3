"""What pandas and the spreadsheet libraries write, with awkward text and labels, reads back the same."""

import csv
import gzip
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import ranking
import seriation

PIECES = [
    *("Ash", "é", "東京", "Ωμέγα", "🏺", "007", "1e5", "1,5", "NA", "TRUE", "3.", "x"),
    *(",", ";", "|", "\t", '"', '""', "'", "\n", "\n\n", " ", "  ", "#", "\\", "&", "<b>", "[", "{", "%", "/"),
]


def awkward(rng, count, stem):
    """Distinct, and with a letter at each end, since cells lose their padding."""
    middles = ("".join(rng.choice(PIECES, rng.integers(5))) for _ in range(count))
    return [f"{stem}{middle}{'qwzvkjhgfbmp'[k]}" for k, middle in enumerate(middles)]


def delimited(mark, encoding="utf-8", **options):
    return lambda frame, path: frame.to_csv(path, sep=mark, encoding=encoding, index=False, **options)


WRITERS = {
    "commas": delimited(","),
    "semicolons and decimal commas": delimited(";", "utf-8-sig", decimal=",", lineterminator="\r\n"),
    "tabs in UTF-16": delimited("\t", "utf-16"),
    "bars": delimited("|"),
    "all quoted": delimited(",", quoting=csv.QUOTE_ALL),
    "gzip": lambda frame, path: path.write_bytes(gzip.compress(frame.to_csv(index=False).encode())),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
    "ods": lambda frame, path: frame.to_excel(path.with_suffix(".ods"), index=False, engine="odf"),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "parquet with an index": lambda frame, path: frame.set_index(frame.columns[0]).to_parquet(path),
    "lines": lambda frame, path: frame.to_json(path, orient="records", lines=True, force_ascii=False),
    **{
        orient: lambda frame, path, orient=orient: frame.to_json(path, orient=orient)
        for orient in ("records", "split", "columns", "index", "table")
    },
}


def written(frame, writer, folder):
    WRITERS[writer](frame, folder / "data.xlsx")
    return next(folder.iterdir())


@pytest.mark.parametrize("writer", WRITERS)
def test_a_table_reads_back(writer, tmp_path):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        height, width = rng.integers(3, 9, 2)
        values = rng.integers(0, 6, (height, width)) * (1 if seed % 2 else 0.25)
        values[0, 0] = 1
        table = pd.DataFrame(values, awkward(rng, height, "G"), awkward(rng, width, "T"))
        found = seriation.read(written(table.rename_axis("grave").reset_index(), writer, tmp_path))
        assert found.to_dict("split") == table.to_dict("split"), seed


@pytest.mark.parametrize("writer", WRITERS)
def test_labels_that_look_like_other_things_read_back(writer, tmp_path):
    labels = ["007", "7", "1e5", "1.10", "1.1", "NA", "null", "TRUE", "2020-01-02", "#3", "x"]
    table = pd.DataFrame(np.random.default_rng(0).poisson(1, (11, 4)), labels, ["jar", "cup", "pin", "bead"])
    found = seriation.read(written(table.rename_axis("grave").reset_index(), writer, tmp_path))
    assert found.to_dict("split") == table.to_dict("split")


@pytest.mark.parametrize("writer", WRITERS)
def test_games_read_back_beside_long_texts(writer, tmp_path):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        names, first = np.array(awkward(rng, 5, "M")), rng.integers(5, size=20)
        a, b, is_first = names[first], names[(first + rng.integers(1, 5, 20)) % 5], rng.random(20) < 0.5
        prompts = ["Say " + "".join(rng.choice(PIECES, rng.integers(200))) for _ in a]
        games = pd.DataFrame({"model_a": a, "model_b": b, "winner": np.where(is_first, a, b), "prompt": prompts})
        found = ranking.read(written(games, writer, tmp_path)).to_frame()
        expected = Counter(zip(games.winner, np.where(is_first, b, a), strict=True))
        assert Counter(zip(found.a, found.b, strict=True)) == expected, seed
