"""The values of options that need no registry. Validation and `--help` both read them from here."""

KINDS = ("auto", "similarity", "distance", "table")
SHAPES = ("line", "ring")
LINKAGES = ("average", "complete", "single", "weighted", "centroid", "median", "ward")
SOFT_WEIGHT = 3.0
"""For the pairs of a file read as soft: they give way to each other, and to the data only when grossly wrong."""
LAYOUTS = ("auto", "wide", "bare", "long", "edges")
EXAMPLES = {"munsingen": "munsingen.csv", "psych24": "psych24.csv", "inaugural": "inaugural.csv"}
RANKING_EXAMPLES = {"premier-league": "premier_league_2012_13.csv"}
DUPLICATES = ("sum", "keep")
MISSING = ("error", "estimate")
