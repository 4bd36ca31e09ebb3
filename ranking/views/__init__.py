"""Pictures of rankings. They are given plain data, and know no result class."""
