"""Ways to say "x is in the permutahedron" to a solver."""

from __future__ import annotations

from typing import TYPE_CHECKING

from seriation.core.registry import Registry

if TYPE_CHECKING:
    from seriation.convex.formulations.base import Formulation

FORMULATIONS: Registry[type[Formulation]] = Registry(
    "formulation",
    ("birkhoff", f"{__name__}.birkhoff:Birkhoff", "doubly stochastic matrices"),
    ("cuts", f"{__name__}.cuts:Cuts", "facets, added as they are violated"),
    ("network", f"{__name__}.network:Network", "a relaxed sorting network"),
)
