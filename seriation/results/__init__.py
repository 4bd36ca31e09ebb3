"""What the calls return, and its stored form."""
