"""`python -m relaxpq`."""

import sys

from relaxpq._cli import main

if __name__ == "__main__":
    sys.exit(main())
