"""The values of options that need no registry. Validation and `--help` both read them from here."""

SIMILARITIES = ("auto", "match", "glm", "cardinal")
LAPLACIANS = ("unnormalized", "normalized")
LAYOUTS = ("auto", "matrix", "rows", "ballots", "ranks")
ROLES = (
    *("winner", "loser", "a", "b", "home", "away", "score_a", "score_b", "outcome", "margin"),
    *("event", "item", "place", "score", "count", "date", "neutral"),
)
