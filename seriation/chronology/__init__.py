"""What follows from an order: dates, phases, each feature's range, and the places of new rows. All on arrays."""
