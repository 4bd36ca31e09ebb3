"""File formats that hold only comparisons."""
