"""What `rank` returns."""
