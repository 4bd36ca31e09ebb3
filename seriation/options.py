"""The choices that `seriate` offers. Validation and the command's help both read them from here."""

KINDS = ("auto", "similarity", "distance", "table")
MEASURES = ("auto", "shared", "brainerd-robinson", "jaccard", "cosine", "correlation")
LOSSES = ("squared", "robust")
METHODS = {
    "auto": "the best order we can find",
    "spectral": "sort the Fiedler vector",
    "convex": "round the convex relaxation",
    "exact": "the proven optimum, for a few items",
    "ca": "sort a table's first correspondence-analysis axis",
}
SOFT_WEIGHT = 3.0
"""For the pairs of a file read as soft: they give way to each other, and to the data only when grossly wrong."""
LAYOUTS = ("auto", "wide", "bare", "long", "edges")
EXAMPLES = {"munsingen": "munsingen.csv", "psych24": "psych24.csv"}
RANKING_EXAMPLES = {"premier-league": "premier_league_2012_13.csv"}
