"""The ways to compare the rows of a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from seriation.core.registry import Registry

if TYPE_CHECKING:
    from seriation.model.measures.base import Measure

MEASURES: Registry[Measure] = Registry(
    "measure",
    ("shared", f"{__name__}.products:SHARED", "the features that both have"),
    ("brainerd-robinson", f"{__name__}.overlap:BRAINERD_ROBINSON", "the overlap of their shares"),
    ("jaccard", f"{__name__}.overlap:JACCARD", "features in both, over features in either"),
    ("cosine", f"{__name__}.products:COSINE", "the angle between them"),
    ("correlation", f"{__name__}.products:CORRELATION", "Pearson's"),
    ("neighbours", f"{__name__}.neighbours:NEIGHBOURS", "how high each stands among the other's nearest"),
    ("euclidean", f"{__name__}.distances:EUCLIDEAN", "the straight distance"),
    ("hellinger", f"{__name__}.distances:HELLINGER", "that between the roots of their shares"),
    ("chi-square", f"{__name__}.distances:CHI_SQUARE", "the distance of correspondence analysis"),
    ("bray-curtis", f"{__name__}.distances:BRAY_CURTIS", "the share of their counts that differs"),
)
