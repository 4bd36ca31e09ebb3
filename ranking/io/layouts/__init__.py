"""From cells to the games that they lay out."""
