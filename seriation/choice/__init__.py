"""`loss="auto"`: several models each propose an order, and the data say which to believe."""
