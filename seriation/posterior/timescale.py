"""Between the user's dates and the model's times."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from constraints.dated import as_calendar_date, written
from constraints.dates import Dates
from constraints.rules import Floats, Ints
from seriation.core.choices import SOFT_WEIGHT
from seriation.errors import InputError
from seriation.posterior.observations import SPAN, Observations
from seriation.posterior.statements import EXACT, guess_rate


class TypeDates(NamedTuple):
    """What dated types say of the rows that hold any: a ``date`` and its ``error``, and the ``bias`` of them all.

    A further error is ``shared`` with the data's own order, and so stays whatever that order says.
    """

    item: Ints
    date: Floats
    error: Floats
    shared: Floats
    bias: float
    sense: int
    is_calendar: bool


class Timescale(NamedTuple):
    """The middle and the deviation of the given dates, by which they are standardised.

    ``is_daily`` if they are whole days, and far enough apart for the hour not to matter. The rest is as in `Dates`.
    """

    middle: float
    unit: float
    sense: int
    is_calendar: bool
    is_daily: bool

    @classmethod
    def of(cls, dates: Dates, types: TypeDates | None) -> Timescale | None:
        """None unless two items have dates that differ."""
        low, high = (np.where(np.isinf(a), b, a) for a, b in ((dates.low, dates.high), (dates.high, dates.low)))
        values, items, vagueness = (low + high) / 2, dates.item, np.hypot(dates.error, (high - low) / SPAN)
        # An open range that holds the other dates says nothing of the scale, however far off its one end is.
        if (is_closed := np.isfinite(dates.high - dates.low)).any() and np.ptp(closed := values[is_closed]):
            is_telling = is_closed | (dates.low > closed.min()) | (dates.high < closed.max())
            values, items, vagueness = values[is_telling], items[is_telling], vagueness[is_telling]
        if types is not None:
            if len(dates) and (dates.sense, dates.is_calendar) != (types.sense, types.is_calendar):
                raise InputError("The dates of the items and of the types are on different scales. Use one.")
            values, items = np.r_[values, types.date], np.r_[items, types.item]
            vagueness = np.r_[vagueness, np.zeros(len(types.item))]
        if len(np.unique(items)) < 2 or np.ptp(values) <= 1e-12 * np.abs(values).max():
            return None
        # A date with a digit too many must not shrink all the others to a point.
        first, last = np.quantile(values, 0.1, method="higher"), np.quantile(values, 0.9, method="lower")
        if last > first and len(values) > 5:
            values = np.clip(values, 3 * first - 2 * last, 3 * last - 2 * first)
        given = dates if types is None else types
        middle, unit = _middle_and_deviation(values, vagueness)
        is_daily = given.is_calendar and unit > 30 and not (np.r_[low, high] % 1).any()
        return cls(middle, unit, given.sense, given.is_calendar, bool(is_daily))

    def in_given_units(self, values: Floats) -> Any:
        if not self.is_calendar:
            return self.sense * values + 0.0
        values = values.round() if self.is_daily else values
        return np.array([as_calendar_date(days) for days in self.sense * values], dtype="datetime64[s]")

    @property
    def decimals(self) -> int:
        """As many as show a thirtieth of the deviation."""
        return max(0, int(np.ceil(-np.log10(self.unit / 30))))

    def in_words(self, value: float) -> str:
        rounded = round(self.sense * float(value), self.decimals)
        return written(as_calendar_date(rounded) if self.is_calendar else rounded)

    def of_dates(self, dates: Dates, hub: int) -> Observations:
        errors = np.hypot(dates.error, coarseness(dates))
        # A guessed pair is still right half the time, and a guessed date hardly ever.
        guess = np.where(dates.weight < 1, 1, 0.5) * guess_rate(dates.weight)
        return self._observed(hub, dates.item, dates.low, dates.high, errors, guess, dates.owner)

    def of_types(self, types: TypeDates, hub: int) -> Observations:
        """The types keep a calendar of their own, whose origin is the hub after `hub`, and near it."""
        middle = np.full(1, self.middle)
        rows = self._observed(
            hub + 1, types.item, types.date, types.date, types.error, guess_rate(np.array(np.inf)), -1
        )
        return rows + self._observed(hub, hub + 1, middle, middle, np.array(types.bias), np.zeros(1), -1)

    def _observed(
        self, hub: int, item: Ints | int, low: Floats, high: Floats, error: Floats, guess: Floats, owner: Ints | int
    ) -> Observations:
        margin = np.sqrt(EXACT) / 2
        low, high = (low - self.middle) / self.unit - margin, (high - self.middle) / self.unit + margin
        return Observations.of(hub, item, low, high, EXACT + (error / self.unit) ** 2, guess, owner=owner, is_date=True)


def _middle_and_deviation(values: Floats, vagueness: Floats) -> tuple[float, float]:
    """Of dates that are each known to a deviation. One that is far vaguer than the others hardly counts."""
    usual = np.quantile(vagueness, 0.5, method="lower")
    spread = np.hypot(values[vagueness <= 3 * usual].std(), usual) or values.std()
    weights = 1 / (1 + (vagueness / spread) ** 2) ** 2
    middle = np.average(values, weights=weights)
    return float(middle), float(np.sqrt(np.average((values - middle) ** 2 + vagueness**2, weights=weights)))


def coarseness(dates: Dates) -> Floats:
    """A soft date that several items share, such as a sampling day, is good to half the step to the next one."""
    is_exact = dates.low == dates.high
    values, number, counts = np.unique(dates.low[is_exact], return_inverse=True, return_counts=True)
    found = np.zeros(len(dates))
    if len(values) > 1:
        steps = np.diff(values)
        found[is_exact] = ((counts > 1) * np.minimum(np.r_[steps, np.inf], np.r_[np.inf, steps]) / 2)[number]
    return found * np.minimum(1, SOFT_WEIGHT / dates.weight)
