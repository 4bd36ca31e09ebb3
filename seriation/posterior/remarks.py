"""What the posterior has to tell the user: which constraints look false, and what the data cannot settle."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from constraints import Dated
from constraints.dated import stated
from constraints.rules import Ints, describe
from seriation.core.notes import Notes
from seriation.errors import counted, listing_at
from seriation.posterior.inference import DOUBTFUL, Posterior

ARBITRARY = (
    "The direction is arbitrary: the reverse order fits as well. One 'A before B' on two far-apart items sets it."
)
TOO_FEW_DATES = "Too few dates to set a scale: that takes two items with different ones, as in 'A dated 450'."
_MOST_NAMED = 5
SURE, _EVEN = 0.98, 0.6
"""A pair of close items makes the model surer of the direction than it should be, so it takes much to be sure."""


def note_findings(
    posterior: Posterior, positions: Ints, labels: Sequence[Hashable], is_turned: bool, notes: Notes
) -> None:
    """With `is_turned`, constraints on the columns set the direction if nothing else does."""
    if not posterior.has_direction:
        notes.add(*[ARBITRARY] * (not is_turned))
    elif (sure := posterior.agreement(positions)) < SURE:
        how = "nearly arbitrary" if sure < _EVEN else "uncertain"
        notes.add(
            f"The direction is {how}: there is a {1 - sure:.0%} chance that the order runs the other way. One "
            "'A before B' on two far-apart items would settle it."
        )
    if posterior.distrust > DOUBTFUL and posterior.overruled(positions):
        notes.warn(
            "The constraints show that the data's strongest gradient is not the one that you want. This order rests "
            "on the constraints and on weaker patterns in the data, so more constraints would help most."
        )
    _warn_of_doubts(posterior, notes)
    if len(posterior.rules.dates) and posterior.timescale is None:
        notes.add(TOO_FEW_DATES)
    if len(beyond := posterior.beyond(positions)):
        notes.add(beyond_note([labels[k] for k in beyond]))


def beyond_note(labels: Sequence[Hashable]) -> str:
    return (
        f"{counted(len(labels), 'item lies', 'items lie')} beyond the dated ones, where dates are extrapolated: "
        f"{listing_at(labels, range(len(labels)))}."
    )


def _warn_of_doubts(posterior: Posterior, notes: Notes) -> None:
    rules, lines = posterior.rules, []
    doubtful = posterior.by_doubt[: (posterior.doubt > DOUBTFUL).sum()]
    for k in doubtful[:_MOST_NAMED]:
        constraint = rules.constraints[k]
        if isinstance(constraint, Dated) and posterior.timescale is not None:
            suggested = posterior.timescale.in_words(posterior.mean[rules.dates.item[rules.dates.owner == k][0]])
            line = f"{constraint.item} is dated {stated(constraint)}, but its finds suggest about {suggested}"
        else:
            line = describe(constraint)
        lines.append(f"{line} (doubt {min(posterior.doubt[k], 0.99):.0%})")
    if lines:
        more = f"; and {len(doubtful) - len(lines):,} more, which resistance() lists" * (len(doubtful) > len(lines))
        kept = " A hard one is kept all the same, but the rest of the order does not follow it."
        notes.warn(
            f"The data and the other constraints make {counted(len(doubtful), 'constraint')} doubtful: "
            f"{'; '.join(lines)}{more}.{kept * bool(np.isinf(rules.weight[doubtful]).any())}"
        )
