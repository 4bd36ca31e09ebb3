"""An order that returns on itself, cut open where the constraints or the data have least against it."""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.core.run import Run
from seriation.model.similarity import Similarity, members_by_label, two_sum_unit
from seriation.rounding import Rounder
from seriation.spectral.angles import drawn_angles
from seriation.spectral.fiedler import with_input_order

_CUTS_TRIED = 500


def cut_open(positions: Ints, gaps: Floats, rules: Rules) -> Ints:
    """The ring from the cut, and in the direction, that miss the rules by least. ``gaps[k]`` precedes place k + 1.

    Among equals it is cut at the widest gap, and runs the way nearer to the input's.
    """
    n = len(positions)

    def opened(cut: int) -> list[Ints]:
        forward = with_input_order((positions - 1 - cut) % n + 1)
        return [forward, n + 1 - forward]

    def rating(cut: int) -> tuple[tuple[float, float], float]:
        return min(map(rules.missed_by, opened(cut))), -round(gaps[cut] / (gaps.max() or 1.0), 9)

    best = int(gaps.argmax())
    if len(rules):
        stride = 1 + n // _CUTS_TRIED
        best = min([best, *range(0, n, stride)], key=rating)
        best = min(np.arange(best - stride, best + stride + 1) % n, key=rating)
    return min(opened(best), key=rules.missed_by)


def angle_gaps(similarity: Similarity, positions: Ints, run: Run) -> Floats:
    angles = drawn_angles(similarity, positions, run)[order_of(positions)]
    return np.diff(angles, prepend=angles[-1] - 2 * np.pi)


def refined_ring(local: Similarity, positions: Ints, rounder: Rounder, unit: float, start: Ints | None) -> Ints:
    """Anneal the ring's loss under the rules, in which a soft weight of 1 is worth `unit` so far."""
    run, n = rounder.run, local.n
    # Two random places are 3/π² as far apart around a circle, in the mean square, as along a line.
    rounder = rounder.judged_by(local.ring_sum, two_sum_unit(local) / unit * 3 / np.pi**2)

    def opened(positions: Ints) -> Ints:
        return cut_open(positions, angle_gaps(local, positions, run), rounder.rules)

    wishes = [opened(positions)] + [start] * (start is not None)
    found = [rounder.round(wish) for wish in wishes]
    best = min(found, key=lambda candidate: candidate.cost)
    if n > 3 and local.degree.any() and not run.is_out_of_time():
        from seriation.refine.restarts import refine

        best = refine(local, rounder, found, run, is_closed=True)
    again = opened(best.positions)
    return (
        again if rounder.rules.broken_weight(again) <= rounder.rules.broken_weight(best.positions) else best.positions
    )


def ring_by_ring(local: Similarity, positions: Ints, rounder: Rounder) -> Ints:
    """Each connected set as a ring of its own, the largest first. On one circle, each would be folded flat."""
    wish, placed = np.zeros(local.n, dtype=np.int64), 0
    for items in sorted(members_by_label(local.components), key=len, reverse=True):
        own = positions_of(order_of(positions[items]))
        if len(items) > 3:
            own = cut_open(own, angle_gaps(local.subset(items), own, rounder.run), rounder.rules.among(items))
        wish[items], placed = placed + own, placed + len(items)
    return wish


def aligned(positions: Ints, reference: Ints) -> Floats:
    """Places near the reference's, for the same ring turned and reflected to match it."""
    n = len(positions)
    turns = [np.exp(2j * np.pi * (way * positions - reference) / n) for way in (1, -1)]
    turn = max(turns, key=lambda each: abs(each.sum()))
    return reference + np.angle(turn * turn.sum().conjugate()) * n / (2 * np.pi)
