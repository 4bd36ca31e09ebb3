"""Lower bounds on the upsets, and the search that proves an optimum."""
