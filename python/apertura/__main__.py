"""``python -m apertura`` is the ``apertura`` command."""

import sys

from apertura.cli import main

if __name__ == "__main__":
    sys.exit(main())
