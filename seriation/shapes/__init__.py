"""Orders of other kinds: rings, short paths, the leaves of a tree, and a table's columns."""
