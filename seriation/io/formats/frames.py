"""Tables of other libraries, and Parquet files."""

from __future__ import annotations

import io
from typing import Any

import pandas as pd

from seriation.core import limits
from seriation.errors import InputError
from seriation.io.formats.numbers import cell_text
from seriation.io.formats.source import Source


def as_pandas(data: Any) -> Any:
    """A polars or pyarrow table as a DataFrame. Anything else is returned as it is."""
    library = type(data).__module__.partition(".")[0]
    if library == "polars" and hasattr(data, "collect_schema"):
        # Its own to_pandas needs pyarrow.
        return pd.DataFrame(
            {s.name: s.to_list() if s.dtype.is_nested() else s.to_numpy() for s in data.lazy().collect()}
        )
    return data.to_pandas() if library == "pyarrow" and hasattr(data, "column_names") else data


def parquet_rows(source: Source) -> list[list[str]] | None:
    if not (source.content.startswith(b"PAR1") and source.content.endswith(b"PAR1")):
        return None
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError(f"{source.name} is a Parquet file. To read it: pip install 'seriation[parquet]'.") from None
    source.account.format = "Parquet"
    try:
        file = parquet.ParquetFile(io.BytesIO(source.content))
        about, what = file.metadata, f"A table such as {source.name}"
        instead = "Load the columns that you need in Python, and pass the DataFrame."
        limits.require_at_most(about.num_rows * about.num_columns, limits.FILE_CELLS, what, instead, "cells")
        source.require_size(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
        frame = file.read().flatten().to_pandas()
    except InputError:
        raise
    except Exception as error:  # pyarrow has an error for each way of being damaged.
        raise InputError(f"{source.name} is a damaged Parquet file ({error}). Save it again.") from None
    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    return [list(map(cell_text, row)) for row in [frame.columns, *frame.to_numpy(object, na_value=None)]]
