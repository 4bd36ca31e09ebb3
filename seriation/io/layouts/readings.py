"""The ways in which a file could be read, each with its points of evidence, and the choice among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from seriation.errors import InputError, listing
from seriation.io.hints import as_flags
from seriation.io.layouts.records import Records

_CLEAR_LEAD = 1.0


@dataclass(frozen=True, eq=False)
class Reading:
    """A layout, the columns that it gives ``roles``, and any that it takes as a ``block``.

    A ``guess`` is a warning to give if it is chosen. One that ``is_doubtful`` is only ever offered.
    """

    points: float
    layout: str
    roles: dict[str, int] = field(default_factory=dict)
    block: tuple[int, ...] = ()
    guess: str = ""
    is_doubtful: bool = False

    def options(self, records: Records) -> dict[str, Any]:
        """The keywords of `read` that ask for it. Roles that begin with _ are found again from the others."""
        columns = {role: records.called(k) for role, k in self.roles.items() if not role.startswith("_")}
        given = {"layout": self.layout, "columns": columns, "features": records.spanned(self.block)}
        return {name: value for name, value in given.items() if value}


def choose(
    readings: Iterable[Reading], records: Records, agree: Callable[[Reading, Reading], bool] = lambda a, b: False
) -> Reading:
    """The reading with the most points, unless one that does not `agree` with it comes close."""
    best, *rest = sorted(readings, key=lambda reading: -reading.points)
    margin = 4 * _CLEAR_LEAD if best.is_doubtful else _CLEAR_LEAD
    rivals = [other for other in rest if other.points > best.points - margin and not agree(best, other)]
    if rivals or best.is_doubtful:
        offered = [best, *rivals[:3], *(other for other in rest if other.layout == "wide")]
        flags = dict.fromkeys(as_flags(reading.options(records)) for reading in offered)
        raise InputError(
            f"Cannot tell how to read {records.name}, whose columns are {listing(records.headings, 25)}. "
            "Say which, with options such as these (in Python, keywords of `read`):\n  " + "\n  ".join(flags)
        )
    if best.guess:
        records.notes.warn(f"{best.guess} To confirm or change that: {as_flags(best.options(records))}")
    records.account.options.update(best.options(records))
    return best
