"""Statistical models that give each item of one connected group a strength."""
