"""The constraint that gives an item a date, or any other value that runs with the order."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np

from constraints.errors import ConstraintError
from constraints.kinds import Constraint, Separation
from constraints.labels import quote

Moment = float | datetime
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Dated(Constraint):
    """low ≤ the item's date ≤ high. With no `high` the date is exact, and an infinite end is open.

    Dates are numbers in any one unit, such as years, depths or days, or else they are all calendar dates. Of two
    ranges that do not overlap, the lower comes first. `error` is the standard deviation of a measurement, in days for
    a calendar date. Such a date is only evidence, and puts no item before another.

    >>> print(Dated("G1", 450, 500), Dated("G2", 1250, error=30), Dated("G3", 450, math.inf), sep="; ")
    G1 dated 450..500; G2 dated 1250 +- 30; G3 dated 450..
    """

    item: Hashable
    low: Moment
    high: Moment
    error: float | None
    _is_descending: bool
    """Whether larger values are earlier, as depths are. One such date says so for all."""

    def __init__(
        self,
        item: Hashable,
        low: Any,
        high: Any = None,
        *,
        error: float | None = None,
        weight: float | None = None,
        source: str | None = None,
    ) -> None:
        first = -math.inf if low is None else _moment(item, low)
        last = first if high is None else _moment(item, high)
        ends = [end for end in (first, last) if math.isfinite(as_number(end))]
        if not ends:
            raise ConstraintError(f"The date of {item!r} needs an end that is not infinite.")
        if len(set(map(type, ends))) > 1:
            raise ConstraintError(f"The date of {item!r} mixes a number and a calendar date.")
        if as_number(first) > as_number(last):
            raise ConstraintError(f"The date of {item!r}, {written(first)}..{written(last)}, ends before it starts.")
        if error is not None and (isinstance(error, bool) or not isinstance(error, Real) or not 0 < error < math.inf):
            raise ConstraintError(f"The error of a date must be a positive, finite number, not {error!r}.")
        self._set(item=item, low=first, high=last, error=error and float(error), weight=weight, source=source)
        self._set(_is_descending=False)
        self.__post_init__()

    @classmethod
    def from_values(cls, low: Any, high: Any = None) -> list[Dated]:
        """A date for each label that has one, from a Series or dict of exact dates, or from two of a range's ends.

        One blank end is open, and two say nothing.

        >>> print(*Dated.from_values({"pit": 300, "wall": None, "ditch": None}, {"pit": 350, "wall": 500}), sep="; ")
        pit dated 300..350; wall dated ..500
        """
        if getattr(getattr(low, "dtype", None), "ordered", False):
            raise ConstraintError("Named phases are no dates. Give them to constraints.from_values.")
        starts, ends = by_label(low), by_label(low if high is None else high)
        ranges = {label: (starts.get(label), ends.get(label)) for label in starts | ends}
        return [
            cls(label, None if is_blank(start) else start, math.inf if is_blank(end) else end)
            for label, (start, end) in ranges.items()
            if not (is_blank(start) and is_blank(end))
        ]

    def separations(self, n: int) -> Iterator[Separation]:
        """None by itself: only two dates put one item before another."""
        return iter(())

    def _text(self) -> str:
        return f"{quote(self.item)} dated {stated(self)}{' descending' * self._is_descending}"

    def __repr__(self) -> str:
        ends = [self.low] if self.low == self.high else [self.low, self.high]
        options = [f"{name}={value!r}" for name in ("error", "weight") if (value := getattr(self, name)) is not None]
        return f"Dated({', '.join([*map(repr, [self.item, *ends]), *options])})"


def descending(dated: Dated) -> Dated:
    """The same date, on a scale whose larger values are earlier."""
    return dated._with(_is_descending=True)


def stated(dated: Dated) -> str:
    """The date alone, as it is written."""
    ends = written(dated.low) if dated.low == dated.high else f"{written(dated.low)}..{written(dated.high)}"
    return ends if dated.error is None else f"{ends} +- {written(dated.error)}"


def written(moment: Moment) -> str:
    if isinstance(moment, datetime):
        return moment.isoformat().removesuffix("T00:00:00")
    return repr(moment + 0.0).removesuffix(".0") if math.isfinite(moment) else ""


def as_number(moment: Moment) -> float:
    """A calendar date counts the days since 1970."""
    return (moment - _EPOCH) / timedelta(days=1) if isinstance(moment, datetime) else moment


def as_calendar_date(days: float) -> datetime:
    """To the second, and within the years that a calendar date can hold."""
    first, last = (as_number(datetime(year, 1, 1)) for year in (1, 9999))
    return _EPOCH + timedelta(seconds=round(86_400 * min(max(days, first), last)))


def is_blank(value: Any) -> bool:
    return value is None or str(value).strip() in ("", "<NA>", "NaT", "nan")


def by_label(values: Any) -> dict[Hashable, Any]:
    if not hasattr(values, "items") or hasattr(values, "columns"):
        raise ConstraintError(f"from_values takes a Series or a dict by label, not {type(values).__name__}.")
    if len(found := dict(values.items())) < len(values):
        raise ConstraintError("A label has two values. Give each item one.")
    return found


def _moment(item: Hashable, value: Any) -> Moment:
    try:
        if is_blank(value) or isinstance(value, bool):
            raise ValueError
        if isinstance(value, datetime) and value.tzinfo:
            value = value.astimezone(UTC).replace(tzinfo=None)
        if isinstance(value, date | np.datetime64):
            return as_calendar_date(float(np.array(value, dtype="datetime64[s]").astype(np.int64)) / 86_400)
        if 1e100 < abs(number := float(value)) < math.inf or math.isnan(number):
            raise ValueError
        return number
    except (TypeError, ValueError, OverflowError):
        raise ConstraintError(f"The date of {item!r} is {value!r}, which is no usable number or date.") from None
