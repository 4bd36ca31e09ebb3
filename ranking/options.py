"""The choices that `rank` offers. Validation and the command's help both read them from here."""

METHODS = {
    "auto": "the best ranking we can find",
    "serialrank": "the paper's spectral algorithm",
    "convex": "its semi-supervised variant",
    "exact": "the fewest upsets possible, for tens of items",
    "point-score": "wins less losses",
    "rank-centrality": "a random walk towards winners",
    "bradley-terry": "the logistic model's strengths",
    "least-squares": "strengths whose differences fit the outcomes",
}
SIMILARITIES = ("auto", "match", "glm", "cardinal")
LAPLACIANS = ("unnormalized", "normalized")
LAYOUTS = ("auto", "matrix", "rows")
