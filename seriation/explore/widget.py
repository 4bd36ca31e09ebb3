"""The page in a notebook."""

from __future__ import annotations

from typing import Any

import anywidget

from constraints import Constraint
from seriation.explore.assets import asset
from seriation.explore.session import Session


class Explorer(anywidget.AnyWidget):
    """The view that `explore` returns. Its work lives in the kernel, so it survives a reload of the browser."""

    _esm = asset("page.js")
    _css = asset("page.css")

    def __init__(self, result: Any) -> None:
        super().__init__()
        self._session = Session(result)
        self.on_msg(self._answer)

    def _answer(self, _: Any, message: Any, buffers: Any) -> None:
        self.send({"id": message["id"], "reply": self._session.answer(message)})

    @property
    def result(self) -> Any:
        """The latest result. While constraints conflict, it is the last good one."""
        return self._session.scene.result

    @property
    def constraints(self) -> list[Constraint]:
        """Those that are switched on."""
        return self._session.scene.constraints
