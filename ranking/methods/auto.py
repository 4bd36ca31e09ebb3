"""The default ranking: the consensus of two models, less the upsets that clearly outweigh it."""

from __future__ import annotations

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from constraints.scheduler import Scheduler
from ranking.methods.base import Method, Piece, Ranked, by_group, places_of
from ranking.model.pairs import Pairs
from ranking.refine.insertion import ENUMERATED_ITEMS, Inserter
from ranking.spectral.serialrank import SerialRank
from ranking.strengths.classical import is_irreducible
from ranking.strengths.consensus import consensus, logistic_with_fitted_prior
from seriation.rounding import Rounder, best_of, is_better

# In `auto`, putting one item ahead of another that the consensus has a whole table's length above it costs
# this many upsets, and nearer ones in proportion. So only a clear surplus of wins overrules the consensus.
_ANCHOR = 30.0
TIE_BREAK = 1e-6
WEIGHED = "auto weighed"
"""How the note on the choice of model opens."""


def _rank(piece: Piece) -> Ranked:
    pairs = piece.pairs
    place, strength, serial = consensus_places(piece, pairs.n > ENUMERATED_ITEMS and pairs.strong_components < pairs.n)
    return Ranked(_near_consensus(pairs, piece.rounder, place, serial, piece.start, piece.where), strength)


def consensus_places(piece: Piece, is_told: bool) -> tuple[Floats, Floats, Floats]:
    """Each item's place in the consensus, its strength, and its place by SerialRank."""
    pairs, rounder = piece.pairs, piece.rounder

    def by_serialrank(_: Ints, group: Pairs, own: Rounder) -> tuple[Floats, Floats]:
        strength = SerialRank(is_rough=pairs.n > 300).spectral(group, own.run)
        return places_of(strength), strength

    with rounder.run.quietly():
        serial = by_group(pairs, rounder, by_serialrank)[0]
    place, strength = by_group(pairs, rounder, lambda items, part, own: _consensus(part, own, serial[items], is_told))
    return place, strength, serial


def _consensus(pairs: Pairs, rounder: Rounder, serial: Floats, is_told: bool) -> tuple[Floats, Floats]:
    place, strength, share = consensus(pairs, rounder, serial)
    if not is_irreducible(pairs):
        rounder.run.notes.add("The strengths are Bradley-Terry's, kept finite by a normal prior fitted to the data.")
    if is_told:
        rounder.run.notes.add_once(
            WEIGHED,
            f"{WEIGHED} two models by how well each predicts a comparison left out: Bradley-Terry "
            f"({1 - share:.0%}) and a fixed error rate ({share:.0%}), started from SerialRank. "
            "It then removed the upsets that clearly outweigh their consensus.",
        )
    return place, strength


def kicks_for(n: int, rounder: Rounder) -> int:
    return 0 if n > 300 else 40 if rounder.run.is_thorough else 4


def _near_consensus(
    pairs: Pairs, rounder: Rounder, place: Floats, serial: Floats, start: Ints | None, where: str
) -> Ints:
    def note(text: str) -> None:
        rounder.run.notes.add(f"{where}{text}".capitalize())

    wishes = [place] + ([] if start is None else [start.astype(float)])
    anchor = _ANCHOR * place
    if pairs.strong_components == pairs.n:
        note("the wins hold no cycle, so auto kept every one that the constraints allow.")
        anchor, wishes[0] = TIE_BREAK * place, _keeping_every_win(pairs, rounder.rules, place).astype(float)
        if not pairs.upsets(found := rounder.round(wishes[0]).positions) and not rounder.rules.broken_weight(found):
            return found
    elif pairs.n <= ENUMERATED_ITEMS:
        note("with so few items, auto tried every order and took one with the fewest upsets.")
        anchor = TIE_BREAK * place
    if len(rounder.rules) and pairs.n > ENUMERATED_ITEMS:
        wishes.append(Inserter(pairs, anchor, rounder.unconstrained()).search([place], 0).positions.astype(float))
    found = Inserter(pairs, anchor, rounder).search(wishes, kicks_for(pairs.n, rounder)).positions
    # The consensus gives way as far as it must for the result to have no more upsets than SerialRank's.
    rival = rounder.round(serial)
    for share in (0.3, 0.1, 0.03):
        if not is_better(rival.cost, rounder.price(found).cost):
            break
        found = Inserter(pairs, share * anchor, rounder).search([found.astype(float)], 0).positions
    return best_of([rounder.price(found), rival]).positions


def _keeping_every_win(pairs: Pairs, rules: Rules, place: Floats) -> Ints:
    """An order near `place` with no upset, which keeps the hard rules too if some such order does."""
    alone = Rules.precedences(pairs.n, *pairs.both_ways(pairs.a_wins, pairs.b_wins).nonzero())
    for candidate in ([alone.joined(rules.hard)] if len(rules.hard) else []) + [alone]:
        scheduler = Scheduler(candidate)
        if not scheduler.is_surely_infeasible() and (positions := scheduler.near(place)) is not None:
            return positions
    return positions_of(order_of(place))


AUTO = Method(_rank, logistic=logistic_with_fitted_prior, departure="fits the results around it better")
