"""What every step of a ranking needs, beside `seriation.core`."""
