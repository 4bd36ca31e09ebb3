"""The live page: one session and one front end, behind a local server or a notebook's widget."""
