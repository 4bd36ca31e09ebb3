"""How a result's uncertainty is drawn."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from constraints.rules import Floats, Ints, positions_of
from constraints.scheduler import Scheduler
from seriation.core.replicates import Replicates
from seriation.core.run import Run
from seriation.posterior.inference import Posterior
from seriation.rounding import Rounder


class Sampling(NamedTuple):
    """The replicates to make, and the posterior that they are drawn from if there is one."""

    replicates: Replicates
    posterior: Posterior | None = None

    @classmethod
    def of_posterior(cls, posterior: Posterior, positions: Ints, repeats: int, run: Run) -> Sampling:
        """Each draw runs the way of the positions, and is rounded to keep the hard rules."""
        draws = np.clip(posterior.draws(repeats, run.rng(6), posterior.way_of(positions)), *posterior.limits)
        # Items with one date may stand in any order.
        places = [positions_of(np.lexsort((run.rng(7, k).random(len(draw)), draw))) for k, draw in enumerate(draws)]
        hard, unheard = posterior.rules.hard, Run.for_replicate(run.seed, None)
        rounder = Rounder(hard, Scheduler(hard), positions, _nothing, unheard)
        return cls(Replicates(partial(_rounded, rounder), places, "each item's time from the model"), posterior)


def _nothing(positions: Ints) -> float:
    return 0.0


def _rounded(rounder: Rounder, places: Floats) -> Ints:
    return rounder.round(places, thorough=False).positions
