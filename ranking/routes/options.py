"""The options of `rank`, checked once."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

from constraints.rules import Floats
from ranking.core.choices import LAPLACIANS, SIMILARITIES
from ranking.methods import METHODS
from ranking.methods.dispatch import Plan
from ranking.spectral.serialrank import SerialRank
from seriation.errors import InputError, require_choice, require_whole


@dataclass(frozen=True, kw_only=True)
class Options:
    method: str
    similarity: str
    contrast: float
    laplacian: str
    top: int | None
    seed: int
    time_limit: float | None

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("similarity", self.similarity, SIMILARITIES)
        require_choice("laplacian", self.laplacian, LAPLACIANS)
        if not (isinstance(self.contrast, Real) and 0 < float(self.contrast) <= 50):
            raise InputError(f"contrast is a power, and must be above 0 and at most 50, not {self.contrast!r}.")
        if self.top is not None:
            require_whole("top", self.top, 1)

    def plan(self, strength: Floats | None = None) -> Plan:
        return Plan(self.method, SerialRank(self.similarity, self.contrast, self.laplacian), self.top, strength)
