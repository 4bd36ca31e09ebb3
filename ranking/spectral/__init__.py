"""The spectral ranking."""
