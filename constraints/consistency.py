"""Whether constraints can hold together and, if not, which of them are to blame."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from constraints.arcs import Arcs
from constraints.errors import ContradictionError, UndecidedError
from constraints.kinds import Constraint
from constraints.rules import Ints, Rules, describe, order_of, positions_of
from constraints.scheduler import Scheduler
from constraints.search import search
from constraints.text import as_constraints

SEARCH_SECONDS = 60.0
"""How long the search for a feasible order may take when the caller sets no limit."""

_MOST_QUOTED = 25


def violated(constraints: Any, order: Iterable[Hashable]) -> list[Constraint]:
    """The constraints, hard or soft, that `order` (labels, first to last) breaks.

    Two hard dates that stand the wrong way round are both broken. Of soft ones, the lightest set that must go is.

    >>> violated([("a", "b"), ("b", "c")], ["a", "c", "b"])
    [Before('b', 'c')]
    """
    rules = Rules.compile(as_constraints(constraints), order)
    return rules.violated(np.arange(1, rules.n + 1))


def check(constraints: Any, items: Iterable[Hashable], *, time_limit: float | None = None) -> None:
    """Return if some order of `items` keeps every hard constraint, and raise otherwise.

    Raises `UnknownItemError` for a label that is not an item, `ContradictionError` when no order exists, and
    `UndecidedError` when gaps and groups leave the question open after `time_limit` seconds (default 60).

    >>> check("a before b\\nb before c\\nc before a\\nc before d", "abcd")
    Traceback (most recent call last):
    constraints.errors.ContradictionError: The constraints form a cycle: a before b before c before a...
    """
    labels = list(items)
    rules = Rules.compile(as_constraints(constraints), labels)
    deadline = time.monotonic() + (SEARCH_SECONDS if time_limit is None else time_limit)
    feasible_positions(Scheduler(rules.hard), labels, deadline)


def feasible_positions(scheduler: Scheduler, labels: Sequence[Hashable], deadline: float) -> Ints:
    """Some positions that keep the scheduler's rules, or the error that explains why there are none."""
    positions = _decide(scheduler, deadline)
    if positions is None:
        raise _contradiction(scheduler.rules, labels, deadline)
    return positions


def _decide(scheduler: Scheduler, deadline: float) -> Ints | None:
    if scheduler.is_surely_infeasible():
        return None
    # The input's order often nearly does. Failing that, a random one at least spreads gaps and groups out.
    wish = np.random.default_rng(0).permutation(scheduler.n)
    positions = scheduler.near(np.arange(scheduler.n), attempts=1, deadline=deadline)
    if positions is None:
        positions = scheduler.near(wish, attempts=3 if scheduler.n < 30 else 25, deadline=deadline)
    if positions is None:
        positions = search(scheduler, deadline)
    if positions is not None:
        is_permutation = np.array_equal(np.sort(positions), np.arange(1, scheduler.n + 1))
        if not is_permutation or scheduler.rules.broken_weight(positions):
            raise UndecidedError("The search for an order lost its precision. Give some gaps a weight.")
    return positions


def _contradiction(rules: Rules, labels: Sequence[Hashable], deadline: float) -> ContradictionError:
    cycle, suspects = _cycle(rules)
    caveat = ""
    # A cycle made of plain pairs is minimal as it stands, and may be far too long to search.
    if not cycle or len(rules.dates) or len(rules.of_constraints(suspects).members) > 2 * len(cycle):
        suspects = suspects if cycle and not len(rules.dates) else rules.owners
        suspects, is_minimal = _minimal_conflict(rules, suspects, deadline)
        cycle = _cycle(rules.of_constraints(suspects))[0]
        caveat = "" if is_minimal else " Time ran out while narrowing this list, so some may be blameless."
    conflict = [rules.constraints[k] for k in suspects]
    if cycle:
        names = _abridged([str(labels[item]) for item in [*cycle, cycle[0]]])
        heading = f"The constraints form a cycle: {' before '.join(names)}."
    else:
        heading = f"No order of the {rules.n} items keeps {'all of these' if conflict[1:] else 'this'}:"
    lines = "".join(f"\n  {line}" for line in _abridged([describe(constraint) for constraint in conflict]))
    remedy = "Remove or correct one of them, or make it soft with a weight."
    return ContradictionError(f"{heading}{lines}\n{remedy}{caveat}", conflict)


