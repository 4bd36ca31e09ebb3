"""The ways in which a file could be read, each with its points of evidence, and the choice among them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from seriation.io.hints import as_flags
from seriation.io.layouts.records import Records
from seriation.io.offers import Options, Undecided

_CLEAR_LEAD, _OUT_OF_THE_RACE = 1.0, 9.0


class Way(NamedTuple):
    """Options to offer. Those of one ``shape`` differ only in a detail, such as which column holds the score."""

    points: float
    shape: Hashable
    options: Options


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

    def options(self, records: Records) -> Options:
        """The keywords of `read` that ask for it. Roles that begin with _ are found again from the others."""
        columns = {role: records.called(k) for role, k in self.roles.items() if not role.startswith("_")}
        given = {"layout": self.layout, "columns": columns, "features": records.spanned(self.block)}
        return {name: value for name, value in given.items() if value}

    def way(self, records: Records) -> Way:
        options = {name: value for name, value in self.options(records).items() if value != "rows"}
        shape = "contests" if "event" in self.roles else frozenset(list(self.roles.values())[:2])
        return Way(self.points, shape, options)


def likeliest_first(ways: Iterable[Way]) -> Iterator[Options]:
    """Each further way of one shape counts for less, so that the first few differ in kind."""
    seen: Counter[Hashable] = Counter()
    spread = []
    for way in sorted(ways, key=lambda way: -way.points):
        spread.append((seen[way.shape] * _CLEAR_LEAD - way.points, way.options))
        seen[way.shape] += 1
    spread.sort(key=lambda pair: pair[0])
    # The best may all fail, but those far behind the first few would only be clutter.
    yield from (options for lag, options in spread if lag < spread[:3][-1][0] + _OUT_OF_THE_RACE)


def choose(readings: Iterable[Reading], records: Records, agree: Callable[[Reading, Reading], bool]) -> Reading:
    """The reading with the most points, unless one that does not `agree` with it comes close."""
    best, *rest = sorted(readings, key=lambda reading: -reading.points)
    if best.is_doubtful or any(other.points > best.points - _CLEAR_LEAD and not agree(best, other) for other in rest):
        raise Undecided(f"Cannot tell how to read {records.name}. Say which columns have which roles.")
    if best.guess:
        records.notes.warn(f"{best.guess} To confirm or change that: {as_flags(best.options(records))}")
    records.account.options.update(best.options(records))
    return best
