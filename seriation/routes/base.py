"""What a route is, and the plainest one."""

from __future__ import annotations

from abc import ABC, abstractmethod

from constraints.rules import Ints, Rules
from seriation.core.run import Run
from seriation.methods import METHODS
from seriation.methods.base import Solution
from seriation.model.losses import LOSSES
from seriation.model.problem import Problem
from seriation.posterior.inference import Posterior
from seriation.rounding import Rounder


class Route(ABC):
    """A way to order one problem under any constraints. It keeps whatever work no constraint changes."""

    has_posterior = False

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        """`rounder` holds the rules and the run. `start` is the positions of an earlier order, if there is one."""

    def posterior(self, rules: Rules, run: Run) -> Posterior | None:
        """The model of the items' times under these rules, if the route has one."""
        return None


class LeastLoss(Route):
    """The line on which a method brings a loss lowest."""

    def __init__(self, problem: Problem, method: str, loss: str) -> None:
        super().__init__(problem)
        self.method, self.loss = method, loss

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        return METHODS[self.method].solve(self.problem, rounder, LOSSES[self.loss], start)
