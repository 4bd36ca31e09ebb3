"""What was read from a file, for a person to check before anything is solved."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from seriation.core.notes import worded
from seriation.io.hints import Account, as_flags

_MOST_OF_A_ROLE = 6


def preview(summary: str, account: Account, notes: Iterable[str]) -> str:
    rows = [("column", "role", "first cells")] if account.columns else []
    for role, run in groupby(account.columns, key=lambda column: column[1]):
        columns = [
            (heading[:30] or "(no heading)", role, " | ".join(c[:20] for c in cells)) for heading, _, cells in run
        ]
        if len(columns) > _MOST_OF_A_ROLE and role not in ("not used", "ignored"):
            columns[3:-1] = [(f"… {len(columns) - 4:,} more", role, "")]
        rows += columns
    widths = [max((len(row[k]) for row in rows), default=0) for k in (0, 1)]
    table = [f"  {heading:{widths[0]}}  {role:{widths[1]}}  {cells}".rstrip() for heading, role, cells in rows]
    options = as_flags({name: value for name, value in account.options.items() if value is not None})
    repeat = [f"To repeat this reading: {options}"] if options else []
    return "\n".join([f"Format: {account.format}.", f"Read {summary}.", *table, *repeat, *worded(notes)])
