"""``python -m psrefract`` is the ``psrefract`` command."""

import sys

from psrefract.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
