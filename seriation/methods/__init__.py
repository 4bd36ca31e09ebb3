"""The methods of `seriate`, and the stages that they share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from seriation.core.registry import Registry

if TYPE_CHECKING:
    from seriation.methods.base import Method

METHODS: Registry[Method] = Registry(
    "method",
    ("auto", f"{__name__}.auto:AUTO", "the best order we can find"),
    ("spectral", f"{__name__}.spectral:SPECTRAL", "sort the Fiedler vector"),
    ("convex", f"{__name__}.convex:CONVEX", "round the convex relaxation"),
    ("exact", f"{__name__}.exact:EXACT", "the proven optimum, for a few items"),
    ("ca", f"{__name__}.correspondence:CA", "sort a table's first correspondence-analysis axis"),
)
