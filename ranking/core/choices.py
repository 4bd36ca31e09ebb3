"""The values of options that need no registry. Validation and `--help` both read them from here."""

SIMILARITIES = ("auto", "match", "glm", "cardinal")
LAPLACIANS = ("unnormalized", "normalized")
LAYOUTS = ("auto", "matrix", "rows")
