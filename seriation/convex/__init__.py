"""Convex relaxations of 2-SUM, and the lower bounds that they give."""
