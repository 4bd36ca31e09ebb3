"""What it costs to put similar items apart."""

from __future__ import annotations

from typing import TYPE_CHECKING

from seriation.core.registry import Registry

if TYPE_CHECKING:
    from seriation.model.losses.base import Loss

LOSSES: Registry[type[Loss]] = Registry(
    "loss",
    ("squared", f"{__name__}.base:Squared", "2-SUM"),
    ("robust", f"{__name__}.robust:Robust", "discounts spurious long-range similarity"),
    ("path", f"{__name__}.path:Path", "the sum of the dissimilarities between neighbours"),
)
