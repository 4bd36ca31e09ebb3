"""The single games as the rows of a logistic regression."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from constraints.search import difference_matrix
from ranking.io.games import Games
from ranking.io.provenance import Provenance
from ranking.model.covariates import FIRST, Covariate
from seriation.errors import InputError


@dataclass(frozen=True, eq=False)
class Design:
    """The winner's log odds are its strength, less the loser's, plus ``covariates @ effects``.

    A point lists the n strengths and then the effects. ``share`` is 1 for a win and ½ for a draw. The games of one
    ``cluster`` depend on each other, and it counts as ``copies`` independent clusters, as a ballot of many voters does.
    """

    n: int
    winner: Ints
    loser: Ints
    share: Floats
    count: Floats
    covariates: Floats
    cluster: Ints | None = None
    copies: Floats | None = None

    @classmethod
    def of(cls, games: Games, covariates: Sequence[Covariate] = (), cluster: Hashable | None = None) -> Design:
        columns = np.array([_column(games, covariate) for covariate in covariates]).reshape(-1, len(games.winner)).T
        design = cls(len(games.labels), games.winner, games.loser, (1 + games.margin) / 2, games.count, columns)
        if cluster is not None:
            return design.clustered(_clusters(games, cluster))
        if games.event is None:
            return design
        _, first, event = np.unique(games.event, return_index=True, return_inverse=True)
        return replace(design, cluster=event, copies=games.count[first])

    def clustered(self, keys: Ints) -> Design:
        distinct, cluster = np.unique(keys, return_inverse=True)
        return replace(self, cluster=cluster, copies=np.ones(len(distinct)))

    def with_covariate(self, values: Floats) -> Design:
        return replace(self, covariates=np.c_[self.covariates, values])

    @cached_property
    def _sides(self) -> sparse.csr_array:
        return sparse.csr_array(difference_matrix(self.loser, self.winner, self.n))

    def log_odds(self, point: Floats) -> Floats:
        return point[self.winner] - point[self.loser] + self.covariates @ point[self.n :]

    def totals(self, values: Floats) -> Floats:
        """Xᵀ·values, for the regression's matrix X."""
        return np.r_[values @ self._sides, values @ self.covariates]

    def totals_by(self, group: Ints, values: Floats) -> sparse.csr_array:
        """The same, with a row for each group of games."""
        adding = sparse.csr_array((values, (group, np.arange(len(group)))))
        return sparse.csr_array(sparse.hstack([adding @ self._sides, sparse.csr_array(adding @ self.covariates)]))

    def per_item(self, values: Floats) -> Floats:
        return np.bincount(self.winner, values, self.n) + np.bincount(self.loser, values, self.n)

    def products(self, weights: Floats) -> Any:
        """Xᵀ·diag(weights)·X, as a sparse matrix."""
        met = sparse.csr_array((weights, (self.winner, self.loser)), shape=(self.n, self.n))
        weighted = self.covariates * weights[:, None]
        across = self._sides.T @ weighted
        items = sparse.diags_array(self.per_item(weights)) - met - met.T
        return sparse.block_array([[items, across], [across.T, self.covariates.T @ weighted]], format="csr")


def _provenance(games: Games, wanted: str) -> Provenance:
    if games.provenance is None:
        raise InputError(f"{wanted} needs a table with a row for each game or entrant, and these data are not one.")
    return games.provenance


def _column(games: Games, covariate: Covariate) -> Floats:
    records, rows = (source := _provenance(games, "A covariate")).records, source.row
    if games.event is not None or games.seat is None:
        raise InputError("Covariates need a row for each game between two sides, and these data are whole contests.")
    if covariate == FIRST and len(np.unique(games.seat[games.margin > 0])) < 2:
        raise InputError(
            "The covariate 'first' needs games that each side has won, but the winner always stands in the same place "
            "here. Give the sides as they were shown, and the winner in a third column."
        )
    return games.seat * covariate.values(records, rows)


def _clusters(games: Games, heading: Hashable) -> Ints:
    source = _provenance(games, "cluster")
    records, column = source.records, source.records.column(heading)
    if len(blank := source.row[records.is_blank(column)[source.row]]):
        raise InputError(f"The cluster {heading!r} is blank in {records.place(int(blank.min()))}. Fill it in.")
    keys = records.profiles[column].codes[source.row]
    if len(np.unique(keys)) < 2:
        raise InputError(f"The column {heading!r} has one value, so it makes no clusters. Name another.")
    return keys
