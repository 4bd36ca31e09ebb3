"""What an ordering and a ranking have in common."""

from __future__ import annotations

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self, TypeVar

import pandas as pd

from constraints import Constraint
from constraints.rules import Ints
from seriation.core.notes import Notes, silenced, worded
from seriation.core.run import Run
from seriation.errors import InputError, listing, require_whole
from seriation.io.coercion import gather_constraints
from seriation.io.writing import write_file
from seriation.results.change import Change, change_between
from seriation.results.findings import Findings, Kept
from seriation.results.presentation import Intervals, Presentation
from seriation.results.resistance import resisted
from seriation.results.sampling import Sampling

_Result = TypeVar("_Result", bound="Result")


class HasIntervals(Protocol):
    @property
    def _intervals(self) -> Intervals: ...


def intervals_of(stability: HasIntervals | None) -> Intervals | None:
    return None if stability is None else stability._intervals


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Findings, ABC):
    """An order of labelled items that keeps every hard constraint."""

    _kept: Kept

    @property
    @abstractmethod
    def _presentation(self) -> Presentation: ...

    @abstractmethod
    def _solved(self, constraints: list[Constraint], notes: Sequence[str], start: Ints | None, run: Run) -> Self:
        """The same task under other constraints. `notes` are those made on reading them."""

    @abstractmethod
    def _sampling(self, repeats: int) -> Sampling: ...

    def _unconstrained_positions(self) -> Ints:
        return solved_again(self, []).position.to_numpy()

    @abstractmethod
    def plot(self, ax: Any = None) -> Any:
        """Draw the data in this order, on `ax` or on new axes, and return the axes."""

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments that give this result again."""
        return dict(self._kept.options)

    @property
    def gap(self) -> float:
        """The most by which the objective could still fall, as a share of its value. Zero for a proven optimum."""
        return self._presentation.gap

    def explore(self) -> Any:
        """In a notebook, a live view in which to drag, pin and group items, and see what that changes.

        Its ``result`` is the latest result, and its ``constraints`` are those now switched on.
        """
        from seriation.explore.widget import Explorer

        self._presentation.cells()  # Without the data, this fails here and not on the page.
        return Explorer(self)

    def constrain(self, *more: Any) -> Self:
        """A new result, solved again from this one with more constraints.

        Each argument is a constraint, a pair, a list of them, or constraint text. See `compare` for what changed.
        """
        notes, labels = Notes(), self.position.index.tolist()
        added = [
            constraint
            for given in more
            for constraint in gather_constraints([given] if _is_pair(given) else given, labels, notes)
        ]
        return solved_again(self, self.constraints + added, notes)

    def compare(self, earlier: Self) -> Change:
        """Which items moved since an `earlier` result for the same data, and what that cost in fit."""
        if type(earlier) is not type(self) or set(earlier.order) != set(self.order):
            raise InputError("Only results of the same kind, for the same items, can be compared.")
        return change_between(earlier._presentation, self._presentation)

    def resistance(self, most: int = 10) -> pd.DataFrame:
        """The constraints that the data resist most, one a row, and `most` of them at most.

        ``places`` is how far the unconstrained order is from keeping the constraint. Each is dropped in turn, and
        ``cost`` is how much the objective then falls, or 0 if it does not. Constraints that imply each other hide each
        other's cost, but not each other's ``places``. The costliest come first.

        Where ``loss="auto"`` ordered a line, as by default for a table, the most doubtful come first instead.
        ``doubt`` is the probability that the constraint is false, given the data and all the others. That model does
        not minimise 2-SUM, so its ``cost`` says little.

        >>> import seriation
        >>> graves = seriation.datasets.load("munsingen")
        >>> known = [*seriation.synthetic.true_pairs(graves.index.tolist(), 20), ("G57", "G6")]
        >>> seriation.seriate(graves, known).resistance(1).query("doubt > 0.8")["constraint"].tolist()
        [Before('G57', 'G6')]
        """
        require_whole("most", most, 1)

        def loss_under(constraints: list[Constraint]) -> float:
            return solved_again(self, constraints)._presentation.loss[1]

        with silenced():
            return resisted(self._presentation, self._unconstrained_positions(), loss_under, most)

    def to_frame(self) -> pd.DataFrame:
        """One row for each item, first to last.

        Where there are any, ``group`` numbers the groups, an ordering has its dates, and a ranking has ``tie`` to
        number its ties and a ``note`` for the items never compared.
        """
        return self._presentation.table()

    def to_dict(self) -> dict[str, Any]:
        """Everything about the result that JSON can hold. Lists of values run from first item to last."""
        return self._presentation.stored()

    def report(self, path: Any, *, stability: Any = None) -> None:
        """Write one self-contained HTML page, with position intervals if `stability` is given."""
        write_file(path, self._presentation.report(intervals_of(stability)).html().encode())

    def __repr__(self) -> str:
        lines = [listing(self.order, 12), *worded(self.notes)]
        return "\n  ".join([self._presentation.headline(), *lines])

    def _repr_html_(self) -> str:
        shown = self._presentation
        table = shown.for_people(shown.table()).to_html(
            index=False, max_rows=20, float_format="{:.4g}".format, border=0
        )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in worded(self.notes))
        return f"<p><b>{html.escape(shown.headline())}</b></p>{table}<ul>{notes}</ul>"


def presentation_of(result: Result) -> Presentation:
    return result._presentation


def sampling_of(result: Result, repeats: int) -> Sampling:
    return result._sampling(repeats)


def solved_again(
    result: _Result, constraints: list[Constraint], notes: Sequence[str] = (), *, afresh: bool = False
) -> _Result:
    """Under other constraints: started from this order, or `afresh` as a first call would be."""
    with Run(result.options["seed"], result.options["time_limit"], None) as run:
        # Fewer constraints may free an order to move far, which only a fresh search would find.
        run.is_resuming = not afresh and 0 < len(constraints) - len(result.constraints) <= 3
        return result._solved(constraints, notes, None if afresh else result.position.to_numpy(), run)


def with_bound(result: _Result, bound: float, note: str) -> _Result:
    """The same result with a certified lower bound."""
    return replace(
        result, lower_bound=bound, notes=[*result.notes, note], _kept=replace(result._kept, is_certified=True)
    )


def _is_pair(given: Any) -> bool:
    return isinstance(given, tuple) and len(given) == 2 and not any(isinstance(x, Constraint) for x in given)
