"""Compiled local search that keeps the constraints."""
