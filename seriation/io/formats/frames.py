"""Tables of other libraries, and Parquet files."""

from __future__ import annotations

import io
from typing import Any

import pandas as pd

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
        about = parquet.read_metadata(io.BytesIO(source.content))
        groups = [about.row_group(k) for k in range(about.num_row_groups)]
        source.require_cells(sum(group.column(k).num_values for group in groups for k in range(about.num_columns)))
        source.require_size(sum(group.total_byte_size for group in groups))
        # Text stays in its dictionary until we know how long it is when written out.
        paths = [about.schema.column(k).path for k in range(about.num_columns)]
        table = parquet.ParquetFile(io.BytesIO(source.content), read_dictionary=paths).read().flatten()
        source.require_size(sum(_text_size(chunk) for column in table.columns for chunk in column.chunks))
        frame = table.to_pandas(integer_object_nulls=True)
        if frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame))):
            frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
        cells = frame.astype(object).to_numpy(object, na_value=None)
    except InputError:
        raise
    except Exception as error:  # pyarrow has an error for each way of being damaged.
        raise InputError(f"{source.name} is a damaged Parquet file ({error}). Save it again.") from None
    source.account.has_nulls = True
    source.settle_header()
    return [list(map(cell_text, row)) for row in [frame.columns, *cells]]


def _text_size(array: Any) -> int:
    from pyarrow import compute

    if hasattr(array, "dictionary"):
        return compute.sum(compute.binary_length(array.dictionary).take(array.indices)).as_py() or 0
    parts = [array.values] if hasattr(array, "values") else array.flatten() if array.type.num_fields else []
    return sum(map(_text_size, parts))
