"""From cells to the data that they lay out."""
