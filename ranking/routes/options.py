"""The options of `rank`, checked once."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from constraints.rules import Floats
from ranking.core.choices import LAPLACIANS, SIMILARITIES
from ranking.methods import METHODS
from ranking.methods.dispatch import Plan
from ranking.model.covariates import Covariate
from ranking.spectral.serialrank import SerialRank
from seriation.errors import InputError, listing, require_choice, require_whole


@dataclass(frozen=True, kw_only=True)
class Options:
    method: str
    similarity: str
    contrast: float
    laplacian: str
    top: int | None
    seed: int
    time_limit: float | None
    covariates: tuple[Covariate, ...] = ()
    cluster: Hashable | None = None

    @classmethod
    def of(cls, covariates: Any = (), **keywords: Any) -> Options:
        return cls(covariates=Covariate.all_of(covariates), **keywords)

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("similarity", self.similarity, SIMILARITIES)
        require_choice("laplacian", self.laplacian, LAPLACIANS)
        if not (isinstance(self.contrast, Real) and 0 < float(self.contrast) <= 50):
            raise InputError(f"contrast is a power, and must be above 0 and at most 50, not {self.contrast!r}.")
        if self.top is not None:
            require_whole("top", self.top, 1)
        if not isinstance(self.cluster, str | int | None):
            raise InputError(f"cluster is the heading of one column, such as 'prompt', and not {self.cluster!r}.")
        if (self.covariates or self.cluster is not None) and not self.takes_covariates:
            raise InputError(
                f"The method {self.method!r} cannot use covariates or a cluster. Use 'auto' or 'bradley-terry'."
            )
        if self.covariates and self.top is not None:
            raise InputError("top ranks the leaders again by their bare results, so it cannot go with covariates.")

    @property
    def takes_covariates(self) -> bool:
        return METHODS[self.method].logistic is not None and not METHODS[self.method].rates

    def keywords(self) -> dict[str, Any]:
        """The arguments of `rank` that say this."""
        found = vars(self) | {"covariates": [covariate.as_given for covariate in self.covariates] or None}
        return {name: value for name, value in found.items() if value is not None or name in ("top", "time_limit")}

    def plan(self, strength: Floats | None = None) -> Plan:
        return Plan(self.method, SerialRank(self.similarity, self.contrast, self.laplacian), self.top, strength)


def require_logistic(method: str, purpose: str) -> None:
    if METHODS[method].logistic is None:
        able = [name for name in METHODS if METHODS[name].logistic]
        raise InputError(f"The method {method!r} gives no probabilities. {purpose}, use one of {listing(able)}.")
