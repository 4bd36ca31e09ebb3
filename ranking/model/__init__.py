"""Comparisons in the forms that the methods work on."""
