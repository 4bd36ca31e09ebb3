"""The largest problems accepted. Each is checked before anything of that size is allocated."""

from __future__ import annotations

from seriation.errors import InputError

ITEMS = 5_000_000
DENSE_ITEMS = 12_000
TABLE_CELLS = 150_000_000
FILE_BYTES = 200_000_000
FILE_CELLS = 30_000_000
COMPARISONS = 30_000_000
CONVEX_ITEMS = 3_000
SPARSE_CONVEX_ITEMS = 50_000
NETWORK_ITEMS = 2_000
BIRKHOFF_ITEMS = 600
SPREADING_ITEMS = 150
PAIR_ITEMS = 500
FREE_PAIRS = 150 * 149 // 2
EXACT_FREE_PAIRS = 32 * 31 // 2
PLAIN_PAIR_ITEMS = 30
EXACT_RANKING_ITEMS = 80
TREE_ITEMS = 6_000
CRITERIA_ITEMS = 5_000


def require_at_most(size: float, limit: int, what: str, instead: str, unit: str = "items") -> None:
    """Refuse a problem beyond its limit, saying what to do instead."""
    if size > limit:
        raise InputError(f"{what} is limited to {limit:,} {unit}, and this reaches {size:,.0f}. {instead}")
