"""What `rank` prepares, and the way from that to positions or to replicates."""
