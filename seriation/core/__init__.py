"""What every step needs: limits, registries, and one call's clock, seed, notes and threads."""
