"""Speed, memory and quality beside the peers, on the same inputs and in one run. See docs/performance.md."""
