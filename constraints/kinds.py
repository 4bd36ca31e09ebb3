"""The kinds of constraint.

A kind says what it means once, as a few `Separation`s. Checking, the relaxation, rounding and refinement
know only separations, so a new kind needs a class here and a line of grammar in `constraints.text`.
"""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Set
from dataclasses import dataclass, field, fields
from enum import Enum
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple, Self

from constraints.errors import ConstraintError
from constraints.labels import quote


class Landmark(Enum):
    """Fixed points that a separation can measure from."""

    ORIGIN = 0


ORIGIN = (Landmark.ORIGIN,)
"""Stands at position 0, just before the first item."""


class Separation(NamedTuple):
    """position(b) − position(a) ≥ distance, for every a in `earlier` and b in `later`."""

    earlier: tuple[Hashable, ...]
    later: tuple[Hashable, ...]
    distance: int


@dataclass(frozen=True, eq=False, repr=False)
class Constraint(ABC):
    """A statement about positions, which count from 1.

    It is hard unless it has a ``weight``. ``source`` says where it was written, for error messages, and
    takes no part in comparisons. ``str(constraint)`` is a line that `parse` reads back.
    """

    weight: float | None = field(default=None, kw_only=True)
    source: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        weight = self.weight
        if weight is not None:
            if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 < weight < math.inf:
                raise ConstraintError(
                    f"A weight must be a positive, finite number, not {weight!r}. "
                    "Leave it out to make the constraint hard."
                )
            self._set(weight=float(weight))
        _require_labels(self._arguments())

    @abstractmethod
    def separations(self, n: int) -> Iterator[Separation]:
        """What the constraint means in an order of `n` items."""

    @abstractmethod
    def _text(self) -> str: ...

    def softened(self, weight: float) -> Self:
        """A soft copy. A constraint that already has a weight keeps it."""
        return self if self.weight is not None else self._with(weight=weight)

    def _with(self, **changes: Any) -> Self:
        changed = copy.copy(self)
        changed._set(**changes)
        changed.__post_init__()
        return changed

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def _arguments(self) -> tuple[Any, ...]:
        return tuple(getattr(self, f.name) for f in fields(self) if f.name not in ("weight", "source"))

    def _identity(self) -> Hashable:
        return type(self), self._arguments(), self.weight

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constraint) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __str__(self) -> str:
        if self.weight is None:
            return self._text()
        return f"{self._text()} weight {repr(self.weight).removesuffix('.0')}"

    def __repr__(self) -> str:
        arguments = [repr(set(a) if isinstance(a, frozenset) else a) for a in self._arguments()]
        if self.weight is not None:
            arguments.append(f"weight={self.weight!r}")
        return f"{type(self).__name__}({', '.join(arguments)})"


def _require_labels(labels: Any) -> None:
    try:
        hash(tuple(labels))
    except TypeError:
        raise ConstraintError(
            f"A label must be hashable, such as text or a number, but got {labels!r}. "
            "To order several items at once, use a phase: Chain({a, b}, c)."
        ) from None


def _whole(value: Any, name: str, least: float = -math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) < 1e15 or value % 1:
        raise ConstraintError(f"{name} must be a whole number, not {value!r}.")
    if value < least:
        raise ConstraintError(f"{name} must be at least {least}, not {value}: positions count from 1.")
    return int(float(value))


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Before(Constraint):
    """position(a) < position(b). The plain tuple ``(a, b)`` means the same.

    >>> print(Before("G4", "G6", weight=2))
    G4 before G6 weight 2
    """

    a: Hashable
    b: Hashable

    def __init__(self, a: Hashable, b: Hashable, weight: float | None = None, *, source: str | None = None) -> None:
        self._set(a=a, b=b, weight=weight, source=source)
        self.__post_init__()

    def separations(self, n: int) -> Iterator[Separation]:
        yield Separation((self.a,), (self.b,), 1)

    def _arguments(self) -> tuple[Any, ...]:
        return self.a, self.b

    def _text(self) -> str:
        return f"{quote(self.a)} before {quote(self.b)}"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Chain(Constraint):
    """Each step comes before the next. A set is a phase, whose inner order is free.

    >>> print(Chain("G1", {"G9", "G10"}, "G20"))
    G1 < {G10, G9} < G20
    """

    steps: tuple[Hashable, ...]

    def __init__(self, *steps: Any, weight: float | None = None, source: str | None = None) -> None:
        if len(steps) < 2:
            raise ConstraintError("A chain needs two steps or more: Chain(a, b, c), or Chain(*labels).")
        self._set(steps=tuple(map(self._step, steps)), weight=weight, source=source)
        self.__post_init__()

    @staticmethod
    def _step(step: Any) -> Hashable:
        if not isinstance(step, Set):
            return step
        if not step:
            raise ConstraintError("A phase of a chain is empty. Remove it, or name its items.")
        return frozenset(step) if len(step) > 1 else next(iter(step))

    def separations(self, n: int) -> Iterator[Separation]:
        phases = (tuple(step) if isinstance(step, frozenset) else (step,) for step in self.steps)
        for earlier, later in pairwise(phases):
            yield Separation(earlier, later, 1)

    def _arguments(self) -> tuple[Any, ...]:
        return self.steps

    def _identity(self) -> Hashable:
        # "a < b" is the text of both Chain(a, b) and Before(a, b), so the two must be equal.
        return Before if len(self.steps) == 2 else Chain, self.steps, self.weight

    def _text(self) -> str:
        return " < ".join(
            "{" + ", ".join(sorted(map(quote, step))) + "}" if isinstance(step, frozenset) else quote(step)
            for step in self.steps
        )


