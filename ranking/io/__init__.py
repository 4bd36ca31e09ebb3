"""Reading comparisons as people keep them."""
