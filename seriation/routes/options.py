"""The options of `seriate`, checked once."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

from seriation.core.choices import LINKAGES, SHAPES
from seriation.errors import InputError, require_choice
from seriation.methods import METHODS
from seriation.model.losses import LOSSES
from seriation.model.problem import Problem

_ALWAYS_STORED = ("kind", "measure", "method", "loss", "seed", "time_limit")


@dataclass(frozen=True, kw_only=True)
class Options:
    """``tree`` is the name of a linkage method or a linkage, and ``column_constraints`` anything that gives some."""

    kind: str = "auto"
    measure: str = "auto"
    method: str = "auto"
    loss: str | None = None
    seed: int = 0
    time_limit: float | None = None
    shape: str = "line"
    tree: Any = None
    column_constraints: Any = None
    missing: str = "error"

    def __post_init__(self) -> None:
        method, loss, has_tree = self.method, self.loss, self.tree is not None
        chosen = METHODS[method]
        if loss is not None:
            require_choice("loss", loss, ["auto", *LOSSES])
        require_choice("shape", self.shape, SHAPES)
        if isinstance(self.tree, str):
            require_choice("linkage method", self.tree, LINKAGES)
        if self.is_ring and has_tree:
            raise InputError("A tree has two ends, so it cannot be a ring. Drop `tree` or shape='ring'.")
        if self.is_ring and loss == "robust":
            raise InputError("A ring has no robust loss. Its default, loss='auto', already ignores far similarities.")
        if (has_tree or loss == "path") and method != "auto":
            raise InputError(f"method={method!r} knows no {'tree' if has_tree else 'path'}. Use method='auto'.")
        if self.is_ring and method not in ("auto", "spectral"):
            raise InputError(f"method={method!r} finds only lines. For a ring, use method='auto' or 'spectral'.")
        if loss not in (None, "auto", "squared") and not chosen.takes_any_loss:
            raise InputError(f"method={method!r} has no {loss} form. Use method='auto' with loss={loss!r}.")

    @property
    def is_ring(self) -> bool:
        return self.shape == "ring"

    @property
    def uses_table(self) -> bool:
        """Whether the route works on a table's own rows, and not on a named measure of them."""
        return self.kind == "table" and self.measure == "auto"

    def settled(self, problem: Problem) -> Options:
        """With every default replaced by what it means for these data."""
        is_bare_table = problem.kind == "table" and self.measure == "auto"
        wants_auto = self.loss == "auto" or (self.loss is None and (is_bare_table or self.is_ring))
        loss = self.loss if self.loss not in (None, "auto") else "auto" if wants_auto else "squared"
        loss = "squared" if loss == "auto" and self.method != "auto" else loss
        keeps_measure = loss in ("auto", "path") or self.tree is not None
        measure = self.measure if keeps_measure else problem.measure or "auto"
        return replace(self, kind=problem.kind, measure=measure, loss=loss)

    def keywords(self) -> dict[str, Any]:
        """The arguments of `seriate` that say this."""
        values = {field: getattr(self, field.name) for field in fields(self)}
        return {f.name: value for f, value in values.items() if f.name in _ALWAYS_STORED or value != f.default}