@dataclass(frozen=True, eq=False, repr=False)
class Gap(Constraint):
    """min ≤ position(b) − position(a) ≤ max. A negative ``min`` lets b come first.

    >>> print(Gap("G8", "G12", 2, 5))
    G8 2..5 before G12
    """

    a: Hashable
    b: Hashable
    min: int = 1
    max: int | None = None

    def __post_init__(self) -> None:
        self._set(min=_whole(self.min, "A gap's min"))
        if self.max is not None:
            self._set(max=_whole(self.max, "A gap's max"))
            if self.max < self.min:
                raise ConstraintError(f"A gap's min ({self.min}) exceeds its max ({self.max}). Swap them.")
        super().__post_init__()

    def separations(self, n: int) -> Iterator[Separation]:
        yield Separation((self.a,), (self.b,), self.min)
        if self.max is not None:
            yield Separation((self.b,), (self.a,), -self.max)

    def _text(self) -> str:
        return f"{quote(self.a)} {self.min}..{'' if self.max is None else self.max} before {quote(self.b)}"


def _window(item: Hashable, first: int, last: int) -> Iterator[Separation]:
    yield Separation(ORIGIN, (item,), first)
    yield Separation((item,), ORIGIN, -last)


@dataclass(frozen=True, eq=False, repr=False)
class Within(Constraint):
    """first ≤ position(item) ≤ last.

    >>> print(Within("G31", 25, 35))
    G31 within 25..35
    """

    item: Hashable
    first: int
    last: int

    def __post_init__(self) -> None:
        self._set(first=_whole(self.first, "A position", 1), last=_whole(self.last, "A position", 1))
        if self.last < self.first:
            raise ConstraintError(f"The window {self.first}..{self.last} ends before it starts. Swap them.")
        super().__post_init__()

    def separations(self, n: int) -> Iterator[Separation]:
        return _window(self.item, self.first, self.last)

    def _text(self) -> str:
        return f"{quote(self.item)} within {self.first}..{self.last}"


@dataclass(frozen=True, eq=False, repr=False)
class At(Constraint):
    """position(item) = position.

    >>> print(At("G30", 28))
    G30 at 28
    """

    item: Hashable
    position: int

    def __post_init__(self) -> None:
        self._set(position=_whole(self.position, "A position", 1))
        super().__post_init__()

    def separations(self, n: int) -> Iterator[Separation]:
        return _window(self.item, self.position, self.position)

    def _text(self) -> str:
        return f"{quote(self.item)} at {self.position}"


@dataclass(frozen=True, eq=False, repr=False)
class First(Constraint):
    """position(item) = 1.

    >>> print(First("G1"))
    G1 first
    """

    item: Hashable

    def separations(self, n: int) -> Iterator[Separation]:
        return _window(self.item, 1, 1)

    def _text(self) -> str:
        return f"{quote(self.item)} first"


@dataclass(frozen=True, eq=False, repr=False)
class Last(Constraint):
    """position(item) = n, the number of items.

    >>> print(Last("G59"))
    G59 last
    """

    item: Hashable

    def separations(self, n: int) -> Iterator[Separation]:
        return _window(self.item, n, n)

    def _text(self) -> str:
        return f"{quote(self.item)} last"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Together(Constraint):
    """The k items fill k positions in a row, in any inner order: no two are more than k − 1 apart.

    >>> print(Together("G40", "G41", "G42"))
    together G40, G41, G42
    """

    items: tuple[Hashable, ...]

    def __init__(self, *items: Hashable, weight: float | None = None, source: str | None = None) -> None:
        if not items or any(isinstance(item, list | set) for item in items):
            raise ConstraintError("Give a group its items one by one: Together(a, b), or Together(*labels).")
        _require_labels(items)
        self._set(items=tuple(dict.fromkeys(items)), weight=weight, source=source)
        self.__post_init__()

    def separations(self, n: int) -> Iterator[Separation]:
        yield Separation(self.items, self.items, 1 - len(self.items))

    def _arguments(self) -> tuple[Any, ...]:
        return self.items

    def _identity(self) -> Hashable:
        return Together, frozenset(self.items), self.weight

    def _text(self) -> str:
        return "together " + ", ".join(map(quote, self.items))
