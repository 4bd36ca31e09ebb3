"""Lower bounds on 2-SUM, and the search that proves an optimum."""
