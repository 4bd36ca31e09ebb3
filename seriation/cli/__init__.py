"""The `seriate` command."""

from seriation.cli.seriate import main as main
