"""Constraints as integer arrays: the form that every solver works on."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from constraints.dates import Dates, Floats, Ints, Mask
from constraints.errors import UnknownItemError
from constraints.kinds import Constraint, Landmark
from constraints.labels import ItemIndex

_NO_DATES = Dates.of((), lambda label, constraint: 0)


def positions_of(order: Ints) -> Ints:
    """Each item's position, from 1, given the items from first to last."""
    positions = np.empty(len(order), dtype=np.int64)
    positions[order] = np.arange(1, len(order) + 1)
    return positions


def order_of(values: NDArray[np.number]) -> Ints:
    """The items from smallest value to largest. Ties stay in input order."""
    return np.argsort(values, kind="stable")


@dataclass(frozen=True, eq=False)
class Rules:
    """One rule for each separation of each constraint, over the items 0..n−1 and the origin, n.

    Rule r has the earlier side ``members[start[2r]:start[2r+1]]`` and the later side
    ``members[start[2r+1]:start[2r+2]]``, at least ``distance[r]`` apart. It comes from the constraint
    ``owner[r]``. ``weight`` has one entry for each constraint, infinite for a hard one. A selection of
    rules keeps the whole list of constraints, so that their numbers never change.

    What ``dates`` imply belongs to no single constraint, so those rules have owners beyond the list.
    """

    n: int
    constraints: Sequence[Constraint]
    weight: Floats
    owner: Ints
    distance: Ints
    start: Ints
    members: Ints
    dates: Dates = _NO_DATES

    @classmethod
    def compile(cls, constraints: Sequence[Constraint], items: Iterable[Hashable]) -> Rules:
        """Look up every label, and write down what each constraint means."""
        if not constraints and isinstance(items, range):
            return cls.none(len(items))
        index = ItemIndex(items)
        n = len(index.items)

        def number(label: Hashable, constraint: Constraint) -> int:
            found = n if label is Landmark.ORIGIN else index.find(label)
            if found is None:
                raise UnknownItemError(
                    f"Unknown item {label!r} in the constraint {describe(constraint)}. {index.hint(label)}"
                )
            return found

        owner, distance, start, members = [], [], [0], []
        for k, constraint in enumerate(constraints):
            for earlier, later, apart in constraint.separations(n):
                owner.append(k)
                distance.append(apart)
                for side in (earlier, later):
                    members += sorted({number(label, constraint) for label in side})
                    start.append(len(members))
        weight = np.array([np.inf if c.weight is None else c.weight for c in constraints], dtype=float)
        owners, distances, starts, all_members = (
            np.array(values, dtype=np.int64) for values in (owner, distance, start, members)
        )
        rules = cls(n, constraints, weight, owners, np.clip(distances, -n - 1, n + 1), starts, all_members)
        if not len(dates := Dates.of(constraints, number)):
            return rules
        earlier_items, later_items, weights = dates.soft_precedences()
        return rules._with_dates(dates).joined(replace(cls.precedences(n, earlier_items, later_items), weight=weights))

    def _with_dates(self, dates: Dates) -> Rules:
        """These rules, and those that the hard dates imply."""
        sides = [side for both in dates.hard_precedences() for side in both]
        start, each = np.cumsum([0, *map(len, sides)]), np.zeros(len(sides) // 2, dtype=np.int64)
        implied = Rules(self.n, (), np.full(1, np.inf), each, each + 1, start, np.concatenate([each[:0], *sides]))
        return replace(self.joined(implied), dates=dates)

    @classmethod
    def none(cls, n: int) -> Rules:
        """No constraint on n items."""
        empty = np.zeros(0, dtype=np.int64)
        return cls(n, (), np.zeros(0), empty, empty, np.zeros(1, dtype=np.int64), empty)

    @classmethod
    def precedences(cls, n: int, earlier: Ints, later: Ints) -> Rules:
        """Hard rules that each of `earlier` comes before its match in `later`, for a solver's own use."""
        count, members = len(earlier), np.column_stack([earlier, later]).ravel().astype(np.int64)
        each = np.arange(count)
        return cls(n, (), np.full(count, np.inf), each, 0 * each + 1, np.arange(2 * count + 1), members)

    def __len__(self) -> int:
        return len(self.owner)

    def sides(self) -> Iterator[tuple[list[int], list[int], int]]:
        """Each rule's earlier items, later items and distance."""
        members, start = self.members.tolist(), self.start.tolist()
        for r, distance in enumerate(self.distance.tolist()):
            first, middle, last = start[2 * r : 2 * r + 3]
            yield members[first:middle], members[middle:last], distance

    @cached_property
    def rule_of_member(self) -> Ints:
        """The rule to which each entry of ``members`` belongs."""
        return np.repeat(np.arange(len(self)), np.diff(self.start[::2]))

    @cached_property
    def is_hard(self) -> Mask:
        return np.isinf(self.weight[self.owner])

    @cached_property
    def is_precedence(self) -> Mask:
        """Which rules say only that some items come before others, wherever that may be."""
        touches_origin = np.bincount(self.rule_of_member, self.members == self.n, len(self)) > 0
        return (self.distance == 1) & ~touches_origin

    @cached_property
    def is_symmetric(self) -> Mask:
        """Which rules hold in an order exactly when they hold in its reverse: those of groups."""
        return np.array([earlier == later for earlier, later, _ in self.sides()], dtype=bool)

    @property
    def can_split(self) -> bool:
        """Whether items that share no constraint can be ordered apart: no rule counts positions."""
        return bool(self.is_precedence.all() or (self.is_precedence | self.is_symmetric).all())

    @cached_property
    def hard(self) -> Rules:
        return self if self.is_hard.all() else self.select(self.is_hard)

    @property
    def soft_constraints(self) -> Ints:
        return np.unique(self.owner[~self.is_hard])

    def select(self, keep: Mask) -> Rules:
        """The rules marked in `keep`."""
        sizes = np.diff(self.start)[np.repeat(keep, 2)]
        return replace(
            self,
            owner=self.owner[keep],
            distance=self.distance[keep],
            start=np.concatenate([[0], np.cumsum(sizes)]),
            members=self.members[keep[self.rule_of_member]],
        )

    def of_constraints(self, numbers: Sequence[int] | Ints) -> Rules:
        """The rules of these constraints, with what the hard dates among them imply."""
        own = self.select(np.isin(self.owner, numbers))
        return own._with_dates(self.dates.select(np.isin(self.dates.owner, numbers))) if len(self.dates) else own

    @property
    def is_stated(self) -> Mask:
        """Which rules a constraint makes by itself, and not as one date among others."""
        return self.owner < len(self.constraints)

    @property
    def owners(self) -> list[int]:
        """The numbers of the constraints that these rules, which must be hard, come from."""
        return np.union1d(self.owner[self.is_stated], self.dates.binding.owner).tolist()

    def hardened(self, numbers: Sequence[int] | Ints) -> Rules:
        """The hard rules, with the given soft constraints made hard as well."""
        weight = self.weight.copy()
        weight[np.asarray(numbers, dtype=np.int64)] = np.inf
        return replace(self, weight=weight).hard

    def joined(self, other: Rules) -> Rules:
        """These rules and others on the same items, whose constraints are numbered after these."""
        return Rules(
            self.n,
            [*self.constraints, *other.constraints],
            np.concatenate([self.weight, other.weight]),
            np.concatenate([self.owner, other.owner + len(self.weight)]),
            np.concatenate([self.distance, other.distance]),
            np.concatenate([self.start, other.start[1:] + self.start[-1]]),
            np.concatenate([self.members, other.members]),
            self.dates,
        )

    def among(self, items: Ints) -> Rules:
        """The rules that name only these items, renumbered as they are listed."""
        if not len(self) and not len(self.dates):
            return Rules.none(len(items))
        number = np.full(self.n + 1, -1)
        number[items] = np.arange(len(items))
        number[self.n] = len(items)
        inside = self.select(np.bincount(self.rule_of_member, number[self.members] < 0, len(self)) == 0)
        dates = replace(self.dates, item=number[self.dates.item])
        return replace(inside, n=len(items), members=number[inside.members], dates=dates.select(dates.item >= 0))

    def links(self) -> tuple[Ints, Ints]:
        """Pairs of items that, as the edges of a graph, connect whatever one constraint names."""
        is_item = self.members < self.n
        items, owner = self.members[is_item], self.owner[self.rule_of_member[is_item]]
        same = owner[1:] == owner[:-1]
        return items[:-1][same], items[1:][same]

    def slack(self, positions: Ints) -> Ints:
        """By how many places each rule is met. A broken rule has a negative slack."""
        if not len(self):
            return self.distance
        placed = np.append(positions, 0)[self.members]
        latest = np.maximum.reduceat(placed, self.start[:-1])[::2]
        earliest = np.minimum.reduceat(placed, self.start[:-1])[1::2]
        return earliest - latest - self.distance

    def missed_by(self, positions: Ints) -> tuple[float, float]:
        """By how many places the hard rules are missed in all, and then the soft ones, times their weights."""
        missed, is_hard = np.maximum(-self.slack(positions), 0), self.is_hard
        return float(missed[is_hard].sum()), float(missed[~is_hard] @ self.weight[self.owner[~is_hard]])

    def places_missed(self, positions: Ints) -> Ints:
        """For each constraint, by how many places at most these positions miss it."""
        places = np.zeros(len(self.constraints), dtype=np.int64)
        np.maximum.at(places, self.owner[self.is_stated], -self.slack(positions)[self.is_stated])
        # Were the dated items to keep their places among the rest, each date would allow a stretch of those.
        dates = self.dates.select(self.dates.error == 0)
        own, held = positions[dates.item], np.sort(positions[dates.item])
        first = held[np.searchsorted(np.sort(dates.high), dates.low)]
        last = held[np.searchsorted(np.sort(dates.low), dates.high, side="right") - 1]
        places[dates.owner] = np.abs(np.clip(own, first, last) - own)
        return places

    def broken(self, positions: Ints) -> Ints:
        """The owners of the rules that these positions break."""
        return np.unique(self.owner[self.slack(positions) < 0])

    def violated(self, positions: Ints) -> list[Constraint]:
        """The constraints that these positions break."""
        numbers = np.union1d(self.broken(positions), self.dates.contradicted(positions))
        return [self.constraints[k] for k in numbers[numbers < len(self.constraints)]]

    def broken_weight(self, positions: Ints) -> float:
        """The total weight broken, which is infinite if a hard constraint is."""
        return float(self.weight[self.broken(positions)].sum()) if len(self) else 0.0


def describe(constraint: Constraint) -> str:
    """A constraint as an error message quotes it, with its file and line where it has them."""
    text = str(constraint)
    if len(text) > 300:
        text = f"{text[:150]} ... {text[-150:]}"
    return f"'{text}' ({constraint.source})" if constraint.source else f"'{text}'"
