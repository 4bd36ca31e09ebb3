"""Named choices, such as the methods: one list feeds dispatch, validation, `--help` and the tests."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterator
from typing import Generic, TypeVar

from seriation.errors import require_choice

_Choice = TypeVar("_Choice")


class Registry(Generic[_Choice]):
    """Each entry is a name, where its object lives ("module:name"), and what it does.

    An object is imported only once it is chosen, so that `--help` waits for no numerical library.
    """

    def __init__(self, what: str, *entries: tuple[str, str, str]) -> None:
        self._what = what
        self._homes = {name: home for name, home, _ in entries}
        self.summaries = {name: summary for name, _, summary in entries}

    def __getitem__(self, name: str) -> _Choice:
        require_choice(self._what, name, self._homes)
        return pkgutil.resolve_name(self._homes[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._homes)

    def __contains__(self, name: object) -> bool:
        return name in self._homes

    def __len__(self) -> int:
        return len(self._homes)

    def described(self) -> str:
        return "; ".join(f"{name}: {summary}" for name, summary in self.summaries.items())
