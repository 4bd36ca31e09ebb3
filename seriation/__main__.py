"""`python -m seriation`."""

import sys

from seriation.cli import main

if __name__ == "__main__":
    sys.exit(main())
