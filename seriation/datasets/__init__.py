"""Four small published data sets. `SOURCES.md`, beside this file, credits them."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from seriation.core.choices import EXAMPLES, RANKING_EXAMPLES
from seriation.errors import require_choice

__all__ = ["load"]


def path_of(name: str) -> Path:
    files = EXAMPLES | RANKING_EXAMPLES
    require_choice("example", name, files)
    return Path(__file__).with_name(files[name])


def load(name: str) -> pd.DataFrame:
    """Load "munsingen" (graves by artefacts, in Hodson's order), "inaugural", "psych24" or "premier-league".

    "inaugural" counts the words of each US inaugural address. Its first column, ``year``, is no feature.

    >>> load("munsingen").shape
    (59, 70)
    """
    return pd.read_csv(path_of(name), index_col=0 if name in EXAMPLES else None)
