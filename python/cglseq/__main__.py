"""`python -m cglseq`."""

import sys

from cglseq._cli import main

if __name__ == "__main__":
    sys.exit(main())
