"""The convex relaxations of 2-SUM, in cvxpy."""
