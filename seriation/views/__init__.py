"""Pictures and pages. They are given plain data, and know no result class."""
