"""`python -m ranking`."""

import sys

from ranking.cli import main

if __name__ == "__main__":
    sys.exit(main())
