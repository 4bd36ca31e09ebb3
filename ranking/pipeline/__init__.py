"""The public calls, each of which runs the steps below it: read, model, solve, check and label."""
