"""The `serialrank` command."""

from ranking.cli.serialrank import main as main
