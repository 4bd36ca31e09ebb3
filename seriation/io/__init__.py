"""Reading data as people keep it, and writing results."""
