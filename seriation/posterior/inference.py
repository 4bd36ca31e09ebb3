"""The posterior of the latent times, averaged over the settings of the prior."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from constraints.rules import Floats, Ints, Mask, Rules, order_of
from seriation.core.run import Run
from seriation.posterior.conditioning import Conditioning
from seriation.posterior.likeness import Likeness
from seriation.posterior.observations import Observations
from seriation.posterior.prior import Prior, Setting
from seriation.posterior.propagation import Fit, propagate
from seriation.posterior.statements import stated
from seriation.posterior.timescale import Timescale, TypeDates, coarseness

DOUBTFUL = 0.9
"""A constraint is clearly doubtful above this probability of being false."""
_ROUNDS, _FEW = 4, 40
_MARGIN = 7.0
"""A setting whose log probability is so far below the best leads to no others."""
_SETTINGS, _SETTINGS_WORK = (30, 60), 6_000
_CANCELLED, _OVERRULED = 0.25, 0.7
_HEAVY = 30.0
"""A soft date of this weight holds even when it is probably false."""


class _Component(NamedTuple):
    setting: Setting
    fit: Fit
    score: float


class Posterior:
    """A mixture with a Gaussian for each setting that matters.

    For each constraint, ``doubt`` is the probability that it is false given the data and the others, and ``chance``
    the probability that those gave it, or anything as far out. Of a constraint with many parts, both are those of
    the worst part.
    """

    def __init__(
        self, likeness: Likeness, centre: Floats, groups: Ints, rules: Rules, types: TypeDates | None, run: Run
    ) -> None:
        self.likeness, self.centre, self.rules, self.n, self._types = likeness, centre, rules, rules.n, types
        seen, hubs = stated(rules)
        self.timescale, self._epoch = Timescale.of(rules.dates, types), rules.n + 1 + hubs
        if self.timescale is not None:
            seen += self.timescale.of_dates(rules.dates, self._epoch)
            seen = seen if types is None else seen + self.timescale.of_types(types, self._epoch)
        self.has_direction = self.timescale is not None or not rules.is_symmetric.all()
        self._prior = Prior(likeness, centre, groups, hubs + 2, self.timescale is not None)
        self._seen, self._conditioning = seen, Conditioning.of(self._prior, seen)
        self._near = self._prior.nearness(*_pairs(rules))

        is_firm = np.isinf(np.r_[rules.weight, np.inf][seen.owner]) | (seen.is_date & (seen.guess < 0.5))
        found, doubt, chance = self._without_slips(is_firm, run)
        self.doubt, self.chance = np.zeros(len(rules.constraints)), np.ones(len(rules.constraints))
        np.maximum.at(self.doubt, seen.owner[seen.owner >= 0], doubt[seen.owner >= 0])
        np.minimum.at(self.chance, seen.owner[seen.owner >= 0], chance[seen.owner >= 0])
        best = max(component.score for component in found)
        self._components = [component for component in found if component.score > best - _MARGIN]
        self._weights = scipy.special.softmax([component.score for component in self._components])

    def _without_slips(self, is_firm: Mask, run: Run) -> tuple[list[_Component], Floats, Floats]:
        """The fit that takes each firm observation as true, or else leaves it out as clearly doubtful.

        The order will keep a doubtful hard constraint, but nothing else should follow it. One slip casts doubt on its
        neighbours too, so all are left out at first, and those that then fit are taken back.
        """
        tried: dict[bytes, tuple[list[_Component], Floats, Floats]] = {}
        is_slip, found = np.zeros(len(is_firm), dtype=bool), list[_Component]()
        while is_slip.tobytes() not in tried:
            guess = np.where(is_firm, 1.0 * is_slip, self._seen.guess)
            found = self._explored(replace(self._seen, guess=guess), found, run)
            doubt, chance = self._judged(found, guess)
            tried[is_slip.tobytes()] = found, doubt, chance
            if len(tried) == _ROUNDS or run.seconds_left <= 0:
                break
            is_slip = is_firm & (doubt > DOUBTFUL)
            # Among a few, one slip can loosen the whole fit so far that it passes. Only leaving it out can tell.
            if len(tried) == 1 and 0 < is_firm.sum() <= _FEW:
                worst = (doubt * is_firm).argmax()
                is_slip[worst] |= is_firm[worst] and chance[worst] < 0.05
        return tried[is_slip.tobytes()]

    def _explored(self, seen: Observations, earlier: list[_Component], run: Run) -> list[_Component]:
        """Best first, from one setting to its neighbours, each of which starts from its sites."""
        found: dict[Setting, _Component] = {}

        def visit(setting: Setting, start: Fit | None) -> None:
            run.step("weighing what is known")
            fit = propagate(self._conditioning.gaps(setting), seen.at_pace(setting.pace), self._near, start)
            found[setting] = _Component(setting, fit, fit.evidence + self._prior.log_probability(setting))

        for way in (1, -1):
            best = max((c for c in earlier if c.setting.way == way), key=lambda c: c.score, default=None)
            visit(best.setting if best else Setting(way, bend=0.2 * self._prior.has_dates), None)
        most, left = np.clip(_SETTINGS_WORK // (len(seen) + 1), *_SETTINGS), set[Setting]()
        while len(found) < most and (waiting := [c for c in found.values() if c.setting not in left]):
            parent = max(waiting, key=lambda component: component.score)
            if parent.score < max(component.score for component in found.values()) - _MARGIN or run.is_out_of_time():
                break
            left.add(parent.setting)
            for setting in parent.setting.neighbours(self._prior.has_dates):
                if setting not in found:
                    visit(setting, parent.fit)
        return list(found.values())

    def _judged(self, found: list[_Component], guess: Floats) -> tuple[Floats, Floats]:
        """Each observation's doubt and chance, with the settings weighed by all the other observations."""
        used, logs, chances, likelihoods = replace(self._seen, guess=guess), [], [], []
        for setting, fit, score in found:
            seen, (mean, variance) = self._seen.at_pace(setting.pace), fit.cavity
            logs.append(score - used.at_pace(setting.pace).likelihood(mean, variance, self._near)[0])
            chances.append([seen.chance(mean, variance), seen.tail(mean, variance)])
            likelihoods.append(seen.likelihood(mean, variance, self._near)[0])
        weights = scipy.special.softmax(np.array(logs), axis=0)
        chance, tail = np.minimum((weights[:, None] * chances).sum(axis=0), 1)
        likelihood = (weights * np.exp(likelihoods)).sum(axis=0)
        return np.minimum(self._seen.guess * (1 - chance) / np.maximum(likelihood, 1e-300), 1), tail

    def _share(self, is_counted: list[bool]) -> float:
        return float(self._weights @ is_counted)

    @cached_property
    def forward(self) -> float:
        """The probability that time runs the way of the data's own order, and not against it."""
        return self._share([component.setting.way > 0 for component in self._components])

    @cached_property
    def distrust(self) -> float:
        """The probability that the data's own order accounts for well under half of the variance in time."""
        return self._share([component.setting.spread >= 0.8 for component in self._components])

    @property
    def way(self) -> int:
        return 1 if self.forward > 0.5 - 1e-3 or not self.has_direction else -1

    def _weights_towards(self, way: int | None) -> Floats:
        weights = self._weights * [way in (None, component.setting.way) for component in self._components]
        return weights / weights.sum() if weights.any() else self._weights

    def _as_dates(self, times: Floats, setting: Setting) -> Floats:
        if self.timescale is None:
            return times[: self.n]
        return self.timescale.middle + self.timescale.unit * setting.pace * (times[: self.n] - times[self._epoch])

    @cached_property
    def _means(self) -> Floats:
        return np.array([self._as_dates(self._conditioning.mean(s, fit), s) for s, fit, _ in self._components])

    @cached_property
    def mean(self) -> Floats:
        """Each item's expected time, as a date if there is a timescale.

        Where the two directions nearly cancel, what is left of their mean is noise, so only the likelier counts.
        """
        both, likelier = (self._weights_towards(way) @ self._means for way in (None, self.way))
        return likelier if not self.has_direction or both.var() < _CANCELLED * likelier.var() else both

    @cached_property
    def limits(self) -> Floats:
        """The least and the greatest time that each item may have, by its hard dates and the soft ones that hold."""
        dates, limits = self.rules.dates, np.array([[-np.inf], [np.inf]]).repeat(self.n, axis=1)
        if self.timescale is None:
            return limits
        holds = (dates.weight >= _HEAVY) | ((self.doubt[dates.owner] < 0.5) & (coarseness(dates) == 0))
        for is_taken in (holds & np.isfinite(dates.weight), np.isinf(dates.weight)):
            taken = dates.select(is_taken & (dates.error == 0))
            limits[:, taken.item] = [[-np.inf], [np.inf]]
            np.maximum.at(limits[0], taken.item, taken.low)
            np.minimum.at(limits[1], taken.item, taken.high)
        return limits

    @property
    def overridden(self) -> Ints:
        """The numbers of the soft dates that are probably false, and that their items' estimates lie outside."""
        dates = self.rules.dates
        if self.timescale is None:
            return dates.owner[:0]
        value = np.clip(self.mean, *self.limits)[dates.item]
        is_outside = (dates.error == 0) & ((value < dates.low) | (value > dates.high))
        return dates.owner[is_outside & np.isfinite(dates.weight) & (self.doubt[dates.owner] >= 0.5)]

    @property
    def misdated(self) -> Ints:
        """The items whose given date is clearly doubtful."""
        return self.rules.dates.item[self.doubt[self.rules.dates.owner] > DOUBTFUL]

    @cached_property
    def estimate(self) -> Floats:
        """The mean within the limits. Items with one date stay in the order of their means."""
        if self.timescale is None:
            return self.mean
        return np.clip(self.mean, *self.limits) - self.timescale.middle + 1e-6 * (self.mean - self.timescale.middle)

    @cached_property
    def by_doubt(self) -> Ints:
        """The numbers of the constraints, the most doubtful first."""
        return np.lexsort((self.chance, -self.doubt.round(9)))

    def agreement(self, positions: Ints) -> float:
        """The probability that time runs the way of these positions."""
        return float(self._weights @ (self._means @ (positions - positions.mean()) > 0))

    def way_of(self, positions: Ints) -> int:
        return 1 if self.centre @ positions >= 0 else -1

    def overruled(self, positions: Ints) -> bool:
        """Whether these positions have little in common with the data's own order."""
        return bool(abs(self.centre @ positions) < _OVERRULED * self.n * positions.std())

    def is_beyond(self, positions: Ints, places: Floats) -> Mask:
        """Which `places` lie before or after all the items that have a date, when those have these `positions`."""
        if self.timescale is None:
            return np.zeros(len(places), dtype=bool)
        dated = self.rules.dates.item if self._types is None else np.r_[self.rules.dates.item, self._types.item]
        return (places < positions[dated].min()) | (places > positions[dated].max())

    def beyond(self, positions: Ints) -> Ints:
        """Those items, in order."""
        return order_of(positions)[self.is_beyond(positions, np.arange(1, self.n + 1))]

    @property
    def enough_draws(self) -> int:
        """As many as quantiles and covariances want, or as fit in memory."""
        return int(np.clip(15_000_000 // self.n, 200, 2_000))

    def draws(self, count: int, rng: np.random.Generator, way: int | None = None) -> Floats:
        """A row of times for each draw, in the units of `mean`. Given a `way`, all run in that direction."""
        edges = np.r_[0, np.cumsum(self._weights_towards(way))]
        counts = np.histogram((np.arange(count) + 0.5) / count, edges)[0]
        blocks = [
            self._as_dates(self._conditioning.draws(setting, fit, size, rng), setting).T
            for (setting, fit, _), size in zip(self._components, counts, strict=True)
            if size
        ]
        times = np.vstack(blocks)[rng.permutation(count)]
        if (types := self._types) is not None and self.timescale is not None:
            times[:, types.item] += types.shared * rng.standard_normal((count, len(types.item)))
        return times


def _pairs(rules: Rules) -> tuple[Ints, Ints]:
    single = np.flatnonzero(rules.is_stated & rules.is_precedence & (np.diff(rules.start[::2]) == 2))
    return rules.members[rules.start[2 * single]], rules.members[rules.start[2 * single] + 1]
