"""The prior of the latent times: x ~ N(ρ·x₀, s²·K), where x₀ is the data's own order and ρ² + s² = 1.

ρ says how far that order can be trusted, and its sign which way it runs. It is one of a few `Setting`s, all of which
are weighed by how well they account for what the expert knows.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from constraints.rules import Floats, Ints, order_of
from seriation.model.similarity import members_by_label
from seriation.posterior.likeness import Likeness
from seriation.posterior.observations import SPAN, Nearness

_SPREADS = (1.0, 0.8, 0.55, 0.35, 0.2, 0.1, 0.05)
_PACES = (0.4, 0.65, 1.0, 1.55, 2.5, 4.0, 6.5, 10.0, 16.0)
_OWN_SHARES = (0.02, 0.1, 0.3)
_BENDS = (0.0, 0.2, 0.6)
_STRETCH = 0.25
"""The deviation of the slope of time on x₀, which fills the steps between the paces."""
# On real and simulated tables, log s scatters about the log of the order's misfit times this, by so much.
_SPREAD_PER_MISFIT, _SPREAD_DOUBT = 2.0, 0.5
_ANY_SPREAD = 0.03
"""The probability that the misfit says nothing of s, as when a clear gradient is not the wanted one."""
_CLEARLY = 2.0
_SHARE_PER_DEFICIT, _MOST_NEAR = 5.0, 0.9
"""Near pairs rank about a third of the way up all pairs by their unlikeness, where random ones rank half way."""
_REACH_PER_GAP, _REACHES = 1.5, (0.1, 0.5)
"""A half-normal gap has a deviation of 1.5 times its median. The widest is a seventh of the order."""
_HUB_VARIANCE = 4.0
_WAVES, _SHIFTED_GROUPS = 4, 20


class Setting(NamedTuple):
    """``spread`` is s, and ``own_share`` the share of s² that an item has to itself.

    The last two matter only to dates. ``pace`` is as in `Observations.at_pace`, and ``bend`` is the deviation of a
    smooth curve that time may follow along the order.
    """

    way: int
    spread: float = 0.55
    own_share: float = 0.1
    pace: float = 1.0
    bend: float = 0.0

    @property
    def trust(self) -> float:
        return float(self.way * np.sqrt(1 - self.spread**2))

    def neighbours(self, has_dates: bool) -> Iterator[Setting]:
        """Those that are one step away."""
        more = {"own_share": _OWN_SHARES, "pace": _PACES, "bend": _BENDS} if has_dates else {}
        for name, ladder in ({"spread": _SPREADS} | more).items():
            rung = ladder.index(getattr(self, name))
            steps: list[dict[str, Any]] = [{name: ladder[k]} for k in (rung - 1, rung + 1) if 0 <= k < len(ladder)]
            yield from (self._replace(**step) for step in steps)


class Prior:
    """Times are ``mean + basis @ (scales * standard normals)``, plus independent noise of the variance ``own``.

    Each has a row for each of the items, the origin and the `hubs`. `groups` are the data's connected sets.
    """

    def __init__(self, likeness: Likeness, centre: Floats, groups: Ints, hubs: int, has_dates: bool) -> None:
        self.likeness, self.centre, self.hubs, self.has_dates = likeness, centre, hubs, has_dates
        self.n, self.nodes = len(centre), len(centre) + 1 + hubs
        # The data say nothing of where a lesser group lies beside the largest, nor of which way it runs.
        lesser = sorted(members_by_label(groups), key=len, reverse=True)[1:]
        self._shifted = [items for items in lesser[:_SHIFTED_GROUPS] if len(items) > 1]
        self._is_adrift = np.zeros(self.n, dtype=bool)
        for items in lesser[len(self._shifted) :]:
            self._is_adrift[items] = True

    @cached_property
    def basis(self) -> Floats:
        shifts = np.zeros((self.n, len(self._shifted), 2))
        for k, items in enumerate(self._shifted):
            shifts[items, k] = np.c_[np.ones(len(items)), self.centre[items] - self.centre[items].mean()]
        harmonics = np.arange(1, _WAVES + 1)
        waves = np.cos(np.outer(self.centre / SPAN + 0.5, np.pi * harmonics)) / harmonics**1.5
        waves /= np.sqrt(np.sum(harmonics**-3.0) / 2)
        columns = np.c_[shifts.reshape(self.n, -1), self.centre, waves, self.likeness.factor]
        return np.vstack([columns, np.zeros((1 + self.hubs, columns.shape[1]))])

    def mean(self, setting: Setting) -> Floats:
        return np.r_[setting.trust * self.centre, np.zeros(1 + self.hubs)]

    def scales(self, setting: Setting) -> Floats:
        trust, shared = abs(setting.trust), setting.spread * np.sqrt(1 - setting.own_share)
        counts = 2 * len(self._shifted), 1, _WAVES, self.likeness.factor.shape[1]
        return np.repeat([1, trust * _STRETCH * self.has_dates, trust * setting.bend, shared], counts)

    def own(self, setting: Setting) -> Floats:
        share = setting.own_share + (1 - setting.own_share) * self.likeness.unexplained
        return np.r_[setting.spread**2 * share + self._is_adrift, 0, np.full(self.hubs, _HUB_VARIANCE)]

    def log_probability(self, setting: Setting) -> float:
        """Up to a constant. An order that accounts well for the rows is the more to be trusted."""
        usual = min(1.0, max(_SPREAD_PER_MISFIT * self.likeness.misfit, _SPREADS[-1]))
        density = np.exp(-0.5 * (np.log(np.array(_SPREADS) / usual) / _SPREAD_DOUBT) ** 2)
        shares = (1 - _ANY_SPREAD) * density / density.sum() + _ANY_SPREAD / len(_SPREADS)
        return float(np.log(shares[_SPREADS.index(setting.spread)]))

    def nearness(self, a: Ints, b: Ints) -> Nearness:
        """Whether these pairs join items that are clearly more alike than random ones, and how much more.

        The evidence cannot decide that, since times that all huddle together would make any pairs near.
        """
        if not len(a):
            return Nearness()
        rng, factor = np.random.default_rng(0), self.likeness.factor

        def apart(a: Ints, b: Ints) -> Floats:
            return (self.centre[a] - self.centre[b]) ** 2 + ((factor[a, :100] - factor[b, :100]) ** 2).sum(axis=1)

        first, second = order_of(self.centre)[rng.integers(self.n, size=(2, 10_000))]
        usual = np.sort(apart(first, second)[first != second])
        deficit = 0.5 - np.searchsorted(usual, apart(a, b)).mean() / max(len(usual), 1)
        if deficit * np.sqrt(12 / (1 / len(a) + 1 / len(first))) <= _CLEARLY:
            return Nearness()
        reach = np.clip(_REACH_PER_GAP * np.median(np.abs(self.centre[a] - self.centre[b])), *_REACHES)
        return Nearness(min(_SHARE_PER_DEFICIT * deficit, _MOST_NEAR), float(reach))
