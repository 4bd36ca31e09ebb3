"""Matrix Market, .npy and .npz files. Each declares its size, which is checked before it is believed."""

from __future__ import annotations

import io
import math
import re
import zipfile
from typing import Any

import numpy as np
from scipy import sparse

from seriation.core import limits
from seriation.errors import InputError
from seriation.io.formats.source import Source
from seriation.io.matrix import Matrix, numeric

_BANNER = re.compile(
    r"%%matrixmarket matrix (coordinate|array) (real|double|integer|pattern) (general|symmetric|skew-symmetric)"
)
_WHOLE, _REAL = r"\d{1,15}", r"[+-]?(?:\d++\.?\d*+|\.\d+)(?:[eE][+-]?\d+)?"
_VALUES = {"pattern": [], "integer": [r"[+-]?\d+(?:\.0*)?"]}


def read_array(source: Source) -> Matrix | None:
    """The matrix in a file of one of these formats, or None for any other file."""
    try:
        if source.content.startswith(b"\x93NUMPY"):
            values = _npy(source.content, source)
        elif source.is_zip:
            values = _npz(source)
        else:
            is_market = source.opening().lstrip().lower().startswith("%%matrixmarket")
            values = _matrix_market(source) if is_market else None
    except InputError:
        raise
    except Exception as error:  # These parsers raise whatever their first bad byte leads to.
        raise InputError(f"{source.name} is damaged ({error}). Save it again.") from None
    if values is None:
        return None
    source.account.format = "an array of numbers"
    source.refuse_options_but()
    summary = "no labels, so the items are numbered from 0"
    return Matrix(numeric(values, source.name), source=source.name, summary=summary, account=source.account)


def _require_shape(shape: Any, source: Source, *, is_dense: bool) -> None:
    what = f"A matrix such as {source.name}"
    limits.require_at_most(max(shape, default=0), limits.ITEMS, what, "Order a part of it.", "rows or columns")
    if is_dense:
        limits.require_at_most(math.prod(shape), limits.TABLE_CELLS, what, "Use a sparse format.", "cells")


def _npy(content: bytes, source: Source) -> Any:
    file = io.BytesIO(content)
    is_first_version = np.lib.format.read_magic(file) == (1, 0)
    header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = header(file)
    if dtype.hasobject:
        raise InputError(f"{source.name} holds pickled objects, which are not safe to load. Save plain numbers.")
    if len(shape) > 1:
        _require_shape(shape, source, is_dense=True)
    if math.prod(shape) * dtype.itemsize > len(content):
        raise ValueError(f"it declares the shape {shape} but is too short for that")
    return np.load(io.BytesIO(content), allow_pickle=False)


def _npz(source: Source) -> Any:
    names = zipfile.ZipFile(io.BytesIO(source.content)).namelist()
    if not names or not all(name.endswith(".npy") for name in names):
        return None
    arrays = {name.removesuffix(".npy"): _npy(source.part(name), source) for name in names}
    if {"format", "shape", "data"} <= arrays.keys():
        _require_shape(arrays["shape"].tolist(), source, is_dense=False)
        matrix = sparse.load_npz(source.unzipped())
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return matrix
    return arrays[next(iter(arrays)) if len(arrays) == 1 else source.sheet_among(arrays, "array")]


def _matrix_market(source: Source) -> Any:
    """SciPy's parser is native code that trusts the header, so nothing reaches it unchecked."""
    from scipy.io import mmread

    banner, _, body = source.text.lstrip().partition("\n")
    if not (declared := _BANNER.fullmatch(" ".join(banner.lower().split()))):
        raise ValueError("its first line must give coordinate or array; real, integer or pattern; and the symmetry")
    layout, field, symmetry = declared.groups()
    first, _, body = re.sub(r"(?m)^[ \t]*(%.*)?\n", "", body + "\n").partition("\n")
    sizes, is_dense = [int(word) for word in first.split()], layout == "array"
    if len(sizes) != 3 - is_dense or min(sizes[:2]) < 1 or (symmetry != "general" and sizes[0] != sizes[1]):
        raise ValueError(f"{first[:40]!r} cannot be the size of a {symmetry} {layout} matrix")
    _require_shape(sizes[:2], source, is_dense=is_dense)
    height, width = sizes[:2]
    cells = {"general": height * width, "symmetric": height * (height + 1) // 2}.get(
        symmetry, height * (height - 1) // 2
    )
    if (entries := cells if is_dense else sizes[2]) != body.count("\n"):
        raise ValueError(f"it declares {entries:,} entries but has {body.count(chr(10)):,}")
    entry = r"[ \t]+".join([_WHOLE] * (0 if is_dense else 2) + _VALUES.get(field, [_REAL]))
    if stray := re.search(rf"(?m)^(?![ \t]*{entry}[ \t]*$).+", body, re.ASCII):
        raise ValueError(f"{stray.group()[:40]!r} is not an entry of a {layout} matrix of type {field}")
    if not entries:
        return sparse.csr_array((height, width))
    header = f"%%MatrixMarket matrix {layout} {'pattern' if field == 'pattern' else 'real'} {symmetry}"
    return mmread(io.BytesIO(f"{header}\n{' '.join(map(str, sizes))}\n{body.replace('+', '')}".encode()))