def _abridged(texts: list[str]) -> list[str]:
    if len(texts) <= _MOST_QUOTED:
        return texts
    return [*texts[:12], f"({len(texts) - 24} more)", *texts[-12:]]


def _cycle(rules: Rules) -> tuple[list[int], list[int]]:
    """The items on a short cycle of precedence, and the constraints that draw it. Empty if there is none."""
    arcs = Arcs.of(rules)
    graph = arcs.forward_graph
    knots = [nodes for nodes in nx.strongly_connected_components(graph) if len(nodes) > 1]
    if loops := list(nx.nodes_with_selfloops(graph)):
        path = [loops[0]] * 2
    elif knots:
        knot = min(knots, key=lambda nodes: (len(nodes), min(nodes)))
        start = min(knot)
        ends = [node for node in graph.predecessors(start) if node in knot]
        steps = nx.single_source_shortest_path_length(graph, start)
        path = [*nx.shortest_path(graph, start, min(ends, key=steps.get)), start]
    else:
        return [], []
    forward = (array[arcs.is_forward][::-1].tolist() for array in (arcs.tail, arcs.head, arcs.owner))
    owner = {(tail, head): k for tail, head, k in zip(*forward, strict=True)}
    owners = dict.fromkeys(owner[arc] for arc in pairwise(path))
    return [node for node in path[:-1] if node < rules.n], list(owners)


def _minimal_conflict(rules: Rules, suspects: list[int], deadline: float) -> tuple[list[int], bool]:
    """Drop runs of suspects while the rest still conflict, halving the runs down to single constraints."""
    for is_quick in (True, False):
        # The polynomial tests usually see the conflict, and leave the exact solver only a few to examine.
        if is_quick and not Scheduler(rules.of_constraints(suspects)).is_surely_infeasible():
            continue
        run = len(suspects)
        while run > 1:
            run, kept = (run + 1) // 2, 0
            while kept < len(suspects):
                rest = suspects[:kept] + suspects[kept + run :]
                scheduler = Scheduler(rules.of_constraints(rest))
                try:
                    if time.monotonic() > deadline:
                        return suspects, False
                    conflicts = scheduler.is_surely_infeasible() if is_quick else _decide(scheduler, deadline) is None
                except UndecidedError:
                    return suspects, False
                suspects, kept = (rest, kept) if conflicts else (suspects, kept + run)
    return suspects, True


def compatible_soft(rules: Rules, candidates: Ints, wish: NDArray[np.number], deadline: float) -> list[int]:
    """As many of the soft `candidates` as can be kept with the hard rules, taking the heaviest first.

    Among equal weights, those that `wish` comes nearest to keeping are taken first.
    """
    shortfall = np.zeros(len(rules.weight))
    np.maximum.at(shortfall, rules.owner, -rules.slack(positions_of(order_of(wish))))
    pending = [candidates[np.lexsort((shortfall[candidates], -rules.weight[candidates]))].tolist()]
    kept: list[int] = []
    # Each trial reads every rule, so very many contradictions among very many rules must be cut short.
    for _ in range(max(100, 1_000_000 // (len(rules.members) + 1))):
        if not pending or time.monotonic() > deadline:
            break
        batch = pending.pop()
        scheduler = Scheduler(rules.hardened(kept + batch))
        if not scheduler.is_surely_infeasible() and (
            not scheduler.arcs.is_rigid.any() or scheduler.near(wish, deadline=deadline) is not None
        ):
            kept += batch
        elif len(batch) > 1:
            pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return kept
