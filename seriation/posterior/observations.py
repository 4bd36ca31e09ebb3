"""What the expert says, in the one form that the model takes: the gap between two times lies in a range.

Times are in deviations of the order. The nodes are the items, then the origin, whose time is 0, and then any hubs:
unknown times such as the boundary between two phases.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from constraints.rules import Floats, Ints, Mask

SPAN = np.sqrt(12)
"""The length of an order whose deviation is 1."""
_FAR = 1e4


class Nearness(NamedTuple):
    """The ``share`` of pairs that were picked for lying about ``reach`` apart, as those of a stratigraphy are."""

    share: float = 0.0
    reach: float = 1.0


@dataclass(frozen=True, eq=False)
class Observations:
    """``low ≤ time[later] − time[earlier] + error ≤ high``, where the error has the variance ``noise``.

    With the probability ``guess`` an observation is made blindly, and it then holds with the probability ``luck``.
    ``owner`` is the number of its constraint, or −1. A pair is a bare "a before b", and a date's range is measured
    from the hub that stands for the calendar's origin.
    """

    earlier: Ints
    later: Ints
    low: Floats
    high: Floats
    noise: Floats
    guess: Floats
    luck: Floats
    owner: Ints
    is_pair: Mask
    is_date: Mask

    @classmethod
    def of(cls, earlier: Any, later: Any, low: Floats, high: Any, noise: Any, guess: Any, **more: Any) -> Observations:
        """From arrays, or single values that hold for all."""
        luck = np.minimum((high - low) / SPAN, 0.5)
        rest = {"luck": luck, "owner": -1, "is_pair": False, "is_date": False} | more
        return cls(*map(np.array, np.broadcast_arrays(earlier, later, low, high, noise, guess, *rest.values())))

    def __len__(self) -> int:
        return len(self.owner)

    def __add__(self, other: Observations) -> Observations:
        return Observations(*(np.r_[getattr(self, f.name), getattr(other, f.name)] for f in fields(self)))

    def at_pace(self, pace: float) -> Observations:
        """The same, if one deviation of the order lasts `pace` deviations of the given dates."""
        shrink = np.where(self.is_date, 1 / pace, 1)
        return replace(self, low=self.low * shrink, high=self.high * shrink, noise=self.noise * shrink**2)

    @cached_property
    def _log_shares(self) -> tuple[Floats, Floats]:
        """Of a guess, and of an informed observation over its luck."""
        with np.errstate(divide="ignore"):
            return np.log(self.guess), np.log1p(-self.guess) - np.log(self.luck)

    def chance(self, mean: Floats, variance: Floats) -> Floats:
        """The probability that each holds, if its gap is normal."""
        return np.exp(self._in_range(mean, variance)[0])

    def tail(self, mean: Floats, variance: Floats) -> Floats:
        """The probability of a gap at least as far out as the range, on either side if that has two ends."""
        deviation = np.sqrt(variance + self.noise)
        nearer = np.minimum(
            scipy.special.ndtr((mean - self.low) / deviation), scipy.special.ndtr((self.high - mean) / deviation)
        )
        return np.minimum(nearer * (1 + np.isfinite(self.high - self.low)), 1)

    def _in_range(self, mean: Floats, variance: Floats) -> Floats:
        """The logarithm of the chance that a normal gap is in range, and its slope and curvature in the mean."""
        deviation = np.sqrt(variance + self.noise)
        low, high = (self.low - mean) / deviation, (self.high - mean) / deviation
        low, high = np.clip(low, -2 * _FAR, _FAR), np.clip(high, -_FAR, 2 * _FAR)
        # A difference of normal probabilities keeps its digits only in the lower tail.
        is_upper = low + high > 0
        upper, lower = scipy.special.log_ndtr(np.where(is_upper, [-low, -high], [high, low]))
        chance = upper + np.log(np.maximum(-np.expm1(lower - upper), 1e-300))
        at_low, at_high = (np.exp(-end * end / 2 - np.log(2 * np.pi) / 2 - chance) for end in (low, high))
        slope = (at_low - at_high) / deviation
        return np.array([chance, slope, slope**2 - (low * at_low - high * at_high) / deviation**2])

    def _accounts(self, mean: Floats, variance: Floats, near: Nearness) -> Floats:
        """`_in_range` for each way in which an observation may have come about, the guess first."""
        guessed, informed = self._log_shares
        accounts = np.zeros((3 if near.share else 2, 3, len(self)))
        accounts[0, 0], accounts[1] = guessed, self._in_range(mean, variance)
        accounts[1, 0] += informed
        if near.share:
            # Such a pair was picked with a chance proportional to exp(−gap²/2reach²). A random gap has variance 2.
            kept, tightness = near.reach**2 / (near.reach**2 + variance), 1 / (near.reach**2 + variance)
            chance, slope, curvature = self._in_range(kept * mean, kept * variance)
            chance += (
                informed + np.log(near.share) + (np.log((near.reach**2 + 2) * tightness) - tightness * mean**2) / 2
            )
            accounts[2] = chance, kept * slope - tightness * mean, tightness + kept**2 * curvature
            accounts[2, 0, ~self.is_pair] = -np.inf
            accounts[1, 0, self.is_pair] += np.log1p(-near.share)
        return accounts

    def likelihood(self, mean: Floats, variance: Floats, near: Nearness) -> tuple[Floats, Floats, Floats]:
        """Each observation's log likelihood if its gap is normal, with the slope and curvature of that in the mean."""
        logs, slopes, curvatures = self._accounts(mean, variance, near).swapaxes(0, 1)
        total = np.logaddexp.reduce(logs)
        shares = np.exp(logs - total)
        slope = (shares * slopes).sum(axis=0)
        return total, slope, (shares * (curvatures - slopes**2)).sum(axis=0) + slope**2
